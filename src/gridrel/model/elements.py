"""All the equipment of a network in one numbering: buses, branches, switches, sources, generators."""

from collections import defaultdict
from functools import cached_property
from itertools import count
from typing import Any, SupportsInt

import numpy as np
from numpy.typing import NDArray

from gridrel.language import tr
from gridrel.model import schema
from gridrel.model.cells import Column, Table, constant
from gridrel.model.resolve import EndSwitches, rows_by_id
from gridrel.problems import Problem, did_you_mean, quote, refusal

Indices = NDArray[np.intp]
_BUS_COLUMNS = (
    ("sources", "bus"),
    ("branches", "from"),
    ("branches", "to"),
    ("switches", "from"),
    ("switches", "to"),
    ("loads", "bus"),
    ("generators", "bus"),
)


class Elements:
    """Numbers every element. The listed buses come first, then the joints that are only named."""

    def __init__(self, tables: dict[str, Table], ends: EndSwitches, taken_out: Indices | None = None) -> None:
        self.tables = tables
        self.ends = ends
        self.taken_out = taken_out  # out for the time being, beside what is not in service
        self.listed_switches = tables["switches"].size - len(ends.branch)
        listed_buses = tables["buses"]["id"].tolist()
        number_of: dict[str, int] = defaultdict(count(len(listed_buses)).__next__, rows_by_id(tables["buses"]))
        known = len(number_of)
        self.bus_of: dict[tuple[str, str], Indices] = {}
        for table, column in _BUS_COLUMNS:
            names = tables[table][column][: self.listed_switches if table == "switches" else None].tolist()
            self.bus_of[table, column] = np.fromiter(map(number_of.__getitem__, names), np.intp, len(names))
        self.bus_names = np.array(listed_buses + list(number_of)[known:], object)
        self.span: dict[str, slice] = {}
        self.count = 0
        for spec in schema.EQUIPMENT:
            size = len(self.bus_names) if spec is schema.BUSES else tables[spec.name].size
            self.span[spec.name] = slice(self.count, self.count + size)
            self.count += size

    def column(self, name: str) -> Column:
        """A column of all the equipment tables, end to end. A joint has the default."""
        field = schema.BRANCHES.by_name[name]
        parts = [self.tables[table][name] for table in self.span]
        joints = len(self.bus_names) - self.tables["buses"].size
        parts.insert(1, constant(field, field.default, joints))
        return np.concatenate(parts)

    def rate(self, name: str) -> NDArray[np.float64]:
        """`failure_rate` or `temporary_rate` with its part per km; 0 for what is out of service."""
        rate = self.column(name)
        branches = self.tables["branches"]
        rate[self.span["branches"]] += branches[f"{name}_per_km"] * np.nan_to_num(branches["length_km"])
        rate[~self.in_service] = 0.0
        return rate

    @cached_property
    def in_service(self) -> NDArray[np.bool_]:
        present: NDArray[np.bool_] = self.column("in_service") == 1
        present[self.end_switches] &= present[self.span["branches"].start + self.ends.branch]
        if self.taken_out is not None:
            present[self.taken_out] = False
        return present

    @cached_property
    def end_switches(self) -> Indices:
        return np.arange(self.span["switches"].start + self.listed_switches, self.span["switches"].stop)

    @cached_property
    def ids(self) -> Column:
        return np.concatenate([self.bus_names, *(self.tables[table]["id"] for table in list(self.span)[1:])])

    @cached_property
    def table_names(self) -> Column:
        return np.repeat(np.array(list(self.span), object), [span.stop - span.start for span in self.span.values()])

    def codes(self) -> Column:
        """Each element's accident letter, or "" for none."""
        codes = self.column("code")
        generators = codes[self.span["generators"]]
        generators[generators == ""] = "G"
        return codes

    def links(self) -> tuple[Indices, Indices]:
        """Pairs of elements in service that touch."""
        branches = np.arange(self.span["branches"].start, self.span["branches"].stop)
        first, second = [], []
        for column, at_end in (("from", ~self.ends.at_to_end), ("to", self.ends.at_to_end)):
            reached = self.bus_of["branches", column].copy()
            switched, switches = self.ends.branch[at_end], self.end_switches[at_end]
            first += [switches, branches]
            second += [reached[switched], reached]
            reached[switched] = switches
        for table, column in _BUS_COLUMNS:
            if table not in ("branches", "loads"):
                buses = self.bus_of[table, column]
                first.append(self.span[table].start + np.arange(len(buses)))
                second.append(buses)
        a, b = np.concatenate(first), np.concatenate(second)
        present = self.in_service[a] & self.in_service[b]
        return a[present], b[present]

    def switches_at(self, bus: int) -> list[int]:
        return self._switches_by_bus.get(bus, [])

    @cached_property
    def _switches_by_bus(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = defaultdict(list)
        switches = self.span["switches"]
        for element, bus in zip(*(side.tolist() for side in self.links()), strict=True):
            if switches.start <= element < switches.stop:
                found[bus].append(element)
        return found

    def problem(self, element: SupportsInt, message: str, remedy: str = "", **more: Any) -> Problem:
        """A problem placed at the row that declares an element."""
        table = self.table_names[int(element)]
        row = int(element) - self.span[table].start
        if table == "switches" and row >= self.listed_switches:
            end = row - self.listed_switches
            column = "to_switch" if self.ends.at_to_end[end] else "from_switch"
            more |= {"column": column, "value": self.tables["branches"][column][self.ends.branch[end]]}
            return self.tables["branches"].problem(self.ends.branch[end], message, remedy, **more)
        if row >= self.tables[table].size:
            for (user, column), buses in self.bus_of.items():
                if (rows := np.flatnonzero(buses == row)).size:
                    return self.tables[user].problem(rows[0], message, remedy, **(more | {"column": column}))
        return self.tables[table].problem(row, message, remedy, **more)

    @cached_property
    def _row_of(self) -> dict[str, dict[str, int]]:
        row_of = {name: rows_by_id(table) for name, table in self.tables.items() if name != "types"}
        row_of["buses"] = {name: row for row, name in enumerate(self.bus_names.tolist())}
        return row_of

    def find(self, reference: str, tables: tuple[str, ...]) -> tuple[str, int]:
        """The table and row that `id` or `table:id` names. A joint is meant only if nothing else is."""
        row_of = self._row_of
        found = [(table, row_of[table][reference]) for table in tables if reference in row_of[table]]
        prefix, _, name = reference.partition(":")
        if not found and prefix in tables and name in row_of[prefix]:
            return prefix, row_of[prefix][name]
        if len(found) > 1:
            found = [(table, row) for table, row in found if row < self.tables[table].size]
        if len(found) > 1:
            options = f" {tr('or')} ".join(quote(f"{table}:{reference}") for table, _ in found)
            raise refusal(
                tr("{reference} could mean several things.", reference=quote(reference)),
                tr("Write {options}.", options=options),
                value=reference,
            )
        if not found:
            known = (name for table in tables for name in row_of[table])
            remedy = did_you_mean(name if prefix in tables else reference, known, tr("Use an id from the model."))
            raise refusal(
                tr("No {name} in {tables}.", name=quote(reference), tables=", ".join(tables)), remedy, value=reference
            )
        return found[0]

    def find_element(self, reference: str) -> int:
        table, row = self.find(reference, tuple(self.span))
        return int(self.span[table].start + row)

    def reference(self, element: SupportsInt) -> str:
        """An element's id, with its table where the id alone would find something else or be ambiguous."""
        table, name = self.table_names[int(element)], str(self.ids[int(element)])
        for other in (*self.span, "common_causes"):
            size = self.tables[other].size
            if other != table and self._row_of[other].get(name, size) < size:
                return f"{table}:{name}"
        return name
