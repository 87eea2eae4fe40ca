"""Finds the messages in the source. `python -m tests.language.messages [PATH ...]` lists those without Russian text."""

import ast
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import polib

import gridrel
from gridrel.language import CATALOGUES

SOURCE = Path(gridrel.__file__).parent
_PROSE = re.compile(r"^[A-Z][a-z]{2,}\b|(?<![\w.-])[A-Za-z]{2,},? [a-z]{2,}\b")
_NOT_FOR_USERS = "# not a message"


@dataclass(frozen=True)
class Message:
    text: str
    plural: str | None
    place: str


def source_files(paths=(SOURCE,)):
    return sorted(file for path in map(Path, paths) for file in ([path] if path.is_file() else path.rglob("*.py")))


def _marked_arguments(node):
    name = getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""
    arguments = node.args[: {"tr": 1, "mark": 1, "tr_count": 2}[name]] if name in ("tr", "mark", "tr_count") else []
    return [argument for argument in arguments if isinstance(argument, ast.Constant)]


def marked(file):
    """The messages that a file passes to `tr`, `tr_count` or `mark`."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if texts := [argument.value for argument in _marked_arguments(node)]:
            yield Message(texts[0], texts[1] if len(texts) > 1 else None, f"{file}:{node.lineno}")


def unmarked(file):
    """Text that reads as English, and is neither a message, a docstring, nor on a line that says it is no message."""
    source = file.read_text(encoding="utf-8")
    tree, lines = ast.parse(source), source.split("\n")
    excused = set()
    for node in ast.walk(tree):
        excused.update(_marked_arguments(node))
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            excused.add(node.value)
        elif isinstance(node, ast.Assign | ast.AnnAssign | ast.Raise) and _NOT_FOR_USERS in lines[node.lineno - 1]:
            excused.update(ast.walk(node))
        for field in ("annotation", "returns"):  # forward references; help text inside Annotated is not excused
            if isinstance(hint := getattr(node, field, None), ast.Constant):
                excused.add(hint)
    for node in ast.walk(tree):
        is_prose = isinstance(node, ast.Constant) and isinstance(node.value, str) and _PROSE.search(node.value)
        if is_prose and node not in excused and _NOT_FOR_USERS not in lines[node.end_lineno - 1]:
            yield Message(node.value, None, f"{file}:{node.lineno}")


def russian_entries():
    return [entry for path in sorted((CATALOGUES / "ru").glob("*.po")) for entry in polib.pofile(str(path))]


if __name__ == "__main__":
    known = {entry.msgid for entry in russian_entries() if entry.translated()}
    for one in source_files(sys.argv[1:] or (SOURCE,)):
        for message in unmarked(one):
            print(f"{message.place}: not marked: {message.text[:70]!r}")
        for message in marked(one):
            if message.text not in known:
                print(f"{message.place}: no Russian text: {message.text!r}")
