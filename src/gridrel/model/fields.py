"""How a column and a table are declared. Validation, templates and the reference page read these."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

LARGEST_NUMBER = 1e12  # far above real data, and low enough that no product of inputs overflows


class Holds(Enum):
    """What a column's cells hold."""

    NAME = "name"  # an id or a bus, read exactly as typed: even `null` is a name
    TEXT = "text"
    NUMBER = "number"
    FLAG = "flag"
    CHOICE = "choice"
    NAMES = "names"


@dataclass(frozen=True)
class Field:
    """One column."""

    name: str
    holds: Holds
    meaning: str
    unit: str = ""
    required: bool = False
    default: float | bool | str | None = None
    default_note: str = ""  # for a default that depends on other cells
    choices: tuple[str, ...] = ()
    minimum: float = 0.0
    maximum: float = LARGEST_NUMBER


@dataclass(frozen=True)
class TableSpec:
    """One table."""

    name: str
    meaning: str
    fields: tuple[Field, ...]

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}
