"""Fills the cells that a row leaves empty: first from its type, then from the defaults."""

from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from gridrel.language import mark, tr
from gridrel.model import schema
from gridrel.model.cells import Column, Table, constant, is_given, parse_table
from gridrel.model.document import Document, RawTable
from gridrel.problems import Problem, did_you_mean, quote

_FIRST_SWITCH_KIND = len(schema.BRANCH_KINDS)  # a type's `kind` counts branch kinds first
_MOST_SUGGESTIONS = 50


@dataclass(frozen=True)
class Settings:
    order: int
    switching_h: float
    overlap: str
    momentary_limit_min: float
    reserve_mw: float

    @property
    def momentary_h(self) -> float:
        return self.momentary_limit_min / 60


@dataclass(frozen=True)
class EndSwitches:
    """The switches that `from_switch` and `to_switch` ask for. They follow the listed ones."""

    branch: NDArray[np.intp]
    at_to_end: NDArray[np.bool_]
    type_row: NDArray[np.intp]  # past the last type for a plain kind


def parse_settings(document: Document, problems: list[Problem]) -> Table:
    """The settings as a table of one row."""
    pairs = document.pairs("settings", problems)
    columns: dict[str, Column] = {}
    for row, (key, value) in enumerate(zip(pairs.columns["key"], pairs.columns["value"], strict=True)):
        lines = None if pairs.lines is None else [pairs.lines[row]]
        raw = RawTable("settings", 1, {str(key): [value]}, pairs.file, lines)
        if str(key) in columns:
            problems.append(raw.problem(0, tr("Duplicate key {key}.", key=quote(key)), tr("Keep one of them.")))
        columns |= parse_table(raw, schema.SETTINGS, problems).columns
    return Table(schema.SETTINGS, 1, columns, pairs)


def settings_of(declared: Table) -> Settings:
    filled = with_defaults(declared)
    return Settings(
        order=int(filled["order"][0]) + 1,
        switching_h=float(filled["switching_h"][0]),
        overlap=schema.OVERLAPS[filled["overlap"][0]],
        momentary_limit_min=float(filled["momentary_limit_min"][0]),
        reserve_mw=float(filled["reserve_mw"][0]),
    )


def look_up(names: Column, row_of: dict[str, int]) -> NDArray[np.intp]:
    """The row of each name, or -1."""
    return np.fromiter(map(row_of.get, names.tolist(), repeat(-1)), np.intp, len(names))


def rows_by_id(table: Table) -> dict[str, int]:
    row_of = dict(zip(table["id"].tolist(), range(table.size), strict=True))
    row_of.pop("", None)
    return row_of


def _find_types(
    table: Table,
    column: str,
    row_of: dict[str, int],
    problems: list[Problem],
    if_unknown: str = mark("Unknown type {name}."),
) -> NDArray[np.intp]:
    rows = look_up(table[column], row_of)
    remedies: dict[str, str] = {}
    for row in np.flatnonzero((rows < 0) & table.given(column)):
        name = table[column][row]
        if name not in remedies:
            candidates = row_of if len(remedies) < _MOST_SUGGESTIONS else ()
            remedies[name] = did_you_mean(name, candidates, tr("Add it to the table 'types'."))
        message = tr(if_unknown, name=quote(name))
        problems.append(table.problem(row, message, remedies[name], column=column, value=name))
    return rows


def _inherit(table: Table, types: dict[str, Column], type_rows: NDArray[np.intp]) -> Table:
    columns = dict(table.columns)
    for name, values in types.items():
        if name in table.spec.by_name and name not in ("id", "type"):
            takes = (type_rows >= 0) & is_given(values)[type_rows]
            if takes.any():
                columns[name] = np.where(takes & ~table.given(name), values[type_rows], table[name])
    return replace(table, columns=columns)


def flatten_types(types: Table, problems: list[Problem]) -> Table:
    """Let each type take from its own `type`, to any depth."""
    if "type" not in types.columns:
        return types
    bases = _find_types(types, "type", rows_by_id(types), problems)
    for _ in range(types.size.bit_length()):  # each round doubles the depth covered
        types = _inherit(types, types.columns, bases)
        bases = np.where(bases >= 0, bases[bases], -1)
    for row in np.flatnonzero(bases >= 0):
        message = tr("Its types refer to each other in a circle.")
        problems.append(types.problem(row, message, tr("Remove one 'type'."), column="type", value=types["type"][row]))
    return types


def with_types(table: Table, types: Table, problems: list[Problem]) -> Table:
    if "type" not in table.columns:
        return table
    type_rows = _find_types(table, "type", rows_by_id(types), problems)
    if not types.size:
        return table
    values = dict(types.columns)
    if "kind" in values and "kind" in table.spec.by_name:
        kinds = table.spec.by_name["kind"].choices
        own = values["kind"] - (_FIRST_SWITCH_KIND if table.spec is schema.SWITCHES else 0)
        fits = (own >= 0) & (own < len(kinds))
        foreign = is_given(values["kind"]) & ~fits
        for row in np.flatnonzero((type_rows >= 0) & foreign[type_rows] & ~table.given("kind")):
            kind = types.spec.by_name["kind"].choices[values["kind"][type_rows[row]]]
            name = table["type"][row]
            message = tr(
                "The type {name} is a {kind}, which is no kind of {table}.",
                name=quote(name),
                kind=kind,
                table=table.spec.name,
            )
            remedy = tr("Use a type whose kind is one of: {names}.", names=", ".join(kinds))
            problems.append(table.problem(row, message, remedy, column="type", value=name))
        values["kind"] = np.where(fits, own, -1).astype(np.int8)
    return _inherit(table, values, type_rows)


def with_defaults(table: Table) -> Table:
    columns = dict(table.columns)
    for field in table.spec.fields:
        if field.default is not None:
            default = constant(field, field.default, table.size)
            given = table.given(field.name)
            columns[field.name] = np.where(given, table[field.name], default) if given.any() else default
    return replace(table, columns=columns)


def with_switch_defaults(switches: Table, settings: Settings) -> Table:
    columns = dict(switches.columns)
    columns["switching_h"] = np.where(switches.given("switching_h"), switches["switching_h"], settings.switching_h)
    for name, kinds in schema.TRUE_FOR_KINDS.items():
        usual = np.isin(switches["kind"], [schema.SWITCH_KINDS.index(kind) for kind in kinds])
        columns[name] = np.where(switches.given(name), switches[name], usual).astype(np.int8)
    return replace(switches, columns=columns)


def with_end_switches(
    switches: Table, branches: Table, types: Table, problems: list[Problem]
) -> tuple[Table, EndSwitches]:
    """Append the switches at the ends of branches. They have no `from` and `to` of their own."""
    type_kinds = _switch_kinds_of_types(types)
    kinds = np.concatenate([type_kinds, np.arange(len(schema.SWITCH_KINDS), dtype=np.int8)])
    row_of = {
        spelling: types.size + index
        for index, kind in enumerate(schema.SWITCH_KINDS)
        for spelling in (kind.upper(), kind.title(), kind)
    } | rows_by_id(types)
    branch_rows, type_rows, ids = [], [], []
    for end in ("from", "to"):
        column = f"{end}_switch"
        found = _find_types(branches, column, row_of, problems, mark("Unknown switch kind or type {name}."))
        for row in np.flatnonzero((found >= 0) & (kinds[found] < 0)):
            name = branches[column][row]
            remedy = tr("Give that type a kind: {names}.", names=", ".join(schema.SWITCH_KINDS))
            message = tr("The type {name} is no switch.", name=quote(name))
            problems.append(branches.problem(row, message, remedy, column=column, value=name))
        rows = np.flatnonzero((found >= 0) & (kinds[found] >= 0))
        branch_rows.append(rows)
        type_rows.append(found[rows])
        ids.append(branches["id"][rows] + f".{end}")
    ends = EndSwitches(
        np.concatenate(branch_rows),
        np.repeat([False, True], [len(rows) for rows in branch_rows]),
        np.concatenate(type_rows),
    )
    count = len(ends.branch)
    added = {"id": np.concatenate(ids), "kind": kinds[ends.type_row]}
    for name in types.columns.keys() & switches.spec.by_name.keys() - {*added, "from", "to", "normally_open"}:
        plain = constant(switches.spec.by_name[name], None, len(schema.SWITCH_KINDS))
        added[name] = np.concatenate([types[name], plain])[ends.type_row]
    columns = {
        name: np.concatenate([switches[name], added.get(name, constant(switches.spec.by_name[name], None, count))])
        for name in switches.columns.keys() | added.keys()
    }
    return replace(switches, size=switches.size + count, columns=columns), ends


def _switch_kinds_of_types(types: Table) -> NDArray[np.int8]:
    """Each type's switch kind, or a negative number. A type named after a kind needs no `kind`."""
    by_name = look_up(types["id"], {kind: index for index, kind in enumerate(schema.SWITCH_KINDS)})
    return np.where(types.given("kind"), types["kind"] - _FIRST_SWITCH_KIND, by_name).astype(np.int8)
