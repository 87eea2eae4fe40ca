"""Opens any model file by its form."""

import os

from gridrel.files.csv_folder import WORKBOOK_SUFFIXES, read_csv_folder
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.files.single_table import read_table
from gridrel.files.text import existing
from gridrel.files.trees import json_source, parse_json, read_yaml
from gridrel.language import tr
from gridrel.model.document import Document
from gridrel.problems import refusal

__all__ = ["read_document", "read_table"]


def read_document(source: str | os.PathLike[str], options: ReadOptions = DEFAULTS) -> Document:
    """Read YAML, JSON, a workbook, a folder of CSV files, a pandapower file or an OpenDSS script."""
    path = existing(source)
    suffix = path.suffix.lower()
    if path.is_dir():
        return read_csv_folder(path, options)
    if suffix in (".yaml", ".yml"):
        return read_yaml(path, options)
    if suffix == ".json":
        return parse_json(*json_source(path, options))
    if suffix in WORKBOOK_SUFFIXES:
        from gridrel.files.workbook import read_workbook

        return read_workbook(path, options)
    if suffix == ".csv":
        remedy = tr("Name the folder that holds the tables.")
        raise refusal(tr("One CSV file is only one table."), remedy, file=str(path))
    remedy = tr("Give a .yaml, .json, .xlsx, .xls, .ods or .dss file, or a folder of CSV files.")
    raise refusal(tr("Unknown kind of file."), remedy, file=str(path))
