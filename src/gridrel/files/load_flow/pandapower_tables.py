"""The tables of a pandapower net as plain rows.

Its files are read as data. pandapower's own loader imports and calls the classes that a file names.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gridrel.language import tr
from gridrel.problems import InputError, refusal

if TYPE_CHECKING:
    from gridrel.files.sheets import Sheet

Rows = dict[Any, dict[str, Any]]  # by index; empty cells are left out


@dataclass(frozen=True)
class Net:
    name: str
    tables: dict[str, Rows]


def net_of_python(net: Mapping[str, Any]) -> Net:
    tables = {}
    for name, frame in net.items():
        if hasattr(frame, "columns") and _is_input(name):
            cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
            tables[name] = _rows(name, frame.index.tolist(), list(frame.columns), cells, None)
    return Net(str(net.get("name") or ""), tables)


def net_of_json(text: str, file: str | None) -> Net:
    try:
        content = json.loads(text)
        content = _decoded(content.get("_object", content))
        tables = {}
        for name, entry in content.items():
            if isinstance(entry, dict) and entry.get("_class") in ("DataFrame", "GeoDataFrame") and _is_input(name):
                tables[name] = _frame_rows(name, entry, file)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        message = tr("The pandapower file is damaged ({reason}).", reason=str(error)[:100])
        raise refusal(message, tr("Save the net again with pandapower.to_json."), file=file) from error
    return Net(content["name"] if isinstance(content.get("name"), str) else "", tables)


def net_of_sheets(sheets: Sequence["Sheet"], file: str | None) -> Net:
    """As `pandapower.to_excel` saves it: the index is the first column."""
    tables = {}
    for sheet in sheets:
        if sheet.flaws and _is_input(sheet.title):
            message = tr("The sheet {name} holds errors, or formulas without stored values.", name=sheet.title)
            raise refusal(message, tr("Save the net again with pandapower.to_json."), file=file)
        if sheet.rows and _is_input(sheet.title):
            header, *rows = ([_whole(cell) for cell in row] for row in sheet.rows)
            rows = [row for row in rows if any(cell != "" for cell in row)]
            tables[sheet.title] = _rows(
                sheet.title, [row[0] for row in rows], header[1:], [row[1:] for row in rows], file
            )
    about = next(iter(tables.pop("parameters", {}).values()), {})
    return Net(str(about.get("name", "")), tables)


def _is_input(name: str) -> bool:
    return not name.startswith(("res_", "_")) and not name.endswith(("std_types", "dtypes"))


def _decoded(value: Any) -> Any:
    return json.loads(value) if isinstance(value, str) else value


def _whole(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _frame_rows(name: str, entry: dict[str, Any], file: str | None) -> Rows:
    frame = _decoded(entry["_object"])
    if "features" in frame:  # a table of geopandas
        return {int(one["id"]): one["properties"] | {"geo": one["geometry"]} for one in frame["features"]}
    if entry.get("orient", "split") == "split":
        index = [tuple(key) if isinstance(key, list) else key for key in frame["index"]]
        return _rows(name, index, frame["columns"], frame["data"], file)
    keys = list(next(iter(frame.values()), ()))
    index = [int(key) if key.isdigit() else key for key in keys]
    return _rows(name, index, list(frame), [[cells[key] for cells in frame.values()] for key in keys], file)


def _rows(name: str, index: list[Any], columns: list[Any], cells: list[list[Any]], file: str | None) -> Rows:
    if len(set(index)) < len(index):
        if name in ("bus", "line", "trafo", "trafo3w"):
            message = tr("An index occurs twice in the pandapower table {name}.", name=name)
            raise refusal(message, tr("Give each row an index of its own."), file=file)
        index = list(range(len(index)))  # nothing refers to these rows
    return {
        key: {str(column): cell for column, cell in zip(columns, row, strict=True) if not _is_empty(cell)}
        for key, row in zip(index, cells, strict=True)
    }


def _is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell) or (isinstance(cell, float) and math.isnan(cell))
