"""What a CSV file and a sheet have in common: a header somewhere near the top, and rows below it."""

import difflib
import re
from collections.abc import Sequence

from gridrel.language import tr
from gridrel.model import renaming, synonyms, vocabulary
from gridrel.model.document import Document, RawTable
from gridrel.problems import Problem, did_you_mean, quote, refusal

HEADER_WITHIN_ROWS = 50
OWN_SHEETS = ("help", "assumptions")  # those that we write beside a model's tables

_HEADER_WORDS = frozenset(("id", "key", "from", "to", "bus"))  # every table's header has one of these
_TOP_LEVEL_SETTINGS = ("format", "name", "base")
_NUMBER = re.compile(r"\s*-?\d+([.,]\d+)?\s*")
_NO_UNIT = ("", "-", "–", "—")
Rows = Sequence[Sequence[str]]


def _declared(headings: Sequence[str], table: str) -> list[str | None]:
    names = [vocabulary.column_name(heading[:200]) if heading else None for heading in headings]
    first = "key" if table in vocabulary.PAIR_TABLES else "id"
    if first not in names and table not in ("transitions", "rules"):
        for label in f"id|{synonyms.LABELS}".split("|"):
            for column, heading in enumerate(headings):
                if heading and vocabulary.is_one_of(heading[:200], label):
                    names[column] = first
                    return names
    return names


def header_score(row: Sequence[str], table: str = "") -> int:
    """How many declared columns a row names, if it can be a header at all."""
    names = set(_declared(row, table)) - {None}
    if table in vocabulary.PAIR_TABLES:
        return 2 if {"key", "value"} <= names else 0
    if table == "rules":
        return 2 if "type" in names else 0
    return len(names) if names & _HEADER_WORDS else 0


def filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def find_header(rows: Rows, table: str) -> int:
    """The index of the header among the first rows. Titles may stand above it."""
    scores = [header_score(row, table) for row in rows]
    widest = max(map(filled, rows))
    if max(scores) and table in vocabulary.TABLES:
        return scores.index(max(scores))
    # Where the names are not known, the header is the first row that is nearly as wide as the table.
    return next(index for index, row in enumerate(rows) if filled(row) > 0.7 * widest)


def missing_pair_header(row: Sequence[str], table: str) -> list[str] | None:
    """The header that a table of keys and values was typed without."""
    used = [column for column, cell in enumerate(row) if cell.strip()]
    if table not in vocabulary.PAIR_TABLES or len(used) != 2 or header_score(row, table):
        return None
    if not (vocabulary.key_name(row[used[0]]) if table == "settings" else _NUMBER.fullmatch(row[used[1]])):
        return None
    return [{used[0]: "key", used[1]: "value"}.get(column, "") for column in range(len(row))]


def is_meant_as_table(title: str, rows: Rows, place: str, document: Document) -> bool:
    """Whether a sheet or a file is a table, even a misnamed one, which must not be passed over."""
    if vocabulary.table_name(title):
        return True
    if not any(map(filled, rows)) or vocabulary.plain_name(title) in OWN_SHEETS:
        return False
    known = [word for name, others in vocabulary.TABLES.items() for word in (name, *others.split("|"))]
    is_misspelt = difflib.get_close_matches(vocabulary.plain_name(title), known, 1, 0.8)
    if not title.startswith("#") and (is_misspelt or any(header_score(row) > 1 for row in rows)):
        return True
    document.assume(tr("Ignored: {name}, which is no table of a model.", name=quote(place)))
    return False


def add_table(document: Document, table: RawTable) -> None:
    if table.name not in vocabulary.TABLES:
        listing = tr("Use one of: {names}.", names=", ".join(vocabulary.TABLES))
        remedy = did_you_mean(table.name, vocabulary.TABLES, listing)
        remedy += " " + tr("To keep it beside the model, start its name with #.")
        message = tr("Unknown table {name}.", name=quote(table.name))
        document.problems.append(Problem(message=message, remedy=remedy, file=table.file, value=table.name))
    elif table.name in document.sections:
        raise refusal(
            tr("Two files or sheets hold the table {name}.", name=quote(table.name)),
            tr("Keep one of them."),
            file=table.file,
        )
    elif table.columns:
        document.sections[table.name] = table


def declared_table_name(title: str) -> str:
    return vocabulary.table_name(title) or vocabulary.plain_name(title)


def column_names(table: RawTable, headings: Sequence[str], document: Document) -> list[str]:
    """Each column's declared name; "" for one without a name, and "#" for a remark."""
    names = []
    is_model = table.name in vocabulary.TABLES
    for heading, name in zip(headings, _declared(headings, table.name), strict=True):
        plain = vocabulary.plain_name(heading)
        if not is_model:  # such as a log, whose reader knows its own columns
            name = plain
        elif name:
            renaming.note_unit(document, heading, name)
        elif vocabulary.is_remark(heading):
            if not plain.startswith("#"):
                document.assume(
                    tr("Ignored: the column {name} of {table}.", name=quote(heading.strip()), table=table.name)
                )
            name = "#"
        names.append("#" if plain.startswith("#") else name or plain)
    return names


def fill_table(table: RawTable, names: list[str], columns: list[list[str]], above: Rows, document: Document) -> None:
    """Put the columns into a table that has its size and lines. `above` are the rows over the header."""
    for number, (name, cells) in enumerate(zip(names, columns, strict=True), 1):
        if name == "#":
            continue
        if name in table.columns:
            message = tr("Duplicate column {name}.", name=quote(name))
            document.problems.append(table.problem(None, message, tr("Keep one of them.")))
        elif name in vocabulary.COLUMNS or (name and table.name not in vocabulary.TABLES):
            table.columns[name] = cells
        elif not any(map(str.strip, cells)):
            continue
        elif name:
            table.columns[name] = cells
        elif number > 1 or cells != list(map(str, range(len(cells)))):  # pandas saves its index so
            message = tr("Column {number} has values but no name.", number=number)
            document.problems.append(table.problem(None, message, tr("Name it, head it with #, or delete it.")))
    _check_above(table, names, above, document)
    _drop_units_and_totals(table, document)
    if table.name == "settings" and "key" in table.columns:
        for row, key in enumerate(table.columns["key"]):
            table.columns["key"][row] = vocabulary.key_name(key) or vocabulary.plain_name(key)
            renaming.note_unit(document, key, table.columns["key"][row])


def _check_above(table: RawTable, names: list[str], above: Rows, document: Document) -> None:
    for row in above:
        cells = {name: cell.strip() for name, cell in zip(names, row, strict=False)}
        has_number = any(name in vocabulary.NUMBER_COLUMNS and _NUMBER.fullmatch(cell) for name, cell in cells.items())
        if filled(row) > 2 and has_number and all(cells[name] for name in _HEADER_WORDS & cells.keys()):
            message = tr("A row above the header, {text}, looks like data.", text=quote(", ".join(row)))
            document.problems.append(table.problem(None, message, tr("Move it below the header, or delete it.")))
        elif filled(row) > 1:
            shown = quote(", ".join(filter(None, row)))
            document.assume(tr("Ignored: the row {text} above the header of {table}.", text=shown, table=table.name))


def _is_units_row(row: dict[str, str]) -> bool:
    units = {name: cell for name, cell in row.items() if cell not in _NO_UNIT}
    if units.keys() & _HEADER_WORDS or any(map(_NUMBER.fullmatch, units.values())):
        return False
    return any(vocabulary.is_unit_of(name, cell) for name, cell in units.items()) if units else len(row) > 2


def _drop_units_and_totals(table: RawTable, document: Document) -> None:
    def cells(row: int) -> dict[str, str]:
        return {name: column[row].strip() for name, column in table.columns.items()}

    if table.size and _is_units_row(cells(0)):
        for name, cell in cells(0).items():
            if name in vocabulary.UNIT_OF and cell not in _NO_UNIT and not vocabulary.is_unit_of(name, cell):
                units = {"given": quote(cell), "unit": tr(vocabulary.UNIT_OF[name])}
                message = tr("The unit is given as {given}, but this column is in {unit}.", **units)
                document.problems.append(table.problem(0, message, tr("Convert its values."), column=name))
            elif "%" in cell:
                remedy = tr("Write 5 % as 0.05.")
                document.problems.append(table.problem(0, tr("The unit cannot be %."), remedy, column=name))
        drop_row(table, 0)
    while table.size and not any(cells(table.size - 1).values()):  # it held only a remark
        drop_row(table, table.size - 1)
    if table.size and (wiring := table.columns.keys() & {"bus", "from", "to"}):
        last = cells(table.size - 1)
        if vocabulary.is_one_of(last.get("id", ""), synonyms.TOTALS) and not any(last[name] for name in wiring):
            document.assume(
                tr("Ignored: the row {text} at the end of {table}.", text=quote(last["id"]), table=table.name)
            )
            drop_row(table, table.size - 1)


def drop_row(table: RawTable, row: int) -> None:
    table.lines = lines = list(table.lines or ())
    for cells in (*table.columns.values(), lines):
        del cells[row]
    table.size -= 1


def lift_settings(document: Document) -> None:
    """Tables have no top level, so what stands there in YAML is a row of their settings."""
    renaming.settle_parameters(document)
    settings = document.sections.get("settings")
    if settings is None or set(settings.columns) != {"key", "value"}:
        return
    keys = settings.columns["key"]
    keys[:] = [vocabulary.key_name(key) or key for key in keys]
    for key in _TOP_LEVEL_SETTINGS:
        if key in keys:
            document.sections[key] = settings.columns["value"][keys.index(key)].strip()
            drop_row(settings, keys.index(key))
