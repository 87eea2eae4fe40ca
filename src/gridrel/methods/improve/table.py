"""From the rows of a table of candidate measures to measures, or to all that is wrong with the rows."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from gridrel.language import tr
from gridrel.methods.improve import candidates
from gridrel.methods.improve.columns import COLUMNS_OF_KIND, MEASURES, SWITCH_COLUMNS, tidied
from gridrel.methods.improve.measures import (
    AUTO_TRANSFER,
    DEVICE,
    KINDS,
    LINE_TYPE,
    REMOTE_CONTROL,
    TIE,
    Edit,
    Measure,
    NewRow,
    device,
)
from gridrel.model import resolve, schema
from gridrel.model.cells import Table, check_required, parse_table
from gridrel.model.document import RawTable
from gridrel.model.fields import Holds
from gridrel.model.network import Network
from gridrel.problems import InputError, Problem, did_you_mean, quote, refusal

Row = Mapping[str, str]  # the cells that are given, as text
# A line takes these from its new type alone. Whatever else it had from the old one, it keeps.
_OF_THE_TYPE = (
    "kind",
    *(
        field.name
        for field in schema.FAILURE_FIELDS
        if field.name not in ("maintenance_group", "relay_failure_probability")
    ),
)
_RATES = ("failure_rate", "failure_rate_per_km", "temporary_rate", "temporary_rate_per_km")


def measures_of(network: Network, raw: RawTable) -> list[Measure]:
    problems: list[Problem] = []
    table = parse_table(tidied(raw), MEASURES, problems)
    check_required(table, problems)
    if not table.size:
        problems.append(raw.problem(None, tr("The table holds no measures."), tr("Add a row for each measure.")))
    unread = {problem.row for problem in problems}
    reader, measures = _Reader(network), []
    is_priced = table.given("price") | table.given("price_per_km")
    for row in range(table.size) if None not in unread else ():
        if row + 1 in unread:
            continue
        if is_priced.any() and not is_priced[row]:
            remedy = tr("Give every measure a price. A free one has the price 0.")
            problems.append(table.problem(row, tr("A value is required."), remedy, column="price"))
        try:
            measures += reader.measures(_texts(table, row))
        except InputError as error:
            why = error.problems[0]
            problems.append(table.problem(row, why.message, why.remedy, column=why.column, value=why.value))
    if problems:
        raise InputError(*sorted(problems, key=lambda problem: problem.row or 0))
    return measures


def _texts(table: Table, row: int) -> dict[str, str]:
    return {name: _text(table, name, row) for name in table.columns if table.given(name)[row]}


def _text(table: Table, column: str, row: int) -> str:
    field, value = table.spec.by_name[column], table[column][row]
    if field.holds is Holds.CHOICE:
        return field.choices[int(value)]
    return f"{float(value):.17e}" if field.holds is Holds.NUMBER else str(value)


def _at(column: str, message: str, remedy: str, value: str | None = None) -> InputError:
    return refusal(message, remedy, column=column, value=value)


class _Reader:
    def __init__(self, network: Network) -> None:
        self.network, self.elements = network, network.elements
        self.types = network.tables["types"]
        self.type_rows = resolve.rows_by_id(self.types)
        self.new_types: dict[tuple[tuple[str, str], ...], NewRow] = {}
        self.switch_rows = resolve.rows_by_id(network.tables["switches"])
        self.new_ties: set[str] = set()
        self.checked_types: set[str] = set()

    @cached_property
    def free_ends(self) -> dict[str, tuple[int, str]]:
        return candidates.free_ends(self.network)

    def measures(self, row: Row) -> list[Measure]:
        """A row whose `at` names several places stands for a measure at each."""
        kind = row["measure"]
        needed, allowed = COLUMNS_OF_KIND[kind]
        for column in row.keys() - {"id", "measure", "price", *needed, *allowed}:
            message = tr("This column does not apply to the measure {name}.", name=quote(kind))
            raise _at(column, message, tr("Leave it empty."))
        for column in needed:
            if column not in row:
                remedy = tr("The measure {name} needs: {names}.", name=quote(kind), names=", ".join(needed))
                raise _at(column, tr("A value is required."), remedy)
        makers = (self._devices, self._remote_controls, self._auto_transfers, self._tie, self._line_types)
        found = makers[KINDS.index(kind)](row)
        if (new_type := found[0].edits[0].text if kind == DEVICE else "") not in self.checked_types:
            for problem in candidates.problems_of(self.network, found[0]):
                raise _at("type", problem.message, tr("Complete the type {name}.", name=quote(found[0].type)))
            self.checked_types |= {new_type} - {""}
        if "id" not in row:
            return found
        return [replace(one, id=row["id"] if len(found) == 1 else f"{row['id']}:{one.at}") for one in found]

    def _switch_type(self, name: str) -> tuple[str, str]:
        try:
            return candidates.switch_type(self.network, name)
        except InputError as error:
            raise InputError(replace(error.problems[0], column="type")) from None

    def _derived_type(self, base: str, ending: str, cells: Row) -> tuple[str, NewRow]:
        """A switch at a branch's end has only a type, so one that differs from its type needs another."""
        name, kind = self._switch_type(base)
        content = (*((("type", name),) if name in self.type_rows else ()), ("kind", kind), *cells.items())
        if content not in self.new_types:
            taken = {*self.type_rows, *(row.cells[0][1] for row in self.new_types.values())}
            self.new_types[content] = NewRow("types", (("id", _unused(f"{name}_{ending}", taken)), *content))
        return self.new_types[content].cells[0][1], self.new_types[content]

    def _devices(self, row: Row) -> list[Measure]:
        name = written = self._switch_type(row["type"])[0]
        new_rows: tuple[NewRow, ...] = ()
        if own := _switch_cells(row):
            written, new_type = self._derived_type(name, "new", own)
            new_rows = (new_type,)
        places = [self.free_ends[end] for end in self._ends(row["at"])]
        found = (device(self.network, branch, end, written, _price(row)) for branch, end in places)
        return [replace(measure, type=name, new_rows=new_rows) for measure in found]

    def _ends(self, at: str) -> list[str]:
        if at in self.free_ends:
            return [at]
        if ends := [end for end in (f"{at}.from", f"{at}.to") if end in self.free_ends]:
            return ends
        if at in self.switch_rows or f"{at}.from" in self.switch_rows:
            message = tr("There is a switch at {name} already.", name=quote(at))
            raise _at("at", message, tr("Name a branch end without a switch."), at)
        if candidates.is_pattern(at):
            matched = candidates.matching(
                at, {name for end in self.free_ends for name in (end, end.rpartition(".")[0])}
            )
            ends = [end for end in self.free_ends if end in matched or end.rpartition(".")[0] in matched]
        if not ends:
            remedy = tr("Name a branch in service, or one of its ends, as in 'W1.from'.")
            message = tr("There is no free branch end {name}.", name=quote(at))
            raise _at("at", message, did_you_mean(at, self.free_ends, remedy), at)
        return ends

    def _rows(self, table: str, at: str, suits: Any = True) -> list[int]:
        """The row that `at` names, or the rows in service that it matches and that suit."""
        ids = self.network.tables[table]["id"].tolist()
        in_service = self.elements.in_service[self.elements.span[table]]
        if candidates.is_pattern(at) and at not in ids:
            matched = candidates.matching(at, ids)
            if rows := [row for row in np.flatnonzero(in_service & suits).tolist() if ids[row] in matched]:
                return rows
            message = tr("No candidate matches {name}.", name=quote(at))
            raise _at("at", message, tr("Check the spelling and the letter case."), at)
        try:
            row = self.elements.find(at, (table,))[1]
        except InputError as error:
            raise InputError(replace(error.problems[0], column="at")) from None
        if not in_service[row]:
            raise _at("at", tr("{name} is out of service.", name=quote(at)), tr("Remove this measure."), at)
        return [row]

    def _changed_switch(self, kind: str, switch: int, row: Row, cells: Row) -> Measure:
        elements, name = self.elements, str(self.network.tables["switches"]["id"][switch])
        measure = Measure(name, kind, name, "", _price(row), (elements.span["switches"].start + switch,))
        if switch < elements.listed_switches:
            return replace(measure, edits=tuple(Edit("switches", switch, *cell) for cell in cells.items()))
        end = switch - elements.listed_switches
        branch, column = int(elements.ends.branch[end]), "to_switch" if elements.ends.at_to_end[end] else "from_switch"
        written, new_type = self._derived_type(self.network.tables["branches"][column][branch], "remote", cells)
        return replace(measure, edits=(Edit("branches", branch, column, written),), new_rows=(new_type,))

    def _remote_controls(self, row: Row) -> list[Measure]:
        switches = self.network.tables["switches"]
        suits = (switches["switching_h"] > float(row["switching_h"])) & (
            switches["kind"] != schema.SWITCH_KINDS.index("fuse")
        )
        rows = self._rows("switches", row["at"], suits)
        return [self._changed_switch(REMOTE_CONTROL, switch, row, _switch_cells(row)) for switch in rows]

    def _auto_transfers(self, row: Row) -> list[Measure]:
        switches = self.network.tables["switches"]
        is_tie = switches["normally_open"] == 1
        rows = self._rows("switches", row["at"], is_tie & (switches["auto_transfer"] == 0))
        if not is_tie[rows[0]]:
            message = tr("{name} is no tie: it is normally closed.", name=quote(row["at"]))
            raise _at("at", message, tr("Automatic transfer needs a normally open switch."), row["at"])
        cells = {"auto_transfer": "two_way"} | _switch_cells(row)
        return [self._changed_switch(AUTO_TRANSFER, switch, row, cells) for switch in rows]

    def _tie(self, row: Row) -> list[Measure]:
        buses = []
        for end in ("from", "to"):
            try:
                buses.append(self.elements.find(row[end], ("buses",))[1])
            except InputError as error:
                raise InputError(replace(error.problems[0], column=end)) from None
            if not self.elements.in_service[buses[-1]]:
                raise _at(end, tr("{name} is out of service.", name=quote(row[end])), tr("Remove this measure."))
        one, other = map(str, self.elements.bus_names[buses])
        if one == other:
            raise _at("to", tr("Both its ends are on the bus {bus}.", bus=quote(one)), tr("Correct one of them."), one)
        name, kind = self._switch_type(row.get("type", "disconnector"))
        wanted = row.get("id", f"{one}-{other}")
        if wanted in self.free_ends:  # a new device would have the same id
            wanted += "_tie"
        own_id = _unused(wanted, self.switch_rows.keys() | self.new_ties)
        self.new_ties.add(own_id)
        cells = {"id": own_id, "kind": kind, "from": one, "to": other, "normally_open": "true"}
        cells |= ({"type": name} if name in self.type_rows else {}) | _switch_cells(row)
        new_rows = (NewRow("switches", tuple(cells.items())),)
        return [Measure(own_id, TIE, own_id, name, _price(row), tuple(buses), new_rows=new_rows)]

    def _line_types(self, row: Row) -> list[Measure]:
        name, types = row["type"], self.types
        if name not in self.type_rows:
            remedy = did_you_mean(name, self.type_rows, tr("Add it to the table 'types'."))
            raise _at("type", tr("Unknown type {name}.", name=quote(name)), remedy, name)
        given = _texts(types, self.type_rows[name])
        if given.get("kind", name) in schema.SWITCH_KINDS or given.keys().isdisjoint(_RATES):
            message = tr("The type {name} is no line with a failure rate.", name=quote(name))
            raise _at("type", message, tr("Give it failure_rate or failure_rate_per_km."), name)
        branches = self.network.tables["branches"]
        rows = self._rows("branches", row["at"], branches["type"] != name)
        return [self._line_type(branch, row, given) for branch in rows]

    def _line_type(self, branch: int, row: Row, new_type: Row) -> Measure:
        branches, own = self.network.tables["branches"], self.network.declared["branches"]
        name, length_km = str(branches["id"][branch]), float(branches["length_km"][branch])
        is_per_km = any(
            float(cells.get(column, 0)) for cells in (row, new_type) for column in cells if "_per_km" in column
        )
        if is_per_km and math.isnan(length_km):
            message = tr("The branch {name} has no length, and a rate or price is given per km.", name=quote(name))
            raise _at("at", message, tr("Give it length_km in the model."), row["at"])
        edits = [Edit("branches", branch, "type", row["type"])]
        edits += [Edit("branches", branch, column, "") for column in _OF_THE_TYPE if own.given(column)[branch]]
        old_type = self.type_rows.get(branches["type"][branch])
        inherited = {} if old_type is None else _texts(self.types, old_type)
        kept = tuple(
            Edit("branches", branch, column, text)
            for column, text in inherited.items()
            if column in schema.BRANCHES.by_name and column not in _OF_THE_TYPE and not own.given(column)[branch]
        )
        price = _price(row)
        if "price_per_km" in row:
            price = (price or 0.0) + float(row["price_per_km"]) * float(np.nan_to_num(length_km))
        touches = (self.elements.span["branches"].start + branch,)
        return Measure(name, LINE_TYPE, name, row["type"], price, touches, tuple(edits), kept=kept)


def _switch_cells(row: Row) -> dict[str, str]:
    return {column: row[column] for column in SWITCH_COLUMNS if column in row}


def _price(row: Row) -> float | None:
    return float(row["price"]) if "price" in row else None


def _unused(name: str, taken: Iterable[str]) -> str:
    taken, unused, number = set(taken), name, 1
    while unused in taken:
        number += 1
        unused = f"{name}_{number}"
    return unused
