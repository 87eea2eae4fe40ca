"""The user's reliability data for a load-flow model: types, the rules that match them to elements, and rows."""

import fnmatch
import functools
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from gridrel.files.load_flow.draft import TABLES, Item
from gridrel.language import mark, tr
from gridrel.model import schema
from gridrel.model.cells import Table, check_required, parse_table
from gridrel.model.document import Document, RawTable
from gridrel.model.fields import Field, Holds, TableSpec
from gridrel.model.resolve import flatten_types
from gridrel.problems import InputError, Problem, did_you_mean, quote

KM_PER_UNIT = {
    "mi": 1.609344,
    "kft": 0.3048,
    "km": 1.0,
    "m": 1e-3,
    "ft": 3.048e-4,
    "in": 2.54e-5,
    "cm": 1e-5,
    "mm": 1e-6,
}

RULES = TableSpec(
    "rules",
    mark("Each element gets the type of the first rule whose conditions it meets."),
    (
        Field("type", Holds.TEXT, mark("The row of `types` that the elements get."), required=True),
        Field("table", Holds.CHOICE, mark("The elements' table."), choices=TABLES),
        Field("kind", Holds.CHOICE, mark("The elements' kind."), choices=schema.BRANCH_KINDS + schema.SWITCH_KINDS),
        Field("id", Holds.TEXT, mark("The elements' id, with * and ? as wildcards.")),
        Field("std_type", Holds.TEXT, mark("Their standard type or line code, with * and ? as wildcards.")),
        Field("min_kv", Holds.NUMBER, mark("The lowest rated voltage, in kV.")),
        Field("max_kv", Holds.NUMBER, mark("The highest rated voltage, in kV.")),
    ),
)
_OWN_SETTINGS = TableSpec(
    "settings",
    "",
    (
        Field("typical_protection", Holds.FLAG, ""),
        Field("length_unit", Holds.CHOICE, "", choices=tuple(KM_PER_UNIT)),
    ),
)
_KV_MARGIN = 1e-3  # OpenDSS's voltages come from ratios: 0.208 kV is 12.47 * 0.12 / 7.2


@dataclass(frozen=True)
class Rule:
    type: str
    table: str = ""
    kind: str = ""
    id: str = ""
    std_type: str = ""
    min_kv: float = -math.inf
    max_kv: float = math.inf

    def matches(self, item: Item) -> bool:
        if self.table not in ("", item.table) or self.kind not in ("", item.cells.get("kind")):
            return False
        if not self.min_kv * (1 - _KV_MARGIN) <= (item.kv or 0) <= self.max_kv * (1 + _KV_MARGIN):
            return False
        if item.kv is None and self.max_kv < math.inf:
            return False
        if self.id and not any(map(_matcher(self.id), (item.id, item.name, item.full_name))):
            return False
        return not self.std_type or bool(item.std_type and _matcher(self.std_type)(item.std_type))


@functools.lru_cache(maxsize=4096)
def _matcher(pattern: str) -> Callable[[str], Any]:

    return re.compile(fnmatch.translate(pattern.replace("[", "[[]")), re.IGNORECASE).match


class Data:
    """A checked data file. `rest` is all of it that a network's own file could hold."""

    def __init__(self, document: Document) -> None:
        problems: list[Problem] = []
        document.check_sections((*schema.SECTIONS, RULES.name), problems)
        sections = {name: section for name, section in document.sections.items() if name != RULES.name}
        sections["settings"], own = _split_settings(document.pairs("settings", problems), problems)
        self.rest = replace(document, sections=sections)
        self.typical_protection: bool | None = own.get("typical_protection")
        self.length_unit: str | None = own.get("length_unit")
        tables = {
            name: parse_table(document.table(name, problems), spec, problems) for name, spec in schema.TABLES.items()
        }
        check_required(tables["types"], problems)
        self.types = {row.pop("id", ""): row for row in flatten_types(tables["types"], problems).plain_rows()}
        self.rows = {name: tables[name].plain_rows() for name in TABLES}
        self.rules = self._rules(parse_table(document.table(RULES.name, problems), RULES, problems), problems)
        if problems:
            raise InputError(*problems)
        self._type_named = {name.casefold(): name for name in self.types}

    def _rules(self, table: Table, problems: list[Problem]) -> list[Rule]:
        rules = []
        for number, row in enumerate(table.plain_rows()):
            if row.get("type") not in self.types:
                message = (
                    tr("Unknown type {name}.", name=quote(row["type"])) if "type" in row else tr("A value is required.")
                )
                remedy = did_you_mean(row.get("type", ""), self.types, tr("Add it to the table 'types'."))
                problems.append(table.problem(number, message, remedy, column="type"))
                continue
            kind = self.types[row["type"]].get("kind", "")
            if not row.keys() & {"table", "kind", "id", "std_type"}:
                row["kind"] = kind
            rule = Rule(**row)
            rule = replace(rule, table=rule.table or _table_of(rule.kind or kind))
            if not (rule.table or rule.id or rule.std_type):
                message = tr("The rule does not say which elements it is for.")
                problems.append(table.problem(number, message, tr("Give it a table or a kind.")))
            rules.append(rule)
        return rules

    def type_for(self, item: Item) -> tuple[str | None, Rule | None]:
        """By the first rule that matches; else the type that is named as its standard type, or as its kind."""
        for rule in self.rules:
            if rule.matches(item):
                return rule.type, rule
        names = (item.std_type.casefold() if item.table == "branches" else "", item.cells.get("kind", ""))
        return next((self._type_named[name] for name in names if name in self._type_named), None), None


def _table_of(kind: str) -> str:
    return "branches" if kind in schema.BRANCH_KINDS else "switches" if kind else ""


def _split_settings(pairs: RawTable, problems: list[Problem]) -> tuple[RawTable, dict[str, Any]]:
    """A network's settings, and those that only say how a load-flow model is read."""
    own: dict[str, Any] = {}
    kept = []
    for row, (key, value) in enumerate(zip(pairs.columns["key"], pairs.columns["value"], strict=True)):
        if key in _OWN_SETTINGS.by_name:
            raw = RawTable("settings", 1, {key: [value]}, pairs.file, pairs.lines and [pairs.lines[row]])
            own |= parse_table(raw, _OWN_SETTINGS, problems).plain_rows()[0]
        else:
            kept.append(row)
    columns = {name: [cells[row] for row in kept] for name, cells in pairs.columns.items()}
    lines = pairs.lines and [pairs.lines[row] for row in kept]
    return replace(pairs, size=len(kept), columns=columns, lines=lines), own
