"""Errors that no single cell shows: those between cells, rows and tables."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel.language import tr
from gridrel.model import failures, graph
from gridrel.model.cells import Table
from gridrel.model.elements import Elements
from gridrel.model.grid import Layout
from gridrel.problems import InputError, Problem, did_you_mean, quote

_MOST_SUGGESTIONS = 20
_NO_DIGITS = re.compile(r"\D")


def check_rows(elements: Elements, problems: list[Problem]) -> None:
    """Check what each row needs beside its required columns."""
    found = [
        *_missing_times(elements),
        *_same_bus_at_both_ends(elements),
        *_taken_switch_ids(elements),
        *(problem for table in elements.tables.values() for problem in _bad_codes(table)),
    ]
    # A cell or type that could not be read is reported once, and not again for the gap that it leaves.
    unread = {(problem.table, problem.row, problem.column) for problem in problems}
    problems += [
        problem
        for problem in found
        if not {(problem.table, problem.row, problem.column), (problem.table, problem.row, "type")} & unread
    ]


def _missing_times(elements: Elements) -> list[Problem]:
    found = []
    for element in np.flatnonzero((elements.rate("failure_rate") > 0) & np.isnan(elements.column("repair_h"))):
        message = tr("{name} has a failure rate but no repair time.", name=quote(elements.ids[element]))
        found.append(
            elements.problem(element, message, tr("Give repair_h, in the row or its type."), column="repair_h")
        )
    _, group, rate, hours = failures.maintenance(elements)
    for index in np.flatnonzero((rate > 0) & np.isnan(hours)):
        element = index if index < elements.count else np.argmax(group == index - elements.count)
        message = tr("{name} has a maintenance rate but no maintenance time.", name=quote(elements.ids[element]))
        remedy = tr("Give maintenance_h, in the row or its type.")
        found.append(elements.problem(element, message, remedy, column="maintenance_h"))
    return found


def _same_bus_at_both_ends(elements: Elements) -> list[Problem]:
    found = []
    for name in ("branches", "switches"):
        table = elements.tables[name]
        for row in np.flatnonzero(elements.bus_of[name, "from"] == elements.bus_of[name, "to"]):
            if bus := table["to"][row]:
                message = tr("Both its ends are on the bus {bus}.", bus=quote(bus))
                found.append(table.problem(row, message, tr("Correct one of them."), column="to", value=bus))
    return found


def _taken_switch_ids(elements: Elements) -> list[Problem]:
    switches = elements.tables["switches"]
    listed = switches["id"][: elements.listed_switches].tolist()
    taken = set(listed).intersection(switches["id"][elements.listed_switches :].tolist())
    remedy = tr("Rename this one, or remove the from_switch or to_switch.")
    return [
        switches.problem(
            row, tr("Duplicate id {name}: a branch's end switch has it.", name=quote(name)), remedy, value=name
        )
        for row, name in enumerate(listed)
        if name in taken
    ]


def _bad_codes(table: Table) -> list[Problem]:
    """A code with a digit or a space in it would make '1T 1L' unreadable."""
    if "code" not in table.columns:
        return []
    codes = table["code"][: table.origin.size]
    bad = {code for code in set(codes.tolist()) if re.search(r"^\d|\s", code)}
    return [
        table.problem(
            row,
            tr("{code} is no code.", code=quote(code)),
            tr("Use a letter, such as T or L."),
            column="code",
            value=code,
        )
        for row, code in enumerate(codes.tolist() if bad else ())
        if code in bad
    ]


def struck_elements(elements: Elements, problems: list[Problem]) -> list[list[int]]:
    """The elements of each common cause."""
    table = elements.tables["common_causes"]
    struck: list[list[int]] = []
    for row, references in enumerate(table["elements"]):
        struck.append([])
        for reference in references:
            try:
                struck[-1].append(elements.find_element(reference))
            except InputError as error:
                why = error.problems[0]
                problems.append(table.problem(row, why.message, why.remedy, column="elements", value=reference))
    return struck


def check_supply(elements: Elements, layout: Layout, problems: list[Problem]) -> None:
    loads = elements.tables["loads"]
    dark = layout.load_rows[(layout.load_node < 0) | (layout.load_node >= layout.supplied)]
    if not dark.size:
        return
    bus_nodes = layout.node_of[elements.span["buses"]]
    live_names = elements.bus_names[(bus_nodes >= 0) & (bus_nodes < layout.supplied)]
    uses = np.bincount(np.concatenate(list(elements.bus_of.values())))
    misspelt = _misspelt_ends(elements, layout, uses, live_names)
    for number, row in enumerate(dark):
        bus, name = elements.bus_of["loads", "bus"][row], loads["bus"][row]
        remedy = tr("Check the bus names, open switches and in_service on its way to a source.")
        problem = loads.problem(
            row,
            tr("The load has no supply: no closed path leads from a source to the bus {name}.", name=quote(name)),
            remedy,
        )
        if uses[bus] == 1 and number < _MOST_SUGGESTIONS:
            suggestion = did_you_mean(name, live_names, tr("Check its name."))
            remedy = tr("Nothing else is connected to that bus.") + " " + suggestion
        elif bus in misspelt:
            remedy = f"{misspelt[bus]} {remedy}"
        problems.append(replace(problem, remedy=remedy, column="bus", value=name))


def _misspelt_ends(elements: Elements, layout: Layout, uses: NDArray[Any], live_names: NDArray[Any]) -> dict[int, str]:
    """A hint for each load's bus that is joined to a loose end with nearly the name of a live bus."""
    is_dark = layout.node_of >= layout.supplied
    first, second = elements.links()
    is_closed = np.ones(elements.count, bool)
    is_closed[elements.span["switches"]] = elements.tables["switches"]["normally_open"] == 0
    joined = is_closed[first] & is_closed[second]
    part = graph.components(elements.count, first[joined], second[joined])[elements.span["buses"]]
    remedies: dict[int, str] = {}
    ends = [
        (elements.tables[table]["id"][row], buses[row])
        for (table, column), buses in elements.bus_of.items()
        if column in ("from", "to")
        for row in np.flatnonzero((uses[buses] == 1) & is_dark[buses])[:_MOST_SUGGESTIONS]
    ]
    # Where buses are numbered, every dead end is nearly the name of another: the digits must agree.
    by_digits: dict[str, list[str]] = {}
    for name in live_names.tolist() if ends else ():
        by_digits.setdefault(_NO_DIGITS.sub("", name), []).append(name)
    for element, bus in ends:
        name = elements.bus_names[bus]
        if suggestion := did_you_mean(name, by_digits.get(_NO_DIGITS.sub("", name), ())):
            found = tr(
                "{element} ends at the bus {name}, and nothing else does.", element=quote(element), name=quote(name)
            )
            remedies.setdefault(part[bus], f"{found} {suggestion}")
    return {bus: remedies[part[bus]] for bus in elements.bus_of["loads", "bus"].tolist() if part[bus] in remedies}
