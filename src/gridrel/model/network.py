"""The checked network that every method takes."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from gridrel.language import tr
from gridrel.model import resolve, schema, validation
from gridrel.model.cells import Table, check_required, parse_table
from gridrel.model.display import notebook_html
from gridrel.model.document import FORMAT, Document, from_python
from gridrel.model.elements import Elements, Indices
from gridrel.model.failures import build_failures
from gridrel.model.feeders import find_feeders
from gridrel.model.grid import build_layout
from gridrel.model.suspicions import suspicions
from gridrel.problems import InputError, Problem

# An error in one of these columns leaves the connections unknown, so supply cannot be judged.
_WIRING_COLUMNS = frozenset(("bus", "from", "to", "normally_open", "in_service"))


class Network:
    """A power network, checked when it is made and not changed afterwards.

    Each keyword is a section of the network file: `name`, `settings` (a dict), or a table, given as a
    list of dicts or as a data frame. Raises InputError with every error found.

    `name`, `warnings`, `assumptions` and `to_dict` are public; the other attributes are internal.
    """

    def __init__(self, **sections: Any) -> None:
        self._build(from_python(sections))

    @classmethod
    def from_document(cls, document: Document) -> Self:
        network = cls.__new__(cls)
        network._build(document)
        return network

    def _build(self, document: Document) -> None:
        problems: list[Problem] = []
        document.check_sections(schema.SECTIONS, problems)
        self.name = document.text("name", problems)
        self.file = document.file
        self.files = tuple(document.files)
        self.assumptions: tuple[str, ...] = tuple(getattr(document, "assumptions", ()))
        self.declared_settings = resolve.parse_settings(document, problems)
        self.settings = resolve.settings_of(self.declared_settings)
        self.declared = {
            name: parse_table(document.table(name, problems), spec, problems) for name, spec in schema.TABLES.items()
        }
        self.elements = self._resolve(problems)
        self.tables = self.elements.tables
        validation.check_rows(self.elements, problems)
        self.struck = validation.struck_elements(self.elements, problems)
        if not np.any(self.tables["sources"]["in_service"] == 1):
            message = tr("The network has no source in service.")
            problems.append(document.problem("sources", message, tr("Add one: {id: grid, bus: ...}."), table="sources"))
        elif not any(problem.column in _WIRING_COLUMNS or problem.table is None for problem in problems):
            self.layout = build_layout(self.elements, self.settings.switching_h)
            validation.check_supply(self.elements, self.layout, problems)
        if problems:
            raise InputError(*sorted(problems, key=lambda p: (p.file or "", p.line or 0, p.table or "", p.row or 0)))
        self._derive_arrays()
        self.warnings = tuple(suspicions(self.declared, self.elements, self.layout, self.failures))

    def _derive_arrays(self) -> None:
        self.failures = build_failures(self.elements, self.layout, self.struck)
        self.feeders = find_feeders(self.elements, self.layout)
        others = (self.tables["common_causes"]["id"], np.array(self.failures.group_names, object))
        self.cause_ids = np.concatenate([self.elements.ids, *others])
        kinds = np.repeat(np.array(["common_causes", "maintenance_groups"], object), [len(ids) for ids in others])
        self.cause_tables = np.append(self.elements.table_names, kinds)

    def with_cells(self, cells: Mapping[tuple[str, str], tuple[Any, Any]], taken_out: Indices | None = None) -> Self:
        """Internal: a copy in which some rows of each (table, column) have other values. It is not checked again."""
        changed = copy.copy(self)
        changed.tables = tables = dict(self.tables)
        for (name, column), (rows, new_values) in cells.items():
            values = tables[name][column].copy()
            values[rows] = new_values
            tables[name] = replace(tables[name], columns=tables[name].columns | {column: values})
        changed.elements = Elements(tables, self.elements.ends, taken_out)
        changed.layout = build_layout(changed.elements, self.settings.switching_h)
        changed._derive_arrays()
        return changed

    def edited(self, declared: dict[str, Table]) -> Self:
        """Internal: the network with other declared tables, which the caller vouches for. It has no `feeders`.

        Types may be added, but none may change.
        """
        changed = copy.copy(self)
        changed.__dict__.pop("feeders", None)
        changed.declared = declared
        same = [name for name in declared if declared[name] is self.declared[name] and name != "switches"]
        changed.elements = changed._resolve([], {name: self.tables[name] for name in same})
        changed.tables = changed.elements.tables
        changed.struck = validation.struck_elements(changed.elements, [])
        changed.layout = build_layout(changed.elements, self.settings.switching_h)
        changed.failures = build_failures(changed.elements, changed.layout, changed.struck)
        return changed

    def _resolve(self, problems: list[Problem], done: dict[str, Table] | None = None) -> Elements:
        """`done` holds the tables that are resolved already, if the network was checked before."""
        known = done or {}
        if done is None:
            check_required(self.declared["types"], problems)
        types = known.get("types") or resolve.flatten_types(self.declared["types"], problems)
        tables = {}
        for name, declared in self.declared.items():
            if name != "types":
                tables[name] = known.get(name) or resolve.with_types(declared, types, problems)
                if done is None:
                    check_required(tables[name], problems)
        switches, ends = resolve.with_end_switches(tables["switches"], tables["branches"], types, problems)
        tables["switches"] = resolve.with_switch_defaults(switches, self.settings)
        tables = {name: known.get(name) or resolve.with_defaults(table) for name, table in tables.items()}
        loads = tables["loads"]
        peak_mw = np.where(loads.given("peak_mw"), loads["peak_mw"], loads["average_mw"])
        tables["loads"] = replace(loads, columns=loads.columns | {"peak_mw": peak_mw})
        return Elements(tables | {"types": types}, ends)

    def to_dict(self) -> dict[str, Any]:
        """The model as it was given, in plain values. `Network(**network.to_dict())` is the same network."""
        content: dict[str, Any] = {
            "format": FORMAT,
            "name": self.name,
            "settings": self.declared_settings.plain_rows()[0],
        }
        content |= {name: table.plain_rows() for name, table in self.declared.items()}
        return {name: section for name, section in content.items() if section}

    def cause_name(self, cause: int) -> str:
        """An element, a common cause or a maintenance group, as a user refers to it."""
        return self.elements.reference(cause) if cause < self.elements.count else str(self.cause_ids[cause])

    _repr_html_ = notebook_html

    def __repr__(self) -> str:
        sizes = ", ".join(f"{table.size} {name}" for name, table in self.declared.items() if table.size)
        return f"<Network {self.name!r}: {sizes}>"
