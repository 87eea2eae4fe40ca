"""XML as a tree of tags that know their lines. No entity is ever expanded, and nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.parsers import expat

from defusedxml.ElementTree import DefusedXMLParser

from gridrel.files.text import read_bytes, read_text
from gridrel.language import tr
from gridrel.problems import InputError, quote, refusal

XML_LIMIT_MB = 32
NESTING_LIMIT = 100

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_REMARKS = ("label", "attributes")  # for people and for other programs; they change no number


@dataclass(slots=True, eq=False)
class Tag:
    kind: str
    attributes: dict[str, str]
    children: list[Tag]
    file: str
    line: int

    def refusal(self, message: str, remedy: str) -> InputError:
        return refusal(message, remedy, file=self.file, line=self.line)

    def unsupported(self, remedy: str = "") -> InputError:
        message = tr("The Open-PSA construct <{tag}> is not supported here.", tag=self.kind[:60])
        return self.refusal(message, remedy or tr("Remove it, or write it with supported constructs."))

    def attribute(self, name: str) -> str:
        value = self.attributes.get(name, "").strip()
        if not value:
            raise self.refusal(
                tr("<{tag}> has no {attribute}.", tag=self.kind, attribute=name),
                tr('Add {attribute}="...".', attribute=name),
            )
        return value

    def whole_number(self, name: str) -> int:
        text = self.attribute(name)
        if not re.fullmatch("[0-9]{1,9}", text):
            raise self.refusal(
                tr("The {attribute} {text} is not a whole number.", attribute=name, text=quote(text)), tr("Correct it.")
            )
        return int(text)

    def flag(self) -> bool:
        text = self.attribute("value")
        if text not in ("true", "false", "1", "0"):
            raise self.refusal(tr("{text} is neither true nor false.", text=quote(text)), tr("Write true or false."))
        return text in ("true", "1")

    def only_child(self) -> Tag:
        if len(self.children) != 1:
            tag = f"<{self.kind}> {quote(self.attributes['name'])}" if "name" in self.attributes else f"<{self.kind}>"
            message = tr("{tag} must hold one formula or value, and holds {count}.", tag=tag, count=len(self.children))
            raise self.refusal(message, tr("Give it exactly one."))
        return self.children[0]

    def check_count(self, least: int, most: int | None = None) -> None:
        count = len(self.children)
        if count < least or (most is not None and count > most):
            message = tr("<{tag}> has the wrong number of arguments: {count}.", tag=self.kind, count=count)
            if most is None:
                raise self.refusal(message, tr("Give it {least} or more.", least=least))
            raise self.refusal(message, tr("Give it {count}.", count=str(most) if most == least else f"{least}-{most}"))


def read_xml(path: Path, encoding: str | None, assume: Callable[[str], None]) -> Tag:
    """The root tag, without labels and attributes."""
    file, text = str(path), _decoded(path, encoding, assume)
    if not text.strip():
        raise refusal(tr("The file is empty."), tr("Give the file that holds the fault tree."), file=file)
    parser: Any = DefusedXMLParser().parser
    trail = [Tag("", {}, [], file, 0)]

    def start(kind: str, attributes: dict[str, str]) -> None:
        tag = Tag(kind.rpartition("}")[2], attributes, [], file, parser.CurrentLineNumber)
        if len(trail) > NESTING_LIMIT:
            raise tag.refusal(
                tr("Nesting is over the limit of {limit} levels.", limit=NESTING_LIMIT), tr("Use more gates.")
            )
        if tag.kind not in _REMARKS:
            trail[-1].children.append(tag)
        trail.append(tag)

    def characters(data: str) -> None:
        if not data.isspace() and not any(tag.kind in _REMARKS for tag in trail):
            message = tr("<{tag}> holds the loose text {text}.", tag=trail[-1].kind, text=quote(data.strip()))
            raise trail[-1].refusal(message, tr('Write a number as <float value="..."/>, a remark as <label>.'))

    def doctype(name: str, system_id: str | None, public_id: str | None, has_subset: bool) -> None:
        if system_id or public_id or has_subset:
            message = tr("XML entities and document type definitions are not expanded.")
            remedy = tr("Remove the <!DOCTYPE ...>, and write each entity out in full.")
            raise refusal(message, remedy, file=file, line=parser.CurrentLineNumber)

    parser.ordered_attributes = False
    parser.DefaultHandlerExpand = parser.CommentHandler = parser.ProcessingInstructionHandler = None
    parser.StartElementHandler, parser.EndElementHandler = start, lambda kind: trail.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        message = tr(
            "Bad XML at column {column}: {reason}.", column=error.offset + 1, reason=expat.ErrorString(error.code)
        )
        raise refusal(message, tr("Check the tags and quotes."), file=file, line=error.lineno) from error
    return trail[0].children[0] if trail[0].children else trail[0]


def _decoded(path: Path, encoding: str | None, assume: Callable[[str], None]) -> str:
    """Bytes that prove a form of Unicode overrule the declaration, which editors leave as it was on saving."""
    declared = _DECLARED_ENCODING.match(read_bytes(path, XML_LIMIT_MB))
    if encoding is None and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
        try:
            b"<?xml".decode(encoding, "ignore")
        except (LookupError, ValueError) as error:
            message = tr("The declared encoding {name} is not known.", name=quote(encoding))
            remedy = tr('Declare one such as encoding="UTF-8" or encoding="windows-1251".')
            raise refusal(message, remedy, file=str(path), line=1) from error
    text = read_text(path, XML_LIMIT_MB, encoding=encoding, assume=assume)
    # Blank lines above the declaration are a common slip. Moving them below it keeps the line numbers.
    return re.sub(r"\A(\s+)(<\?xml[^>]*\?>)", r"\2\1", text)
