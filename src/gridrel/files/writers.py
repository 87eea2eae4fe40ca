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
from gridrel.problems import refusal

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
    return json.dumps(value, ensure_ascii=not value.isprintable() and max(value) <= "\uffff")


def yaml_text(model: dict[str, Any], comment: str = "") -> str:
    """A model with one row on each line."""
    lines = [f"# {line}".rstrip() for line in comment.splitlines()]
    for name, section in model.items():
        if isinstance(section, list) and all(isinstance(row, dict) for row in section):
            lines += [f"{name}:", *(f"  - {_yaml_value(row)}" for row in section)]
        else:
            lines.append(f"{name}: {_yaml_value(section)}")
    return "\n".join(lines) + "\n"


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        value = ";".join(" ".join(item.values()) if isinstance(item, dict) else item for item in value)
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


def model_files(model: dict[str, Any], path: Path) -> dict[Path, str]:
    """The files that hold a model: YAML or JSON by the suffix, or CSV files in a folder where there is none."""
    suffix = path.suffix.lower()
    if suffix in (".yaml", ".yml"):
        return {path: yaml_text(model)}
    if suffix == ".json":
        return {path: json.dumps(model, indent=1, ensure_ascii=False) + "\n"}
    if suffix and not path.is_dir():
        remedy = tr("Use .yaml, .json, or a name without a suffix for a folder of CSV files.")
        raise refusal(tr("Unknown kind of file."), remedy, file=str(path))
    pairs = {key: model[key] for key in ("format", "name") if key in model} | model.get("settings", {})
    tables = {name: rows for name, rows in model.items() if isinstance(rows, list)}
    tables["settings"] = [{"key": key, "value": value} for key, value in pairs.items()]
    return {
        path / f"{name}.csv": csv_text(list(dict.fromkeys(key for row in rows for key in row)), rows)
        for name, rows in tables.items()
    }
