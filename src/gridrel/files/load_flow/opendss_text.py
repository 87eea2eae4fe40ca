"""The text of OpenDSS scripts: their words, and the files that they name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

_VALUE = r""""[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:[^\s,=!/]|/(?!/))+"""
_PARAMETER = re.compile(rf"\s*(?:(!|//|$)|(?:([^\s,=!\"'(\[{{]*)\s*=\s*)?({_VALUE})?\s*,?)")
_CLOSING = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}
_VARIABLE = re.compile(r"@[^.^]+")


class Parameter(NamedTuple):
    name: str  # "" where it is given by its position
    text: str  # with its quotes or brackets

    @property
    def value(self) -> str:
        return self.text[1:-1] if self.text[:1] in _CLOSING else self.text


def statements(text: str) -> Iterator[tuple[int, str]]:
    """The lines with their numbers, less block comments, which begin only at the start of a line."""
    in_comment = False
    for number, line in enumerate(text.split("\n"), 1):
        in_comment = in_comment or line.lstrip().startswith("/*")
        if in_comment:
            in_comment = "*/" not in line
        elif line.strip():
            yield number, line


def parameters(line: str, variables: Mapping[str, str]) -> list[Parameter]:
    """Up to a comment. A quote that is left open runs to the end of the line, as in OpenDSS."""
    found = []
    position = 0
    while (match := _PARAMETER.match(line, position)) and match[1] is None:
        name, text, position = match[2] or "", match[3] or "", match.end()
        if text[:1] in _CLOSING and (len(text) == 1 or text[-1] != _CLOSING[text[0]]):
            text += _CLOSING[text[0]]
        parameter = Parameter(name, text)
        if (variable := _VARIABLE.match(parameter.value)) and variable[0].lower() in variables:
            rest = parameter.value[variable.end() :]
            meaning = Parameter("", variables[variable[0].lower()])
            parameter = Parameter(name, quoted(meaning.value + rest) if rest else meaning.text)
        found.append(parameter)
    return found


def quoted(value: str) -> str:
    """As one word for the engine."""
    if re.fullmatch(r"""[^\s,=!/"'(\[{]+""", value):
        return value
    opening = next((sign for sign, closing in _CLOSING.items() if closing not in value), '"')
    return opening + value.replace(_CLOSING[opening], "") + _CLOSING[opening]


def expanded(word: str, names: Sequence[str]) -> str | None:
    """OpenDSS takes the beginning of a name for the first name that begins so. `names` are in lower case."""
    word = word.lower()
    return word if word in names else next((name for name in names if word and name.startswith(word)), None)


def located(name: str, folder: Path) -> tuple[Path | None, bool]:
    """A path as Windows would find it, and whether a leading part had to be dropped.

    A full path of another computer is looked for by its last parts, in `folder` and in those above it.
    """
    name = name.strip().replace("\\", "/")
    parts = [part for part in name.split("/") if part]
    if not re.match(r"[A-Za-z]:|/", name):
        return _in_any_case(folder, parts), False
    if not name.startswith("//") and Path(name).is_absolute():  # a share is not asked for: it may be anywhere
        found = _in_any_case(Path(Path(name).anchor), list(Path(name).parts[1:]))
        if found:
            return found, False
    for first in range(1, len(parts)):
        for start in (folder, *(folder.parents if first < len(parts) - 1 else ())):
            if found := _in_any_case(start, parts[first:]):
                return found, True
    return None, False


def _in_any_case(path: Path, parts: list[str]) -> Path | None:
    try:
        for part in parts:
            if not (path / part).exists():
                alike = [entry.name for entry in path.iterdir() if entry.name.casefold() == part.casefold()]
                if len(alike) != 1:
                    return None
                part = alike[0]
            path = path / part
    except (OSError, ValueError):
        return None
    return path
