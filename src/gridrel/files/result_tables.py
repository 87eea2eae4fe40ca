"""A result's JSON object as flat tables, for CSV files and workbooks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

SUMMARY = "summary"  # the table of the values that stand alone at the top
Row = dict[str, Any]


@dataclass
class FlatTable:
    rows: list[Row]
    is_record: bool = False  # one row, which reads best as a list of keys with values
    known_columns: Sequence[str] = ()  # so that a table without rows keeps its header

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(key for row in self.rows for key in row) or self.known_columns)


def flat_tables(content: Mapping[str, Any]) -> dict[str, FlatTable]:
    """Each list and each object becomes a table. One nested in another is named as in `sweep.points`."""
    tables: dict[str, FlatTable] = {}
    _add_object(tables, "", content)
    return tables


def _add_object(tables: dict[str, FlatTable], name: str, content: Mapping[str, Any]) -> None:
    nested = {key: value for key, value in content.items() if _is_nested(key, value)}
    if record := _row({key: value for key, value in content.items() if key not in nested}):
        tables[name or SUMMARY] = FlatTable([record], is_record=True)
    for key, value in nested.items():
        inner_name = f"{name}.{key}" if name else key
        if isinstance(value, Mapping):
            _add_object(tables, inner_name, value)
        else:
            _add_list(tables, inner_name, value, {})


def _is_nested(key: str, value: Any) -> bool:
    return isinstance(value, Mapping | list | tuple) and not _is_bounds(key, value)


def _is_bounds(key: str, value: Any) -> bool:
    return key.endswith(("bounds", "interval")) and isinstance(value, list | tuple) and len(value) == 2


def _add_list(tables: dict[str, FlatTable], name: str, items: Sequence[Any], owner: Row) -> None:
    """`owner` tells which row of an outer table the items belong to."""
    rows = tables.setdefault(name, FlatTable([])).rows
    for item in items:
        row = item if isinstance(item, Mapping) else {name.rpartition(".")[2]: item}
        if not owner and not any(isinstance(value, dict | list | tuple) for value in row.values()):
            rows.append(dict(row))
            continue
        inner = {key: value for key, value in row.items() if _holds_rows(value)}
        cells = _row({key: value for key, value in row.items() if key not in inner})
        rows.append(owner | cells)
        label = "id" if "id" in cells else next(iter(cells), None)
        for key, value in inner.items():
            own = {f"{name.rpartition('.')[2]}.{label}": cells[label]} if label else {}
            _add_list(tables, f"{name}.{key}", value, owner | own)


def _holds_rows(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(
        isinstance(item, Mapping) and not all(isinstance(cell, str) for cell in item.values()) for item in value
    )


def _row(values: Mapping[str, Any], prefix: str = "") -> Row:
    row: Row = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            row |= _row(value, f"{prefix}{key}.")
        elif _is_bounds(key, value):
            row |= {f"{prefix}{key}.low": value[0], f"{prefix}{key}.high": value[1]}
        elif isinstance(value, list | tuple) and any(isinstance(item, float) for item in value):
            row |= {f"{prefix}{key}.{number}": item for number, item in enumerate(value, 1)}
        elif isinstance(value, list | tuple):
            row[prefix + key] = ";".join(map(_words, value)) or None
        else:
            row[prefix + key] = value
    return row


def _words(item: Any) -> str:
    if isinstance(item, Mapping | list | tuple):
        return " ".join(map(_words, item.values() if isinstance(item, Mapping) else item))
    return "" if item is None else str(item)
