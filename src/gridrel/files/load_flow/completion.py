"""From a draft to a document: the user's data, else the file's own, else typical data. Each step says what it did."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from gridrel.files.load_flow import protection, typical
from gridrel.files.load_flow.data import KM_PER_UNIT, Data, Rule
from gridrel.files.load_flow.draft import TABLES, Draft, Item, tidy
from gridrel.files.load_flow.supply import Supply
from gridrel.files.merging import merged
from gridrel.language import mark, tr
from gridrel.model import schema
from gridrel.model.document import Document, from_python
from gridrel.problems import quote, refusal

_RATES = frozenset(("failure_rate", "failure_rate_per_km"))
_PER_KM = frozenset(("failure_rate_per_km", "temporary_rate_per_km"))
_NOT_FROM_TYPES = frozenset(("id", "bus", "from", "to"))
_FIRST_COLUMNS = ("id", "type", "kind", "bus", "from", "to")
_KEPT = mark("The data file gives a rate but no repair time, so that of the model holds, for ({count}): {names}.")
_IN_UNIT = mark("Lengths without a unit are taken in {unit} ({count}): {names}.")
_NO_UNIT = mark(
    "Lines without a unit of length get no length_km, and fail at faultrate times length ({count}): {names}."
)


def completed(draft: Draft, data_file: Document | None) -> Document:
    data = Data(data_file or Document())
    draft.wire()
    _apply_types(draft, data)
    typical_types = _fill_failures(draft, data)
    _settle_lengths(draft, data)
    added = _apply_rows(draft, data)
    supply = Supply(draft)
    if draft.wants_protection if data.typical_protection is None else data.typical_protection:
        protection.add_protection(draft, supply)
    protection.keep_temporary_faults(draft, supply)
    _leave_out_dark_loads(draft, supply)
    _note_defaults(draft, data)
    tables = {name: [_row(item) for item in draft.of(name) if item not in added] for name in TABLES}
    types = [{"id": name} | typical.TYPES[name] for name in typical_types]
    made = from_python({name: rows for name, rows in ({"types": types} | tables).items() if rows})
    for table in made.sections.values():
        table.file = draft.document.file
    document = replace(draft.document, sections=made.sections)
    if data_file:
        document = replace(merged(document, data.rest), file=document.file, lines={})
    document.sections = {"name": draft.name} | document.sections
    return document


def _row(item: Item) -> dict[str, Any]:
    return {column: item.cells[column] for column in _FIRST_COLUMNS if column in item.cells} | item.cells


def _apply_types(draft: Draft, data: Data) -> None:
    named = {(table, row.get("id")): row["type"] for table, rows in data.rows.items() for row in rows if "type" in row}
    users: dict[str, list[str]] = {name: [] for name in data.types}
    tables_of: dict[Rule | None, dict[str, str]] = defaultdict(dict)  # with an id of each
    for item in draft.items:
        name, rule = (None, None) if item.is_winding else data.type_for(item)
        tables_of[rule].setdefault(item.table, item.id)
        name = named.get((item.table, item.id), name)
        if name is not None and name in data.types:
            columns = schema.TABLES[item.table].by_name.keys() - _NOT_FROM_TYPES
            item.inherited = {column: value for column, value in data.types[name].items() if column in columns}
            item.cells = {column: value for column, value in item.cells.items() if column not in item.inherited}
            item.cells["type"] = name
            users[name].append(item.id)
    for name, ids in users.items():
        draft.note(mark("The type {type} of the data file goes to ({count}): {names}."), ids, type=quote(name))
    for number, rule in enumerate(data.rules, 1):
        if len(tables_of[rule]) > 1:
            found = ", ".join(f"{table} {quote(name)}" for table, name in tables_of[rule].items())
            message = tr("The rule matches elements of several tables: {names}.", names=found)
            raise refusal(message, tr("Give it a table or a kind."), file=data.rest.file, table="rules", row=number)
        if not tables_of[rule]:
            sentence = tr(
                "Ignored: rule {number}, for the type {type}, which no element is left to match.",
                number=number,
                type=quote(rule.type),
            )
            draft.document.assume(sentence)
    rows = [*data.types.values(), *(row for rows in data.rows.values() for row in rows)]
    known = {row.get(column) for row in rows for column in ("type", "from_switch", "to_switch")}
    known |= {rule.type for rule in data.rules} | {"breaker", "fuse", *typical.TYPES}  # later steps take these
    draft.note(
        mark("Ignored: the types of the data file that nothing uses ({count}): {names}."),
        [name for name, ids in users.items() if not ids and name not in known],
    )


def _fill_failures(draft: Draft, data: Data) -> list[str]:
    """Returns the typical types that rows now name."""
    own = {(table, row.get("id")): row for table, rows in data.rows.items() for row in rows}
    by_source: dict[str, list[str]] = defaultdict(list)
    by_type: dict[str, list[str]] = defaultdict(list)
    named = {}
    for item in draft.items:
        name = typical.typical_type(item)
        usual = typical.TYPES[name] | data.types.get(name, {}) if name else {}
        given = item.inherited.keys() | own.get((item.table, item.id), {}).keys()
        if given & _RATES:
            kept = {key: value for key, value in item.failures.items() if key not in given and "_rate" not in key}
            item.cells, item.temporary = item.cells | kept, {}
            by_source[_KEPT] += [item.id] if "repair_h" in kept else []
            continue
        if given & {"temporary_rate", "temporary_rate_per_km"}:
            item.temporary = {}
        cells = dict(item.failures)
        if item.failures:
            by_source[item.source_of_failures].append(item.id)
        if name and not cells.keys() & _RATES:
            by_type[name].append(item.id)
            if "type" in item.cells:
                cells = usual | cells
            else:
                item.cells["type"] = named[name] = name
        item.cells |= {column: value for column, value in cells.items() if column not in item.inherited}
    for sentence, ids in by_source.items():
        draft.note(sentence, ids)
    for name, ids in by_type.items():
        figures = ", ".join(
            f"{key} = {value}" for key, value in (typical.TYPES[name] | data.types.get(name, {})).items()
        )
        draft.note(
            mark("Typical data, {type} ({figures}), is assumed for ({count}): {names}."),
            ids,
            type=name,
            figures=figures,
        )
    return list(named)


def _settle_lengths(draft: Draft, data: Data) -> None:
    own = {row.get("id"): row for row in data.rows["branches"]}
    bare = [item for item in draft.items if item.bare_length is not None and "length_km" not in own.get(item.id, ())]
    for item in bare:
        columns = item.cells.keys() | item.inherited.keys() | own.get(item.id, {}).keys()
        if data.length_unit:
            item.cells["length_km"] = tidy((item.bare_length or 0) * KM_PER_UNIT[data.length_unit])
        elif columns & _PER_KM:
            message = tr("The line {name} has a rate per km, but its length has no unit.", name=quote(item.id))
            remedy = tr("Give it units in the script, or set length_unit in the settings of the data file.")
            raise refusal(message, remedy, file=draft.document.file)
    draft.note(_IN_UNIT if data.length_unit else _NO_UNIT, [item.id for item in bare], unit=data.length_unit)


def _apply_rows(draft: Draft, data: Data) -> set[Item]:
    """The rows of the data file may change the connections, and so where protection belongs. Returns the new ones."""
    item_of = {(item.table, item.id): item for item in draft.items}
    added = set()
    for table, rows in data.rows.items():
        for row in rows:
            if (table, row.get("id")) in item_of:
                item_of[table, row["id"]].cells |= row
            else:
                added.add(
                    draft.add(Item(table, "", "", {"id": ""} | row, inherited=data.types.get(row.get("type"), {})))
                )
    draft.note(
        mark("The data file adds rows that the model lacks ({count}): {names}."), sorted(item.id for item in added)
    )
    return added


def _leave_out_dark_loads(draft: Draft, supply: Supply) -> None:
    loads = [item for item in draft.of("loads") if item.get("in_service", True)]
    dark = [item for item in loads if item.get("bus") not in supply.feed]
    if len(dark) < len(loads):  # or else the model is broken, and its check says how
        for item in dark:
            item.cells["in_service"] = False
        sentence = mark("Ignored: the loads that have no supply in the normal state ({count}): {names}.")
        draft.note(sentence, [item.id for item in dark])


def _note_defaults(draft: Draft, data: Data) -> None:
    def lacking(table: str, *columns: str) -> list[str]:
        items = [item for item in draft.of(table) if not item.is_winding and item.get("in_service", True)]
        return [item.id for item in items if all(item.get(column) == "" for column in columns)]

    draft.note(
        mark("One customer is assumed for each of these loads ({count}): {names}."), lacking("loads", "customers")
    )
    sound = {table: lacking(table, *_RATES) for table in TABLES if table != "loads"}
    typed = {item.id for item in draft.of("branches") if item.get("type") in typical.TYPES}
    sound["branches"] = [name for name in sound["branches"] if name not in typed]
    if counts := ", ".join(f"{table} ({len(ids)})" for table, ids in sound.items() if ids):
        draft.document.assume(tr("These have no failure data, and never fail: {counts}.", counts=counts))
    if "switching_h" not in data.rest.sections["settings"].columns["key"]:
        hours = schema.SETTINGS.by_name["switching_h"].default
        draft.document.assume(tr("A switch without a time of its own is operated in {hours:g} h.", hours=hours))
    draft.document.assume(
        tr("Where no data says otherwise, protection never fails, no tie closes by itself, and nothing is maintained.")
    )
