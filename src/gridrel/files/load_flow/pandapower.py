"""A pandapower net as a draft."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gridrel.files.load_flow.draft import Draft, End, Item, tidy, unique_ids
from gridrel.files.load_flow.pandapower_tables import Net
from gridrel.language import mark, tr
from gridrel.model import schema, vocabulary
from gridrel.model.cells import BadCellError, parse_cell
from gridrel.model.document import Document
from gridrel.problems import InputError, quote, refusal

_TWO_ENDS = ("from_bus", "to_bus")
_BRANCHES = {
    "line": _TWO_ENDS,
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "impedance": _TWO_ENDS,
    "tcsc": _TWO_ENDS,
    "dcline": _TWO_ENDS,
}
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_SWITCH_KINDS = {"cb": "breaker", "lbs": "disconnector", "ls": "disconnector", "ds": "disconnector"}
_LOADS = ("load", "asymmetric_load", "motor")
_GENERATORS = ("gen", "sgen", "asymmetric_sgen")
_READ = frozenset(("bus", "bus_geodata", "switch", "ext_grid", *_BRANCHES, *_LOADS, *_GENERATORS))
_MAPPED_COLUMNS = frozenset(("id", "type", "kind", "bus", "from", "to", "in_service", "length_km", "x", "y"))
_FAILURE_COLUMNS = frozenset(field.name for field in schema.FAILURE_FIELDS)
_MOST_CIRCUITS = 100

_OWN_COLUMNS = mark("Failure data is taken from the net's own columns for ({count}): {names}.")
_NO_SWITCH_TYPE = mark("Switches of no known type are taken as disconnectors ({count}): {names}.")
_NO_LINE_TYPE = mark("Lines that are marked neither 'ol' nor 'cs' are taken as overhead lines ({count}): {names}.")
_ONE_BUS = mark("Ignored: what has all its ends on one bus ({count}): {names}.")
_NEGATIVE = mark("A negative power is taken as 0 for ({count}): {names}.")
_DC_LINES = mark("DC lines are taken as branches that can supply either end ({count}): {names}.")
_SLACKS = mark("Slack generators are taken as sources ({count}): {names}.")
_STATIC = mark("Static generators are taken to feed no fault current ({count}): {names}.")
_PARALLEL = mark("Parallel circuits become one branch each, behind the same switches ({count}): {names}.")


@dataclass(frozen=True)
class _Row:
    table: str
    index: Any
    cells: dict[str, Any]
    file: str | None

    @property
    def name(self) -> str:
        name = self.cells.get("name", "")
        return str(int(name) if isinstance(name, float) and name.is_integer() else name).strip()

    @property
    def full_name(self) -> str:
        return f"{self.table} {self.index}"

    @property
    def label(self) -> str:
        return self.name or self.full_name

    def error(self, column: str, message: str) -> InputError:
        place = {"file": self.file, "table": self.table, "id": str(self.index), "column": column}
        return refusal(message, tr("Correct it in pandapower."), **place)

    def number(self, column: str, default: float | None = None) -> float:
        value = self.cells.get(column, default)
        if value is None:
            raise self.error(column, tr("A value is required."))
        try:
            if math.isfinite(float(value)):
                return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
        raise self.error(column, tr("{text} is not a finite number.", text=quote(value)))

    def flag(self, column: str, default: bool) -> bool:
        try:
            return bool(parse_cell(schema.BUSES.by_name["in_service"], str(self.cells.get(column, default))))
        except BadCellError as bad:
            raise self.error(column, bad.args[0]) from None

    def key(self, column: str, known: Any, table: str) -> Any:
        """The index in another table that a cell refers to."""
        value = self.cells.get(column)
        if isinstance(value, list | dict) or value not in known:
            raise self.error(column, tr("The table {table} has no index {index}.", table=table, index=quote(value)))
        return value


def pandapower_draft(net: Net, document: Document) -> Draft:
    if "bus" not in net.tables or any("p_kw" in row for row in net.tables.get("load", {}).values()):
        message = tr("This is no net of pandapower 2 or later.")
        raise refusal(message, tr("Save the net again with pandapower.to_json."), file=document.file)
    return _Reader(net, document).read()


class _Reader:
    def __init__(self, net: Net, document: Document) -> None:
        self.net = net
        self.draft = Draft(document, net.name)
        self.buses: dict[Any, Item] = {}
        self.ends: dict[tuple[str, Any], dict[str, End]] = {}  # of each branch, by bus
        self.notes: dict[str, list[str]] = defaultdict(list)

    def read(self) -> Draft:
        self._read_buses()
        for row in self._rows("ext_grid"):
            self._at_bus("sources", row)
        for row in self._rows(*_BRANCHES):
            self._read_branch(row)
        for row in self._rows("switch"):
            self._read_switch(row)
        for row in self._rows(*_LOADS):
            self._at_bus("loads", row, average_mw=self._power_mw(row))
        for row in self._rows(*_GENERATORS):
            self._read_generator(row)
        for sentence, names in self.notes.items():
            self.draft.note(sentence, names)
        assume = self.draft.document.assume
        assume(tr("The power of a load or generator, times its scaling, is taken as its average over the year."))
        if others := [f"{name} ({len(rows)})" for name, rows in self.net.tables.items() if rows and name not in _READ]:
            assume(tr("Ignored: the pandapower tables {names}.", names=", ".join(others)))
        assume(tr("Ignored: impedances, ratings, taps and reactive power. Only connection is judged."))
        return self.draft

    def _rows(self, *tables: str) -> Iterator[_Row]:
        for table in tables:
            for index, cells in self.net.tables.get(table, {}).items():
                yield _Row(table, index, cells, self.draft.document.file)

    def _add(self, table: str, row: _Row, buses: list[Item], cells: dict[str, Any]) -> Item:
        """Columns that users added under our names are taken over."""
        own = {key: cell for key, cell in row.cells.items() if key in schema.TABLES[table].by_name}
        failures = {key: own.pop(key) for key in list(own) if key in _FAILURE_COLUMNS}
        cells |= {key: cell for key, cell in own.items() if key not in _MAPPED_COLUMNS}
        if not row.flag("in_service", True) or not all(bus.get("in_service", True) for bus in buses):
            cells["in_service"] = False
        item = Item(table, row.name, row.full_name, cells, failures=failures, source_of_failures=_OWN_COLUMNS)
        item.kv = max((bus.kv or 0 for bus in buses), default=0) or None
        item.std_type = str(row.cells.get("std_type" if table == "branches" else "type", ""))
        return self.draft.add(item)

    def _bus(self, row: _Row, column: str = "bus") -> Item:
        return self.buses[row.key(column, self.buses, "bus")]

    def _at_bus(self, table: str, row: _Row, **cells: Any) -> None:
        bus = self._bus(row)
        self._add(table, row, [bus], {"bus": bus.name} | cells)

    def _read_buses(self) -> None:
        rows, places = list(self._rows("bus")), self.net.tables.get("bus_geodata", {})
        for row, name in zip(rows, unique_ids((row.name, row.full_name) for row in rows), strict=True):
            item = self.buses[row.index] = self._add("buses", row, [], _coordinates(places.get(row.index, row.cells)))
            item.name, item.kv = name, row.number("vn_kv", 0) or None

    def _read_branch(self, row: _Row) -> None:
        buses = [self._bus(row, column) for column in _BRANCHES[row.table]]
        ends = self.ends[row.table, row.index] = {bus.name: End(bus.name) for bus in buses}
        if len(ends) == 1:
            self.notes[_ONE_BUS].append(row.label)
            return
        cells: dict[str, Any] = {"kind": "transformer" if row.table.startswith("trafo") else "other"}
        if row.table == "line":
            cells = {"kind": "cable" if row.cells.get("type") == "cs" else "line", "length_km": row.number("length_km")}
            if row.cells.get("type") not in ("cs", "ol"):
                self.notes[_NO_LINE_TYPE].append(row.label)
        elif row.table == "dcline":
            self.notes[_DC_LINES].append(row.label)
        circuits = row.number("parallel", 1)
        if not (circuits.is_integer() and 1 <= circuits <= _MOST_CIRCUITS):
            raise row.error("parallel", tr("Expected a whole number from 1 to {most}.", most=_MOST_CIRCUITS))
        live = [bus for bus in buses if bus.get("in_service", True)]
        for number in range(1, int(circuits) + 1):
            # Two windings of three work on while the bus of the third is out.
            item = self._add("branches", row, live if len(live) > 1 else buses, dict(cells))
            item.ends, item.is_link = list(ends.values()), cells["kind"] == "other"
            if number > 1:
                item.name, item.full_name = row.name and f"{row.name} ({number})", f"{row.full_name} ({number})"
        if circuits > 1:
            self.notes[_PARALLEL].append(row.label)

    def _read_switch(self, row: _Row) -> None:
        bus, target = self._bus(row), row.cells.get("et")
        cells: dict[str, Any] = {} if row.flag("closed", True) else {"normally_open": True}
        if target == "b":
            other = self._bus(row, "element")
            if other is bus:
                self.notes[_ONE_BUS].append(row.label)
            else:
                cells |= {"kind": self._switch_kind(row), "from": bus.name, "to": other.name}
                self._add("switches", row, [bus, other], cells)
            return
        if not isinstance(target, str) or target not in _SWITCHED:
            raise row.error("et", tr("Unknown {column} {text}.", column="et", text=quote(target)))
        table = _SWITCHED[target]
        ends = self.ends[table, row.key("element", self.net.tables.get(table, {}), table)]
        if bus.name not in ends:
            raise row.error("bus", tr("The switch is at no end of its line or transformer."))
        if len(ends) > 1:
            ends[bus.name].switches.append(self._add("switches", row, [bus], cells | {"kind": self._switch_kind(row)}))

    def _switch_kind(self, row: _Row) -> str:
        word = str(row.cells.get("type", "")).strip()
        kind = _SWITCH_KINDS.get(word.casefold()) or vocabulary.choice_name(word)
        if kind not in schema.SWITCH_KINDS:
            self.notes[_NO_SWITCH_TYPE].append(row.label)
            return "disconnector"
        return str(kind)

    def _read_generator(self, row: _Row) -> None:
        if row.table == "gen" and row.flag("slack", False):
            self.notes[_SLACKS].append(row.label)
            self._at_bus("sources", row)
        elif row.table == "gen":
            self._at_bus("generators", row, mw=self._power_mw(row))
        else:
            self._at_bus("generators", row, mw=self._power_mw(row), feeds_faults=False)
            self.notes[_STATIC] += [] if "feeds_faults" in row.cells else [row.label]

    def _power_mw(self, row: _Row) -> float:
        if row.table == "motor":
            share = row.number("loading_percent", 100) / (row.number("efficiency_percent", 100) or 100)
            power = row.number("pn_mech_mw") * share
        elif row.table.startswith("asymmetric"):
            power = sum(row.number(f"p_{phase}_mw", 0) for phase in "abc")
        else:
            power = row.number("p_mw")
        power *= row.number("scaling", 1)
        if power < 0:
            self.notes[_NEGATIVE].append(row.label)
        return tidy(max(0.0, power))


def _coordinates(cells: dict[str, Any]) -> dict[str, float]:
    """From the GeoJSON of pandapower 3, or the table `bus_geodata` of pandapower 2. No result depends on them."""
    try:
        point = cells.get("geo")
        while isinstance(point, str):  # a workbook has it encoded twice
            point = json.loads(point)
        x, y = map(float, point["coordinates"][:2] if point else (cells["x"], cells["y"]))
    except (KeyError, TypeError, ValueError):
        return {}
    return {"x": x, "y": y} if math.isfinite(x + y) else {}
