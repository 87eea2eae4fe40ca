"""What a user may say about how files are read."""

import os
from dataclasses import dataclass

from gridrel.language import tr
from gridrel.problems import quote, refusal

_DECIMAL_MARKS = {"comma": "comma", ",": "comma", "point": "point", "dot": "point", ".": "point"}


@dataclass(frozen=True)
class ReadOptions:
    data: str | os.PathLike[str] | None = None  # reliability data for a load-flow model
    encoding: str | None = None  # of text that is not Unicode
    decimal: str | None = None  # "comma" or "point": settles numbers such as 1,250

    def __post_init__(self) -> None:
        if self.decimal is not None:
            if self.decimal.casefold() not in _DECIMAL_MARKS:
                raise refusal(tr("Unknown decimal mark {name}.", name=quote(self.decimal)), tr("Use comma or point."))
            object.__setattr__(self, "decimal", _DECIMAL_MARKS[self.decimal.casefold()])
        if self.encoding is not None:
            try:
                b"text".decode(self.encoding, "ignore")
            except (LookupError, ValueError) as error:
                remedy = tr("Use a name such as cp1251, cp1252, utf-8 or utf-16.")
                raise refusal(tr("Unknown encoding {name}.", name=quote(self.encoding)), remedy) from error


DEFAULTS = ReadOptions()
