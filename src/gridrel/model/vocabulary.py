"""From names as people write them, in any case and spacing or in Russian, to the declared ones."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache

from gridrel.language import tr
from gridrel.model import schema, synonyms
from gridrel.model.fields import Holds
from gridrel.problems import quote

PAIR_TABLES = ("settings", "parameters", "definitions")  # their columns are `key` and `value`
NETWORK_TABLES = frozenset(("sources", "branches", "switches", "loads", "buses", "generators"))

# Every declared name with its synonyms, of which it may have none.
TABLES = dict.fromkeys(schema.TABLES, "") | synonyms.TABLES
COLUMNS = {name: "" for spec in schema.TABLES.values() for name in spec.by_name} | synonyms.COLUMNS
KEYS = {name: COLUMNS.get(name, "") for name in schema.SETTINGS.by_name} | synonyms.KEYS

KNOWN_UNITS = frozenset(synonyms.UNITS)
_FIELDS = schema.TYPES.by_name | schema.SETTINGS.by_name
UNIT_OF = {name: field.unit for name, field in _FIELDS.items() if field.unit in synonyms.UNITS} | {"rate": "1/year"}
NUMBER_COLUMNS = frozenset(
    {name for name, field in _FIELDS.items() if field.holds is Holds.NUMBER}
    | {"probability", "failure_probability", "rate", "value", "min_kv", "max_kv"}
)
NAME_COLUMNS = frozenset(("id", "bus", "from", "to", "type", "elements", "from_switch", "to_switch"))


def folded(text: str) -> str:
    """What is left of a name without its case, spaces and punctuation."""
    return re.sub(r"[^\w%#]|_", "", unicodedata.normalize("NFKC", text).casefold().replace("ё", "е"))


def plain_name(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())


@cache
def _words(alternatives: str) -> frozenset[str]:
    return frozenset(map(folded, alternatives.split("|"))) - {""}


def is_one_of(text: str, alternatives: str) -> bool:
    return folded(text) in _words(alternatives)


def _index(names: Mapping[str, str]) -> dict[str, str]:
    index = {word: name for name, others in names.items() for word in _words(f"{name}|{others}")}
    for name in names.keys() & UNIT_OF.keys():
        bases = _words(f"{name}|{names[name]}|{synonyms.WITH_UNIT_ONLY.get(name, name)}")
        index |= {base + unit: name for base in bases for unit in _words(synonyms.UNITS[UNIT_OF[name]])}
    return index


@cache
def _indexes() -> dict[str, dict[str, str]]:
    groups = {"table": TABLES, "key": KEYS, "column": COLUMNS, "choice": synonyms.CHOICES}
    return {group: _index(names) for group, names in groups.items()}


def table_name(text: str) -> str | None:
    return text if text in TABLES else _indexes()["table"].get(folded(text))


def key_name(text: str) -> str | None:
    return text if text in KEYS else _indexes()["key"].get(folded(text))


def column_name(text: str) -> str | None:
    if text in COLUMNS:
        return text
    name = _indexes()["column"].get(folded(text))
    # Written like a declared name, repair_hours is a slip to point out, and "Repair, hours" a heading.
    is_slip = name and re.fullmatch("[a-z_]+", text) and not is_one_of(text, f"{name}|{COLUMNS[name]}")
    return None if is_slip else name


def choice_name(text: str) -> str | None:
    return _indexes()["choice"].get(folded(text)) if text[:1].isalpha() else None


def is_unit_of(column: str, text: str) -> bool:
    return column in UNIT_OF and is_one_of(text, synonyms.UNITS[UNIT_OF[column]])


def unit_note(heading: str, name: str) -> str | None:
    """The assumption made where a heading other than the declared one gives no unit."""
    word = folded(heading)
    if name not in UNIT_OF or word.startswith(folded(name)):
        return None
    if any(word.endswith(unit) for unit in _words(synonyms.UNITS[UNIT_OF[name]])):
        return None
    return tr(
        "{heading} names no unit: it is read as {name}, in {unit}.",
        heading=quote(heading.strip()),
        name=name,
        unit=tr(UNIT_OF[name]),
    )


def is_remark(heading: str) -> bool:
    """Whether a column is there for people only."""
    return heading.lstrip().startswith("#") or is_one_of(heading, f"{synonyms.REMARKS}|{synonyms.LABELS}")
