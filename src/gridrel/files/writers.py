"""Models and tables as text."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from gridrel.files.csv_folder import GUARDED_TEXT
from gridrel.language import tr
from gridrel.problems import quote, refusal

_PLAIN_TEXT = re.compile(r"[^\W\d]([\w./ -]*[\w.])?")
_YAML_WORDS = frozenset(("true", "false", "yes", "no", "on", "off", "null", "y", "n"))


def _yaml_value(value: Any) -> str:
    """In a form that any YAML reader takes for the same value."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml_value, value)) + "]"
    if isinstance(value, float):
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(value))
    if not isinstance(value, str):
        return json.dumps(value)
    if _PLAIN_TEXT.fullmatch(value) and value.casefold() not in _YAML_WORDS:
        return value
    return "".join(map(_printable, json.dumps(value, ensure_ascii=False)))


def _printable(character: str) -> str:
    return character if character.isprintable() else f"\\U{ord(character):08x}"


def yaml_text(model: dict[str, Any], comment: str = "") -> str:
    """A model with one row on each line."""
    lines = ["# " + "".join(map(_printable, line)) if line else "#" for line in comment.splitlines()]
    for name, section in model.items():
        if isinstance(section, list) and all(isinstance(row, dict) for row in section):
            lines += [f"{name}:", *(f"  - {_yaml_value(row)}" for row in section)]
        elif name in ("parameters", "definitions"):
            lines += [f"{name}:", *(f"  {_yaml_value(key)}: {_yaml_value(value)}" for key, value in section.items())]
        else:
            lines.append(f"{name}: {_yaml_value(section)}")
    return "\n".join(lines) + "\n"


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str) and GUARDED_TEXT.match("'" + value.lstrip("\t\r\n ")):
        return "'" + value
    return value


def csv_text(columns: Sequence[str], rows: Iterable[dict[str, Any]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_csv_cell, columns))
    writer.writerows([_csv_cell(row.get(name, "")) for name in columns] for row in rows)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel assumes a legacy code page


def model_files(
    model: dict[str, Any], path: Path, *, assumptions: Sequence[str] = (), comments: str = ""
) -> dict[Path, str | bytes]:
    """The files that hold a model: by the suffix, or CSV files in a folder where there is none.

    `comments` is a YAML text of the same model, whose comments a workbook takes over.
    """
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix in (".yaml", ".yml"):
        listed = [tr("Assumed or ignored in reading"), *(f"- {one}" for one in assumptions)] if assumptions else []
        return {path: yaml_text(model, "\n".join(listed))}
    if suffix == ".json":
        return {path: json.dumps(model, indent=1, ensure_ascii=False) + "\n"}
    if suffix == ".xlsx":
        from gridrel.files.model_workbook import model_workbook

        tables = _as_tables(model, path)
        beside = dict(re.findall(r"^ +(\w+): [^#\n]*# (.*)", comments, re.MULTILINE))
        for row in tables.get("parameters", ()):
            row["#"] = beside.get(row["key"], "")
        blocks = re.findall(r"(?:^# .*\n)+", comments, re.MULTILINE)
        remarks = [block.replace("\n# ", " ").removeprefix("# ").strip() for block in blocks]
        return {path: model_workbook(tables, remarks, assumptions)}
    if suffix:
        remedy = tr("Use .yaml, .json or .xlsx, or a name without a suffix for a folder of CSV files.")
        raise refusal(tr("A model cannot be written to this kind of file."), remedy, file=str(path))
    return {
        path / f"{name}.csv": csv_text(list(dict.fromkeys(key for row in rows for key in row)), rows)
        for name, rows in _as_tables(model, path).items()
    }


def _as_tables(model: dict[str, Any], path: Path) -> dict[str, list[dict[str, Any]]]:
    """Tables have no top level and no lists: single values go to `settings`, and a list into one cell."""

    def cell(value: Any) -> Any:
        if not isinstance(value, list):
            return value
        for name in value:
            if ";" in name:
                message = tr("The name {name} holds a semicolon, which separates names in a cell.", name=quote(name))
                raise refusal(message, tr("Rename it, or write YAML or JSON."), file=str(path))
        return ";".join(value)

    tables: dict[str, list[dict[str, Any]]] = {}
    settings: list[dict[str, Any]] = []
    for name, section in model.items():
        if isinstance(section, dict):
            rows = [{"key": key, "value": value} for key, value in section.items()]
            (settings if name == "settings" else tables.setdefault(name, [])).extend(rows)
        elif isinstance(section, list) and all(isinstance(row, dict) for row in section):
            tables[name] = [{column: cell(value) for column, value in row.items()} for row in section]
        else:
            settings.append({"key": name, "value": cell(section)})
    return tables | {"settings": settings}
