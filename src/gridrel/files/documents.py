"""Opens any model file by its form."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridrel.files.csv_folder import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, read_csv_folder
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.files.single_table import read_table
from gridrel.files.text import existing
from gridrel.files.trees import json_source, parse_json, read_yaml
from gridrel.language import tr
from gridrel.model.document import Document
from gridrel.problems import refusal

if TYPE_CHECKING:
    from gridrel.files.load_flow.draft import Draft
    from gridrel.files.load_flow.pandapower_tables import Net

__all__ = ["is_pandapower_net", "pandapower_document", "read_document", "read_table"]

_PANDAPOWER = re.compile(r'"_class"\s*:\s*"(pandapowerNet|DataFrame)"')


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
        from gridrel.files.load_flow.pandapower_tables import net_of_json

        return _from_net(net_of_json(text, document.file), document, options)
    if suffix in WORKBOOK_SUFFIXES:
        return _read_workbook(path, options)
    if suffix == ".dss":
        from gridrel.files.load_flow.opendss import opendss_draft

        return _completed(opendss_draft(path, options), options)
    if suffix in TEXT_SUFFIXES:
        remedy = tr("Name the folder that holds the tables.")
        raise refusal(tr("One CSV file is only one table."), remedy, file=str(path))
    remedy = tr("Give a .yaml, .json, .xlsx, .xls, .ods or .dss file, or a folder of CSV files.")
    raise refusal(tr("Unknown kind of file."), remedy, file=str(path))


def is_pandapower_net(source: object) -> bool:
    return isinstance(source, Mapping) and all(hasattr(source.get(name), "columns") for name in ("bus", "ext_grid"))


def pandapower_document(net: Mapping[str, Any], options: ReadOptions = DEFAULTS) -> Document:
    from gridrel.files.load_flow.pandapower_tables import net_of_python

    return _from_net(net_of_python(net), Document(), options)


def _read_workbook(path: Path, options: ReadOptions) -> Document:
    from gridrel.files.load_flow.pandapower_tables import net_of_sheets
    from gridrel.files.sheets import read_sheets
    from gridrel.files.workbook import workbook_document

    sheets, document = read_sheets(path), Document(file=str(path), files=[str(path)])
    if {"bus", "dtypes"} <= {sheet.title for sheet in sheets}:
        return _from_net(net_of_sheets(sheets, document.file), document, options)
    return workbook_document(sheets, document, options)


def _from_net(net: "Net", document: Document, options: ReadOptions) -> Document:
    from gridrel.files.load_flow.pandapower import pandapower_draft

    return _completed(pandapower_draft(net, document), options)


def _completed(draft: "Draft", options: ReadOptions) -> Document:
    from gridrel.files.load_flow.completion import completed

    data = None if options.data is None else read_document(options.data, replace(options, data=None))
    if data and data.is_load_flow:
        remedy = tr("Give --data a file with the tables 'types' and 'rules'.")
        raise refusal(tr("The data file is itself a load-flow model."), remedy, file=data.file)
    return replace(completed(draft, data), is_load_flow=True)
