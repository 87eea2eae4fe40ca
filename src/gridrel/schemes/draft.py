"""A model being put together, row by row."""

from collections import defaultdict
from numbers import Integral
from typing import Any

from gridrel.language import tr
from gridrel.model.network import Network
from gridrel.problems import quote, refusal

MOST_CIRCUITS = 10_000
_TABLE_ORDER = ("buses", "sources", "generators", "branches", "switches", "loads")


def check_count(name: str, count: object, least: int = 0) -> None:
    if not isinstance(count, Integral) or not least <= int(count) <= MOST_CIRCUITS:
        remedy = tr("Use a whole number from {least} to {most:,}.", least=least, most=MOST_CIRCUITS)
        raise refusal(
            tr("This scheme cannot have {count} {name}.", count=quote(count), name=name),
            remedy,
            column=name,
            value=str(count),
        )


class Draft:
    def __init__(self, name: str, settings: dict[str, Any], types: list[dict[str, Any]]) -> None:
        self.name, self.settings, self.types = name, settings, types
        self.tables: dict[str, list[dict[str, Any]]] = defaultdict(list)

    def add(self, table: str, name: str, **cells: Any) -> str:
        self.tables[table].append({"id": name} | cells)
        return name

    def connect(self, table: str, name: str, type_id: str, one: str, other: str, **cells: Any) -> None:
        self.add(table, name, **{"type": type_id, "from": one, "to": other}, **cells)

    def network(self) -> Network:
        rows = [row for table in self.tables.values() for row in table]
        used = {row.get(column) for row in rows for column in ("type", "from_switch", "to_switch")}
        tables = {name: self.tables[name] for name in _TABLE_ORDER}
        types = [row for row in self.types if row["id"] in used]
        return Network(name=self.name, settings=self.settings, types=types, **tables)
