"""Opens any model file by its form."""

import os
import re
from pathlib import Path

from gridrel.files.csv_folder import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, read_csv, read_csv_folder
from gridrel.files.decimals import settle_decimals
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.files.trees import json_source, parse_json, read_yaml
from gridrel.model import vocabulary
from gridrel.model.document import Document, RawTable
from gridrel.problems import InputError, did_you_mean, refusal

_PANDAPOWER = re.compile(r'"_class"\s*:\s*"(pandapowerNet|DataFrame)"')
_NUMBER_LIKE = re.compile(r"[\d\s.,eE%+-]*")


def existing(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    try:
        if path.exists():
            return path
        neighbours = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise refusal(f"Cannot read the file: {error.strerror}.", "Check the path.", file=str(path)) from error
    raise refusal("No such file or folder.", did_you_mean(path.name, neighbours, "Check the path."), file=str(path))


def read_document(source: str | os.PathLike[str], options: ReadOptions = DEFAULTS) -> Document:
    """Read YAML, JSON, a workbook, a folder of CSV files, a pandapower file or an OpenDSS script."""
    path = existing(source)
    suffix = path.suffix.lower()
    if path.is_dir():
        return read_csv_folder(path, options)
    if suffix in (".yaml", ".yml"):
        return read_yaml(path, options)
    if suffix == ".json":
        text, document = json_source(path, options)
        if not _PANDAPOWER.search(text, 0, 2000):
            return parse_json(text, document)
        from gridrel.files.pandapower import read_pandapower_json

        return read_pandapower_json(text, document, options)
    if suffix in WORKBOOK_SUFFIXES:
        from gridrel.files.workbook import read_workbook

        return read_workbook(path, options)
    if suffix == ".dss":
        from gridrel.files.opendss import read_opendss

        return read_opendss(path, options)
    if suffix == ".csv":
        raise refusal("One CSV file is only one table.", "Name the folder that holds the tables.", file=str(path))
    remedy = "Give a .yaml, .json, .xlsx, .xls, .ods or .dss file, or a folder of CSV files."
    raise refusal("Unknown kind of file.", remedy, file=str(path))


def read_table(
    source: str | os.PathLike[str], name: str, options: ReadOptions = DEFAULTS, assumptions: list[str] | None = None
) -> RawTable:
    """One table, such as an operating log: a CSV file, or a workbook's sheet of that name or its only sheet.

    Dates come as ISO text, and numbers with a decimal point. What the reader assumed is added to `assumptions`.
    """
    path = existing(source)
    document = Document(file=str(path), assumptions=[] if assumptions is None else assumptions)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        from gridrel.files.workbook import read_sheet

        numbers = read_sheet(path, name, document)
    elif path.suffix.lower() in TEXT_SUFFIXES:
        numbers = read_csv(path, name, options, document)
    else:
        raise refusal("Unknown kind of file.", "Give a .csv, .xlsx, .xls or .ods file.", file=str(path))
    numbers.names = [
        column
        for column, cells in numbers.table.columns.items()
        if column not in vocabulary.NAME_COLUMNS and all(map(_NUMBER_LIKE.fullmatch, cells))
    ]
    settle_decimals([numbers], options.decimal, document.problems)
    if document.problems:
        raise InputError(*document.problems)
    return numbers.table
