"""YAML and JSON files. Scalars stay text until their field types them, so `NO` and `010` are ids."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.files.text import USE_CSV, composed, read_text
from gridrel.language import tr
from gridrel.model.document import Document, NullWord, RawTable
from gridrel.model.renaming import rename_keys
from gridrel.problems import InputError, Problem, quote, refusal

YAML_LIMIT_MB = 64
JSON_LIMIT_MB = 256
NESTING_LIMIT = 20
ALIAS_LIMIT = 2_000_000  # values that aliases may add
COLUMN_LIMIT = 200  # different keys in the rows of one table

_NULL_WORDS = frozenset(("~", "", "null", "Null", "NULL"))  # not a message


class _Mapping(dict[str, Any]):
    """A mapping that knows its line, and near the top of the file those of its keys."""

    __slots__ = ("key_lines", "line")

    def __init__(self, line: int | None = None) -> None:
        self.line = line
        self.key_lines: dict[str, int] | None = None


def read_yaml(path: Path, options: ReadOptions = DEFAULTS) -> Document:
    document = Document(file=str(path), files=[str(path)])
    return _fill(document, read_tree(path, options, document))


def read_tree(path: Path, options: ReadOptions, document: Document) -> Any:
    """A YAML or JSON file as lists, mappings and text."""
    if path.suffix.lower() == ".json":
        text = read_text(path, JSON_LIMIT_MB, USE_CSV, encoding=options.encoding, assume=document.assume)
        return _json_tree(text, document)
    text = read_text(path, YAML_LIMIT_MB, USE_CSV, encoding=options.encoding, assume=document.assume)
    return _yaml_tree(text, document)


def parse_yaml(text: str) -> Document:
    document = Document()
    return _fill(document, _yaml_tree(text, document))


def _yaml_tree(text: str, document: Document) -> Any:
    path = document.file
    # Some writers put the end-of-document mark after every value that they dump. It carries nothing.
    text = re.sub(r"\n\.\.\. *(?=\n)", "\n", text)
    try:
        return _YamlTree(text, document).read()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, str(path)) from error
    except yaml.YAMLError as error:
        found = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, found.start()) + 1 if found else None
        raise refusal(
            tr("YAML does not allow a control character."), tr("Remove it."), file=str(path), line=line
        ) from error


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> InputError:
    mark = error.problem_mark or error.context_mark
    line, column = (mark.line + 1, mark.column + 1) if mark else (1, 1)
    message = tr("Bad YAML at column {column}: {reason}.", column=column, reason=error.problem)
    if error.context_mark and error.context_mark.line + 1 != line:
        message += " " + tr("That part begins on line {line}.", line=error.context_mark.line + 1)
    remedy = tr("Check the brackets, commas, quotes and indentation.")
    if re.match(r" *\t", "".join(text.split("\n", line)[line - 1 : line])):
        remedy = tr("Indent with spaces: YAML does not allow tabs there.")
    return refusal(message, remedy, file=file, line=line)


class _YamlTree:
    """Builds plain values from the parser's events, within the limits."""

    def __init__(self, text: str, document: Document) -> None:
        self.events: Iterator[Any] = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        self.document = document
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.value_count = 0
        self.aliased_count = 0

    def read(self) -> Any:
        tree = ""
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                later = self._value(next(self.events), 0)
                if tree and later:
                    raise self._refusal(
                        event, tr("The file holds a second YAML document."), tr("Keep one model a file.")
                    )
                tree = tree or later
        return tree

    def _refusal(self, event: Any, message: str, remedy: str) -> InputError:
        return refusal(message, remedy, file=self.document.file, line=event.start_mark.line + 1)

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        # A lone ! is refused too: YAML would drop it, and with it the negation in `works_when: ! a`.
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool|null|seq|map)", event.tag):
            raise self._refusal(
                event, tr("Unknown YAML tag {tag}.", tag=quote(event.tag)), tr("Put text that starts with ! in quotes.")
            )
        count_before = self.value_count
        self.value_count += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = NullWord(event.value) if event.value in _NULL_WORDS and event.implicit[0] else event.value
        elif depth >= NESTING_LIMIT:
            raise self._refusal(
                event, tr("Nesting is over the limit of {limit} levels.", limit=NESTING_LIMIT), tr("Flatten the file.")
            )
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(event, depth + 1)
        else:
            value = []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                value.append(self._value(item, depth + 1))
        if event.anchor:
            self.anchors[event.anchor] = (value, self.value_count - count_before)
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            message = tr("The alias {name} has no finished anchor before it.", name=quote("*" + event.anchor))
            raise self._refusal(event, message, tr("Put text that starts with * in quotes."))
        value, size = self.anchors[event.anchor]
        self.value_count += size
        self.aliased_count += size
        if self.aliased_count > ALIAS_LIMIT:
            message = tr("YAML aliases expand past the limit of {limit:,} values.", limit=ALIAS_LIMIT)
            raise self._refusal(event, message, tr("Share data through the table 'types'."))
        return value

    def _mapping(self, start: Any, depth: int) -> _Mapping:
        mapping = _Mapping(start.start_mark.line + 1)
        if depth <= 2:
            mapping.key_lines = {}
        merged: list[Any] = []
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, value = self._value(event, depth), self._value(next(self.events), depth)
            if not isinstance(key, str):
                raise self._refusal(event, tr("A key must be plain text."), tr("Check the brackets."))
            if key == "<<":
                merged += value if isinstance(value, list) else [value]
                continue
            key = str(key)
            if key in mapping:
                self.document.problems.append(_duplicate_key(key, self.document, event.start_mark.line + 1))
            mapping[key] = value
            if mapping.key_lines is not None:
                mapping.key_lines[key] = event.start_mark.line + 1
        for other in merged:
            if not isinstance(other, dict):
                raise self._refusal(start, tr("Only a mapping can be merged with <<."), tr("Point the alias at a row."))
            mapping.update({key: value for key, value in other.items() if key not in mapping})
        return mapping


def _duplicate_key(key: str, document: Document, line: int | None, row_id: Any = None) -> Problem:
    message = tr("Duplicate key {key}.", key=quote(key))
    if row_id:
        message = tr("Duplicate key {key} in the row with id {id}.", key=quote(key), id=quote(row_id))
    return Problem(message=message, remedy=tr("Keep one of them."), file=document.file, line=line, value=key)


def json_source(path: Path, options: ReadOptions) -> tuple[str, Document]:
    """A JSON file's text, and the empty document that it will fill."""
    document = Document(file=str(path), files=[str(path)])
    return read_text(path, JSON_LIMIT_MB, USE_CSV, encoding=options.encoding, assume=document.assume), document


def parse_json(text: str, document: Document) -> Document:
    return _fill(document, _json_tree(text, document))


def _json_tree(text: str, document: Document) -> Any:
    path = document.file

    def as_mapping(pairs: list[tuple[str, Any]]) -> _Mapping:
        mapping = _Mapping()
        for key, value in pairs:
            if key in mapping:
                document.problems.append(_duplicate_key(key, document, None, dict(pairs).get("id")))
            mapping[key] = _json_cell(value)
        return mapping

    too_deep = refusal(
        tr("Nesting is over the limit of {limit} levels.", limit=NESTING_LIMIT), tr("Flatten the file."), file=str(path)
    )
    try:
        tree = json.loads(
            text or "{}", object_pairs_hook=as_mapping, parse_float=str, parse_int=str, parse_constant=str
        )
    except json.JSONDecodeError as error:
        message = tr("Bad JSON at column {column}: {reason}.", column=error.colno, reason=error.msg)
        remedy = tr("Check the brackets, commas and quotes. JSON allows no comments and no last comma.")
        raise refusal(message, remedy, file=str(path), line=error.lineno) from error
    except RecursionError:
        raise too_deep from None
    if _nests_too_deep(tree):
        raise too_deep
    return tree


def _json_cell(value: Any) -> Any:
    if value is None:
        return NullWord("")
    if isinstance(value, str):
        return composed(value)  # an escape may hide an accent from the reading of the text
    return str(value).lower() if isinstance(value, bool) else value


def _nests_too_deep(tree: Any) -> bool:
    level = [tree]
    for _ in range(NESTING_LIMIT):
        children = (
            node.values() if isinstance(node, dict) else node for node in level if isinstance(node, dict | list)
        )
        level = [child for group in children for child in group if isinstance(child, dict | list)]
    return bool(level)


def _fill(document: Document, tree: Any) -> Document:
    if not tree or not isinstance(tree, _Mapping):
        message = tr("The file does not hold tables by name.") if tree else tr("The file is empty.")
        raise refusal(message, tr("'gridrel new' writes a model to start from."), file=document.file)
    document.lines.update(tree.key_lines or {})
    for name, section in tree.items():
        if isinstance(section, list) and any(isinstance(row, _Mapping) for row in section):
            section = table_of(document, name, section)
        elif isinstance(section, _Mapping):
            document.lines.update({f"{name}.{key}": line for key, line in (section.key_lines or {}).items()})
        document.sections[name] = section
    rename_keys(document)
    return document


def table_of(document: Document, name: str, items: list[Any]) -> RawTable:
    remedy = tr("Write each row as {example}.", example="'- {id: ..., ...}'")
    for number, item in enumerate(items, 1):
        if not isinstance(item, _Mapping):
            message = tr("Row {number}, {text}, has no named columns.", number=number, text=quote(item))
            document.problems.append(document.problem(name, message, remedy, table=name))
    rows = [item for item in items if isinstance(item, _Mapping)]
    if len({key for row in rows for key in row}) > COLUMN_LIMIT:
        message = tr("The table has more than {limit} different columns.", limit=COLUMN_LIMIT)
        raise InputError(document.problem(name, message, remedy, table=name))
    lines = [row.line or 0 for row in rows]
    return RawTable.from_rows(name, rows, document.file, lines if all(lines) else None)
