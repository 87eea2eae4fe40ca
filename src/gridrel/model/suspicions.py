"""Warnings: what is legal in a network, but probably not meant."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel.language import localized, mark, tr, tr_count
from gridrel.model import graph, grid, schema
from gridrel.model.cells import Table
from gridrel.model.elements import Elements
from gridrel.model.failures import OPEN_CIRCUIT, Failures
from gridrel.model.grid import Layout
from gridrel.problems import Problem, did_you_mean, quote

_MOST_OF_A_KIND = 5
_PER_HOUR_BELOW = 1e-5  # real equipment fails more often than once in 100,000 years
# The largest usual value of a column, and the slip that would explain a larger one.
_LARGEST_USUAL = {
    "failure_rate": (50.0, mark("Rates are per year: is it a time between failures, or a percentage?")),
    "failure_rate_per_km": (2.0, mark("Is it per 100 km?")),
    "temporary_rate_per_km": (5.0, mark("Is it per 100 km?")),
    "repair_h": (schema.HOURS_PER_YEAR, mark("Times are in hours: is it in minutes or seconds?")),
    "maintenance_h": (schema.HOURS_PER_YEAR, mark("Times are in hours: is it in minutes or seconds?")),
    "switching_h": (14.0, mark("Times are in hours: is it in minutes?")),
    "length_km": (1000.0, mark("Is it in metres?")),
    "average_mw": (2000.0, mark("Is it in kW?")),
}


def suspicions(declared: dict[str, Table], elements: Elements, layout: Layout, failures: Failures) -> Iterator[Problem]:
    for table in declared.values():
        yield from _odd_units(table)
    yield from _unused_data(declared, elements)
    yield from _loops(elements, layout)
    yield from _uncleared_faults(elements, layout, failures)
    yield from _dead_equipment(elements, layout)
    yield from _odd_protection(elements, layout)
    yield from _storms(declared)
    if not len(failures.faults.rate):
        file = declared["branches"].origin.file
        yield Problem(message=tr("Nothing can fail, so every index is 0."), remedy=tr("Give failure rates."), file=file)


def _storms(declared: dict[str, Table]) -> Iterator[Problem]:
    """One warning for the network. A simulation, which does follow storms, knows it by its column."""
    for table in declared.values():
        if "storm_factor" in table.columns and (rows := np.flatnonzero(table["storm_factor"] > 1)).size:
            message = tr("Storms bring failures together, and all methods but simulation understate such overlaps.")
            yield table.problem(rows[0], message, tr("Compare with 'gridrel simulate'."), column="storm_factor")
            return


def _few(where: NDArray[Any], warn: Callable[[int], Problem]) -> Iterator[Problem]:
    """Warnings for the first few places that a mask marks. The last says how many more there are."""
    places = np.flatnonzero(where)
    for number, place in enumerate(places[:_MOST_OF_A_KIND].tolist(), 1):
        problem = warn(place)
        if number == _MOST_OF_A_KIND < len(places):
            more = tr_count(
                "The same holds in {count:,} more place.",
                "The same holds in {count:,} more places.",
                len(places) - number,
            )
            problem = replace(problem, remedy=f"{problem.remedy} {more}")
        yield problem


def _cells(table: Table, column: str, where: NDArray[Any], message: str, remedy: str) -> Iterator[Problem]:
    """`message` and `remedy` are not yet translated. The message may show the cell as {value}."""

    def warn(row: int) -> Problem:
        value = table[column][row]
        shown = f"{value:g}" if isinstance(value, float) else None
        return table.problem(row, tr(message, value=localized(shown or "")), tr(remedy), column=column, value=shown)

    return _few(where[: table.origin.size], warn)


def _odd_units(table: Table) -> Iterator[Problem]:
    for column, values in table.columns.items():
        if column in _LARGEST_USUAL:
            largest, hint = _LARGEST_USUAL[column]
            yield from _cells(table, column, values > largest, mark("{value} is unusually large."), hint)
        if column in ("failure_rate", "failure_rate_per_km"):
            tiny = (values > 0) & (values < _PER_HOUR_BELOW)
            yield from _cells(
                table, column, tiny, mark("{value} is unusually small."), mark("Rates are per year: is it per hour?")
            )


def _unused_data(declared: dict[str, Table], elements: Elements) -> Iterator[Problem]:
    tables = elements.tables
    for spec in schema.EQUIPMENT:
        table = tables[spec.name]
        has_length = table.given("length_km")
        remedy = (
            mark("Give length_km.")
            if spec is schema.BRANCHES
            else mark("Only branches have a length: use the plain rate.")
        )
        for column in ("failure_rate_per_km", "temporary_rate_per_km"):
            unused = (table[column] > 0) & ~has_length & (table["in_service"] == 1)
            yield from _cells(
                table, column, unused, mark("The rate per km counts for nothing without a length."), remedy
            )
        unused = (table["repair_h"] == 0) & ((table["failure_rate"] > 0) | (table["failure_rate_per_km"] > 0))
        yield from _cells(
            table, "repair_h", unused, mark("With no repair time its failures are momentary."), mark("Check it.")
        )
    loads, switches, listed = tables["loads"], tables["switches"], declared["switches"]
    no_energy = (loads["peak_mw"] > 0) & (loads["average_mw"] == 0)
    yield from _cells(
        loads, "average_mw", no_energy, mark("It has a peak but no average load."), mark("Energy comes from this.")
    )
    too_low = loads["peak_mw"] < loads["average_mw"]
    yield from _cells(
        loads, "peak_mw", too_low, mark("The peak, {value}, is below the average."), mark("Are the two swapped?")
    )
    is_closed = switches["normally_open"][: listed.size] == 0
    idle = is_closed & ((listed["auto_transfer"] > 0) | (listed["transfer_probability"] < 1))
    yield from _cells(
        listed, "normally_open", idle, mark("It has the data of a tie, but is closed."), mark("Write true if open.")
    )
    idle = (listed["fuse_saving"] == 1) & (switches["kind"][: listed.size] != grid.RECLOSER)
    yield from _cells(listed, "fuse_saving", idle, mark("Only a recloser saves fuses."), mark("Make it a recloser."))
    types, branches = tables["types"], tables["branches"]
    is_open = np.append(types["normally_open"] == 1, np.zeros(len(schema.SWITCH_KINDS), bool))
    opened = np.bincount(elements.ends.branch[is_open[elements.ends.type_row]], minlength=branches.size) > 0
    message = mark("Its end switch is closed, although the type is normally open.")
    yield from _cells(branches, "id", opened, message, mark("List a tie in the table 'switches'."))


def _at(elements: Elements, where: NDArray[np.bool_], message: str, remedy: str) -> Iterator[Problem]:
    return _few(where, lambda element: elements.problem(element, message, remedy))


def _loops(elements: Elements, layout: Layout) -> Iterator[Problem]:
    """One warning for all the loops. In a switchyard, known by its coded lines, they are meant."""
    tree = layout.grid
    closing = tree.chord_near[(tree.chord_tie < 0) & (tree.chord_near > tree.chord_far)]
    if closing.size and not np.isin(elements.tables["branches"]["code"], ("L", "Л")).any():
        nodes = np.where(tree.kind[closing] == grid.SOURCE, tree.parent[closing], closing)
        element = layout.element_at[nodes[0]]
        message = tr("It lies in a closed loop, or on a closed path between two sources.")
        if closing.size > 1:
            message += " " + tr("The network has {count:,} such loops.", count=closing.size)
        yield elements.problem(element, message, tr("If the network is run radially, make a switch normally_open."))


def _uncleared_faults(elements: Elements, layout: Layout, failures: Failures) -> Iterator[Problem]:
    tree, faults, members = layout.grid, failures.faults, failures.fault_members
    passes = (tree.kind == grid.PIECE) | (tree.kind == grid.DISCONNECTOR) & (tree.flags & grid.TIE == 0)
    near = grid.near_ends(tree)
    joined = passes[near] & passes[tree.neighbours]
    cell = graph.components(len(passes), near[joined], tree.neighbours[joined])
    exposed = passes & np.isin(cell, cell[tree.neighbours[tree.kind[near] == grid.SOURCE]])
    shorting = members.cause[faults.mode[members.row] != OPEN_CIRCUIT]
    shorting = shorting[shorting < elements.count]
    uncleared = np.zeros(elements.count, bool)
    uncleared[shorting] = exposed[layout.node_of[shorting]]
    uncleared[elements.span["buses"]] = False  # the source's own breaker is what guards its busbar
    # A switchyard's coded line has a source to itself, whose own breaker is the one at the line's far end.
    branches = elements.span["branches"]
    uses = np.bincount(np.concatenate(list(elements.bus_of.values())), minlength=len(elements.bus_names))
    is_far_end = np.isin(np.arange(len(uses)), elements.bus_of["sources", "bus"]) & (uses == 2)
    has_own_source = is_far_end[elements.bus_of["branches", "from"]] | is_far_end[elements.bus_of["branches", "to"]]
    uncleared[branches] &= ~(has_own_source & elements.codes()[branches].astype(bool))
    message = tr("No switch clears a fault on it, so the fault trips the source.")
    remedy = tr("Add the breaker, recloser or fuse that protects it.")
    yield from _at(elements, uncleared, message, remedy)


def _dead_equipment(elements: Elements, layout: Layout) -> Iterator[Problem]:
    tree = layout.grid
    reach = graph.components(len(tree.kind), tree.island[tree.tie_from], tree.island[tree.tie_to])
    unreachable = (layout.node_of >= 0) & (reach[tree.island[layout.node_of]] != 0)
    unreachable[elements.span["switches"]] = False
    generators = elements.span["generators"]
    unreachable[generators] = layout.node_of[generators] >= layout.supplied
    listed = elements.tables["buses"].size
    unreachable[listed : elements.span["buses"].stop] = False
    uses = np.bincount(np.concatenate(list(elements.bus_of.values())), minlength=len(elements.bus_names))

    def warn(element: int) -> Problem:
        remedy = tr("Check the bus names.")
        if element < listed:
            remedy = did_you_mean(elements.ids[element], elements.bus_names[listed:], remedy)
        elif generators.start <= element < generators.stop:
            bus = elements.bus_of["generators", "bus"][element - generators.start]
            if uses[bus] == 1:
                remedy = did_you_mean(elements.bus_names[bus], np.delete(elements.bus_names, bus), remedy)
        return elements.problem(element, tr("It is not connected to a source."), remedy)

    yield from _few(unreachable, warn)
    for table, column in (("sources", "bus"), ("switches", "from"), ("switches", "to")):
        yield from _loose_ends(elements, table, column, uses[elements.bus_of[table, column]] == 1)


def _loose_ends(elements: Elements, table: str, column: str, is_loose: NDArray[np.bool_]) -> Iterator[Problem]:
    def warn(row: int) -> Problem:
        name = elements.tables[table][column][row]
        remedy = did_you_mean(name, (other for other in elements.bus_names if other != name), tr("Check its name."))
        message = tr("Nothing else is connected to the bus {name}.", name=quote(name))
        return elements.tables[table].problem(row, message, remedy, column=column, value=name)

    return _few(is_loose, warn)


def _odd_protection(elements: Elements, layout: Layout) -> Iterator[Problem]:
    tree = layout.grid
    nodes = np.arange(len(tree.kind))

    def nearest_above(is_wanted: NDArray[np.bool_]) -> NDArray[np.intp]:
        return (-graph.least_above(np.where(is_wanted, -nodes, 0), tree.parent)).astype(np.intp)

    def warn_at(is_odd: NDArray[np.bool_], message: str, remedy: str) -> Iterator[Problem]:
        return _at(elements, np.append(is_odd, False)[layout.node_of], message, remedy)

    feeds = (tree.kind == grid.GENERATOR) & (tree.flags & grid.FEEDS_FAULTS > 0)
    if feeds.any():
        message = tr("It feeds faults, so it blows the fuse in its way whatever its size: currents are not computed.")
        remedy = tr("Set feeds_faults to false if it is an inverter, or too small for that.")
        yield from warn_at(feeds & (nearest_above(tree.kind == grid.FUSE) > 0), message, remedy)
    sectionalizers = (tree.kind == grid.SECTIONALIZER) & (nodes < layout.supplied)
    if sectionalizers.any():
        recloses = tree.flags[nearest_above(tree.kind <= grid.RECLOSER)] & grid.RECLOSES > 0
        message = tr(
            "A sectionalizer needs a dead time, but the next breaker does not reclose. It is assumed to give one."
        )
        yield from warn_at(sectionalizers & ~recloses, message, tr("Set recloses on that breaker."))
