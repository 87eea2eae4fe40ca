"""What is wrong with an input, where it is, and how to mend it."""

import difflib
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any

from gridrel.language import tr

_MOST_CANDIDATES = 20_000  # keeps "did you mean" quick on a network of any size
_LONGEST_QUOTE = 60
# Cyrillic letters, and the Latin ones that look like them, if only as capitals.
_TO_LATIN = str.maketrans("авекмнорстух", "abekmhopctyx")  # not a message


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One error or warning. The fields that locate it are None where they do not apply."""

    message: str
    remedy: str = ""
    file: str | None = None
    line: int | None = None
    table: str | None = None
    row: int | None = None
    id: str | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line is not None:
            place.append(tr("line {number}", number=self.line))
        if self.table:
            place.append(f"{self.table} {quote(self.id)}" if self.id else self.table)
        if self.row is not None and self.line is None:
            place.append(tr("row {number}", number=self.row))
        if self.column:
            place.append(self.column)
        text = f"{self.message} {self.remedy}".strip()
        return f"{', '.join(place)}: {text}" if place else text

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


class InputError(ValueError):
    """Input that is refused. `problems` holds every error that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(message: str, remedy: str = "", **place: Any) -> InputError:
    """An error with a single problem."""
    return InputError(Problem(message=message, remedy=remedy, **place))


def quote(text: object) -> str:
    """A user's text in quotes, cut short if it is long."""
    shown = str(text)
    return f"'{shown[:_LONGEST_QUOTE]}...'" if len(shown) > _LONGEST_QUOTE else f"'{shown}'"


def did_you_mean(word: str, candidates: Iterable[str], otherwise: str = "") -> str:
    """A remedy that names the candidate nearest to `word`, or `otherwise` if none is near."""
    by_folded = {name.casefold(): name for name in islice(candidates, _MOST_CANDIDATES)}
    if word.casefold() not in by_folded:
        look = word.casefold().translate(_TO_LATIN)
        for folded, name in by_folded.items():
            if folded.translate(_TO_LATIN) == look:
                return tr("Did you mean {name}? Latin and Cyrillic letters are mixed up.", name=quote(name))
    nearest = difflib.get_close_matches(word[:200].casefold(), by_folded, n=1)
    return tr("Did you mean {name}?", name=quote(by_folded[nearest[0]])) if nearest else otherwise
