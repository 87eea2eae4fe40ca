"""XML as a tree of tags that know their lines. No entity is ever expanded, and nothing is fetched."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.parsers import expat

from defusedxml.ElementTree import DefusedXMLParser

from gridrel.files.text import read_bytes, read_text
from gridrel.problems import InputError, quote, refusal

XML_LIMIT_MB = 32
NESTING_LIMIT = 100

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_REMARKS = ("label", "attributes")  # for people and for other programs; they change no number


@dataclass(slots=True, eq=False)
class Tag:
    kind: str
    attributes: dict[str, str]
    children: list["Tag"]
    file: str
    line: int

    def refusal(self, message: str, remedy: str) -> InputError:
        return refusal(message, remedy, file=self.file, line=self.line)

    def unsupported(self, remedy: str = "Remove it, or write it with supported constructs.") -> InputError:
        return self.refusal(f"The Open-PSA construct <{self.kind[:60]}> is not supported here.", remedy)

    def attribute(self, name: str) -> str:
        value = self.attributes.get(name, "").strip()
        if not value:
            raise self.refusal(f"<{self.kind}> has no {name}.", f'Add {name}="...".')
        return value

    def whole_number(self, name: str) -> int:
        text = self.attribute(name)
        if not re.fullmatch("[0-9]{1,9}", text):
            raise self.refusal(f"The {name} {quote(text)} is not a whole number.", "Correct it.")
        return int(text)

    def flag(self) -> bool:
        text = self.attribute("value")
        if text not in ("true", "false", "1", "0"):
            raise self.refusal(f"{quote(text)} is neither true nor false.", "Write true or false.")
        return text in ("true", "1")

    def only_child(self, what: str) -> "Tag":
        if len(self.children) != 1:
            named = f" {quote(self.attributes['name'])}" if "name" in self.attributes else ""
            message = f"<{self.kind}>{named} must hold one {what}, and holds {len(self.children)}."
            raise self.refusal(message, f"Give it exactly one {what}.")
        return self.children[0]

    def check_count(self, least: int, most: int | None = None) -> None:
        count = len(self.children)
        if count < least or (most is not None and count > most):
            wanted = f"{least} or more" if most is None else least if most == least else f"{least} to {most}"
            raise self.refusal(f"<{self.kind}> takes {wanted} arguments, and has {count}.", "Correct it.")


def read_xml(path: Path) -> Tag:
    """The root tag, without labels and attributes."""
    file, text = str(path), _decoded(path)
    parser: Any = DefusedXMLParser().parser
    trail = [Tag("", {}, [], file, 0)]

    def start(kind: str, attributes: dict[str, str]) -> None:
        tag = Tag(kind.rpartition("}")[2], attributes, [], file, parser.CurrentLineNumber)
        if len(trail) > NESTING_LIMIT:
            raise tag.refusal(f"Nesting is over the limit of {NESTING_LIMIT} levels.", "Use more gates.")
        if tag.kind not in _REMARKS:
            trail[-1].children.append(tag)
        trail.append(tag)

    def characters(data: str) -> None:
        if not data.isspace() and not any(tag.kind in _REMARKS for tag in trail):
            message = f"<{trail[-1].kind}> holds the loose text {quote(data.strip())}."
            raise trail[-1].refusal(message, 'Write a number as <float value="..."/>, a remark as <label>.')

    def doctype(name: str, system_id: str | None, public_id: str | None, has_subset: bool) -> None:
        if system_id or public_id or has_subset:
            message = "XML entities and document type definitions are not expanded."
            remedy = "Remove the <!DOCTYPE ...>, and write each entity out in full."
            raise refusal(message, remedy, file=file, line=parser.CurrentLineNumber)

    parser.ordered_attributes = False
    parser.DefaultHandlerExpand = parser.CommentHandler = parser.ProcessingInstructionHandler = None
    parser.StartElementHandler, parser.EndElementHandler = start, lambda kind: trail.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        message = f"Bad XML at column {error.offset + 1}: {expat.ErrorString(error.code)}."
        raise refusal(message, "Check the tags and quotes.", file=file, line=error.lineno) from error
    return trail[0].children[0] if trail[0].children else trail[0]


def _decoded(path: Path) -> str:
    data = read_bytes(path, XML_LIMIT_MB)
    declared = _DECLARED_ENCODING.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        try:
            text = data.decode(declared[1].decode())
        except (LookupError, ValueError) as error:
            message = f"The file cannot be read in its declared encoding, {declared[1].decode()}."
            raise refusal(message, "Save it as UTF-8.", file=str(path)) from error
    else:
        text = read_text(path, XML_LIMIT_MB)
    # Blank lines above the declaration are a common slip. Moving them below it keeps the line numbers.
    return re.sub(r"\A(\s+)(<\?xml[^>]*\?>)", r"\2\1", text)
