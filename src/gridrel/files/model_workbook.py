"""A model as a workbook to go on working in: every declared column, with its unit, its help and its choices."""

from collections.abc import Mapping, Sequence
from typing import Any

from gridrel.files import xlsx
from gridrel.language import mark, tr
from gridrel.model import logic, markov_tables, schema, vocabulary
from gridrel.model.fields import LARGEST_NUMBER, Field, Holds, TableSpec
from gridrel.problems import refusal

_NETWORK_TABLES = ("sources", "branches", "switches", "loads", "types", "buses", "generators", "common_causes")
_OTHER_TABLES = {
    spec.name: spec
    for spec in (logic.ELEMENTS, markov_tables.STATES, markov_tables.TRANSITIONS, markov_tables.COMPONENTS)
}
_PAIR_MEANINGS = {
    "settings": mark("Values for the whole model."),
    "parameters": mark("Named numbers, which rates may use. Each may be arithmetic on those above it."),
    "definitions": mark("Named expressions, which other expressions may use."),
}
_SINGLE_VALUES = {
    field.name: field
    for field in (
        Field("format", Holds.NUMBER, mark("The version of the file format.")),
        Field("name", Holds.TEXT, mark("The model's name.")),
        Field("works_when", Holds.TEXT, mark("A logic expression that is true while the whole works.")),
        Field("fails_when", Holds.TEXT, mark("A logic expression that is true once the whole has failed.")),
        Field("between", Holds.NAMES, mark("The two nodes that a block diagram must join.")),
        Field("crews", Holds.TEXT, mark("The number of repair crews; empty if it is unlimited.")),
        *schema.SETTINGS.fields,
    )
}
_TYPE_IDS = "type_ids"
_LAST_ROW = xlsx.SHEET_ROWS - 1
_PROMPT_CHARACTERS = 255
Rows = Sequence[Mapping[str, Any]]


def model_workbook(tables: Mapping[str, Rows], remarks: Sequence[str] = (), assumptions: Sequence[str] = ()) -> bytes:
    """`tables` are those of a CSV folder. `remarks` open the help sheet."""
    specs = [spec for name, spec in _OTHER_TABLES.items() if name in tables]
    settings = {row["key"]: row["value"] for row in tables["settings"]}
    book = xlsx.Book()
    if not specs:
        specs = [schema.TABLES[name] for name in dict.fromkeys((*_NETWORK_TABLES, *schema.TABLES))]
        settings |= {name: settings.get(name) for name in schema.SETTINGS.by_name}
        book.name_range(_TYPE_IDS, f"=types!$A$2:$A${xlsx.SHEET_ROWS}")
    for spec in specs:
        _add_table(book, spec, tables.get(spec.name, ()))
    pairs = [name for name in _PAIR_MEANINGS if name in tables and name != "settings"]
    for name in pairs:
        _add_pairs(book, name, [(row["key"], row["value"], row.get("#", "")) for row in tables[name]])
    sheet = _add_pairs(book, "settings", [(key, value, _help(_SINGLE_VALUES[key])) for key, value in settings.items()])
    for row, key in enumerate(settings, 1):
        sheet.data_validation(row, 1, row, 1, _validation(_SINGLE_VALUES[key]))
    _add_help(book, specs, [*pairs, "settings"], remarks)
    if assumptions:
        sheet = book.sheet("assumptions", [tr("Assumed or ignored in reading")])
        sheet.set_column(0, 0, 140)
        for row, sentence in enumerate(assumptions, 1):
            xlsx.put(sheet, row, 0, sentence, book.style(**xlsx.PROSE))
    return book.content()


def _add_table(book: xlsx.Book, spec: TableSpec, rows: Rows) -> None:
    if len(rows) > _LAST_ROW:
        message = tr("The table {name} has more rows than a sheet can hold.", name=spec.name)
        raise refusal(message, tr("Write YAML, JSON or CSV instead."))
    used = {name for row in rows for name in row}
    fields = [field for field in spec.fields if spec is not schema.TYPES or field.name in used or not _is_place(field)]
    fields.sort(key=lambda field: (not (field.required or field.name in used), field.name not in ("id", "type")))
    sheet = book.sheet(spec.name, [field.name for field in fields])
    for column, field in enumerate(fields):
        values = [row.get(field.name) for row in rows]
        style = book.style(**xlsx.TEXT) if field.holds in (Holds.NAME, Holds.NAMES, Holds.TEXT) else None
        style = book.style(align="right", indent=1) if field.holds is Holds.NUMBER else style
        unit = tr(field.unit) if field.unit in vocabulary.KNOWN_UNITS else ""
        look = xlsx.HEADING | ({} if field.required else {"bg_color": "#5B87B0"}) | xlsx.with_unit(unit)
        look |= {"align": "right", "indent": 1} if field.holds is Holds.NUMBER else {}
        xlsx.put(sheet, 0, column, field.name, book.style(**look))
        sheet.write_comment(0, column, _help(field), {"width": 300, "height": 100})
        sheet.set_column(column, column, xlsx.width(f"{field.name} {unit}", values), style)
        sheet.data_validation(1, column, _LAST_ROW, column, _validation(field))
        for row, value in enumerate(values, 1):
            xlsx.put(sheet, row, column, value, style)


def _is_place(field: Field) -> bool:
    return field.name in ("bus", "from", "to", "x", "y", "elements")


def _add_pairs(book: xlsx.Book, name: str, rows: Sequence[tuple[str, Any, str]]) -> Any:
    sheet = book.sheet(name, ["key", "value", "# " + tr("meaning")])
    text = book.style(**xlsx.TEXT)
    sheet.set_column(0, 0, 24, text)
    sheet.set_column(1, 1, max(20, xlsx.width("", (row[1] for row in rows))), book.style(align="left"))
    sheet.set_column(2, 2, 90)
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            xlsx.put(sheet, row, column, cell, text if isinstance(cell, str) else None)
    return sheet


def _default(field: Field) -> str:
    if field.required:
        return tr("required")
    if field.default is None:
        return tr(field.default_note) if field.default_note else ""
    return f"{field.default:g}" if isinstance(field.default, float) else str(field.default).lower()


def _help(field: Field) -> str:
    sentences = [tr(field.meaning)]
    if field.unit:
        sentences.append(tr("Unit: {unit}.", unit=tr(field.unit)))
    if not field.required and _default(field):
        sentences.append(tr("If empty: {default}.", default=_default(field)))
    return " ".join(sentences)


def _validation(field: Field) -> dict[str, Any]:
    rule: dict[str, Any] = {"validate": "any"}
    if field.holds in (Holds.CHOICE, Holds.FLAG):
        rule = {"validate": "list", "source": list(field.choices or ("yes", "no")), "show_error": bool(field.choices)}
    elif field.name in ("from_switch", "to_switch"):  # a type's id may stand there too
        rule = {"validate": "list", "source": list(schema.SWITCH_KINDS), "show_error": False}
    elif field.name == "type":
        rule = {"validate": "list", "source": f"={_TYPE_IDS}", "error_type": "warning"}
    elif field.holds is Holds.NUMBER and field.minimum > -LARGEST_NUMBER:
        rule = {"validate": "decimal", "criteria": "between", "minimum": field.minimum, "maximum": field.maximum}
    return rule | {"input_title": field.name[:32], "input_message": _help(field)[:_PROMPT_CHARACTERS]}


def _add_help(book: xlsx.Book, specs: Sequence[TableSpec], pairs: Sequence[str], remarks: Sequence[str]) -> None:
    sheet = book.sheet("help", [tr("sheet"), tr("column"), tr("unit"), tr("if empty"), tr("meaning")])
    for column, width in enumerate((16, 28, 14, 36, 120)):
        sheet.set_column(column, column, width)
    advice = [
        tr("Fill in one row for each element. Dark headings mark required columns."),
        tr("A column or a sheet whose name starts with # is for your own notes."),
    ]
    rows = [["", "", "", "", remark] for remark in (*remarks, *advice)]
    for spec in specs:
        rows.append([spec.name, "", "", "", tr(spec.meaning)])
        for field in spec.fields if spec is not schema.TYPES else ():
            choices = f" ({', '.join(field.choices)})" if field.choices else ""
            rows.append(["", field.name, field.unit and tr(field.unit), _default(field), tr(field.meaning) + choices])
    rows += [[name, "", "", "", tr(_PAIR_MEANINGS[name])] for name in pairs]
    for number, row in enumerate(rows, 1):
        style = book.style(**xlsx.PROSE, bold=bool(row[0]))
        for column, cell in enumerate(row):
            xlsx.put(sheet, number, column, cell, style)
