"""One table that is no part of a model, such as an operating log."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path

from gridrel.files import trees
from gridrel.files.csv_folder import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, read_csv
from gridrel.files.decimals import NumberText, settle_decimals
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.files.text import existing
from gridrel.language import tr
from gridrel.model import renaming, synonyms, vocabulary
from gridrel.model.document import Document, RawTable
from gridrel.problems import InputError, did_you_mean, quote, refusal


def read_table(
    source: str | os.PathLike[str],
    name: str,
    options: ReadOptions = DEFAULTS,
    *,
    columns: Mapping[str, str] | None = None,
    numbers: Collection[str] = (),
    assumptions: list[str] | None = None,
) -> RawTable:
    """The table `name`: a CSV file, a workbook's sheet, or a section of a YAML or JSON file.

    A file's only sheet or list is taken whatever its name. Cells are text, and a workbook's dates are ISO text.
    `columns` gives the caller's own columns their other names, as in {"start": "begin|начало"}; a model's columns
    are known by theirs, and any other heading comes in lower case with underscores. `numbers` are the caller's own
    columns in which a decimal comma becomes a point. What the reader assumed is added to `assumptions`.
    """
    path = existing(source)
    document = Document(file=str(path), assumptions=[] if assumptions is None else assumptions)
    found = _read(path, name, options, document)
    table, own = found.table, columns or {}

    def declared(heading: str) -> str:
        mine = next((column for column in own if vocabulary.is_one_of(heading, f"{column}|{own[column]}")), None)
        return mine or vocabulary.column_name(heading) or vocabulary.plain_name(heading)

    if found.typed is not None:
        found.typed = {declared(heading): cells for heading, cells in found.typed.items()}
    renaming.rename_columns(document, table, declared)
    for column in [column for column in table.columns if column not in own]:
        if vocabulary.is_one_of(column, synonyms.REMARKS):
            document.assume(tr("Ignored: the column {name} of {table}.", name=quote(column), table=table.name))
            del table.columns[column]
    if table.header_line is not None:
        wanted = {*numbers, *(vocabulary.NUMBER_COLUMNS - own.keys())}
        found.names = [column for column in table.columns if column in wanted]
        settle_decimals([found], options.decimal, document.problems)
    if document.problems:
        raise InputError(*document.problems)
    return table


def _read(path: Path, name: str, options: ReadOptions, document: Document) -> NumberText:
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        from gridrel.files.workbook import read_sheet

        return read_sheet(path, name, document)
    if suffix in TEXT_SUFFIXES:
        return read_csv(path, name, options, document)
    if suffix not in (".yaml", ".yml", ".json"):
        remedy = tr("Give a .csv, .xlsx, .xls, .ods, .yaml or .json file.")
        raise refusal(tr("Unknown kind of file."), remedy, file=str(path))
    tree = trees.read_tree(path, options, document)
    if isinstance(tree, dict):
        lists = [key for key, section in tree.items() if isinstance(section, list)]
        keys = [key for key in tree if vocabulary.is_one_of(key, name)] or lists
        if len(keys) != 1:
            remedy = did_you_mean(name, lists, tr("Put the rows under that name."))
            raise refusal(tr("The file has no table {name}.", name=quote(name)), remedy, file=str(path))
        tree = tree[keys[0]]
    if not isinstance(tree, list):
        remedy = tr("Write each row as {example}.", example="'- {id: ..., ...}'")
        raise refusal(tr("A table must be a list of rows."), remedy, file=str(path), table=name)
    return NumberText(trees.table_of(document, name, tree), [])
