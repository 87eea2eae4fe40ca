"""Minimal paths and cuts, kept as zero-suppressed diagrams: counted without listing, and listed best first."""

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gridrel.jit import Array
from gridrel.methods.logic.effort import Budget, run
from gridrel.methods.logic.function import Function, Part
from gridrel.methods.logic.probability import Odds, edge_chances, odds_by_level
from gridrel.methods.logic.table import Diagram, Edges, Table, variables
from gridrel.methods.logic.table_kernels import FALSE, TRUE, find_minimal_sets, run_program

_COST_OF_IMPOSSIBLE = 1e6  # far above -log of any product of probabilities that a float can hold
_FIRST_STAGE_SHARE = 0.125  # of the steps: the stages that follow have taken five to ninety times as many
_Chain = tuple[Any, Any] | None  # a list that shares its tail


@dataclass(frozen=True, eq=False)
class Family:
    """The minimal sets of elements that, set to `value` with all others opposite, give the function `value`."""

    function: Function
    value: bool
    diagrams: Mapping[int, Diagram]  # for each part, the minimal sets of inputs that change it from its start
    trivial_count: int | None = None  # 1 if the empty set does it, 0 if none does

    @cached_property
    def count(self) -> int:
        if self.trivial_count is not None:
            return self.trivial_count
        counts = [1] * self.function.variable_count
        for variable, diagram in self.diagrams.items():
            counts[variable] = _counted(diagram, [counts[one] for one in self.function.parts[variable].inputs])
        return counts[-1]

    def most_probable(self, chances: Sequence[float], most: int) -> list[tuple[int, ...]]:
        """Up to `most` sets, by falling product of their elements' chances."""
        if self.trivial_count is not None or not most:
            return [()] * min(most, self.trivial_count or 0)
        return _Search(self, chances).best(most)


def minimal_sets(function: Function, value: bool, monotone: bool, budget: Budget) -> Family:
    start = [not value] * function.element_count
    if function.top is None or function.value_at(start) == value:
        return Family(function, value, {}, int(function.value_at(start) == value))
    at_start = function.values_at(start)
    diagrams = {
        variable: _changing_sets(part, [at_start[one] for one in part.inputs], at_start[variable], monotone, budget)
        for variable, part in function.parts.items()
    }
    if sum(diagram.size for diagram in diagrams.values()) > budget.node_limit:
        raise budget.too_many_nodes()
    return Family(function, value, diagrams)


def _changing_sets(part: Part, start: list[bool], result: bool, monotone: bool, budget: Budget) -> Diagram:
    diagram = part.diagram
    reached = np.zeros(2 * diagram.size, np.uint8)
    run(_mark_edges, diagram.size, diagram.low, diagram.high, diagram.root, reached)
    edges = np.flatnonzero(reached[2:]).astype(np.int32) + 2
    starts_high = np.array([*start, False])[diagram.level]
    outside, inside = np.where(starts_high, (diagram.high, diagram.low), (diagram.low, diagram.high))
    values = np.zeros(len(reached), np.int32)
    values[TRUE], values[FALSE] = (FALSE, TRUE) if result else (TRUE, FALSE)
    table = Table(variables(diagram.level_count, with_nodes=False), budget)
    table.begin(values)
    table.finish(find_minimal_sets, edges, diagram.level, outside, inside, not monotone)
    return table.diagram(int(table.values[diagram.root]))


def _mark_edges(low: Array, high: Array, root: int, reached: Array) -> None:
    reached[root] = 1
    for edge in range(len(reached) - 1, 1, -1):
        if reached[edge]:
            reached[low[edge >> 1] ^ (edge & 1)] = 1
            reached[high[edge >> 1] ^ (edge & 1)] = 1


def _counted(diagram: Diagram, weights: list[int]) -> int:
    arrays = (diagram.level, diagram.low, diagram.high)
    if max(weights) < 2**53:
        rough = np.zeros(2 * diagram.size)
        rough[TRUE] = 1
        run(_count, diagram.size, *arrays, np.array(weights, float), rough)
        if rough[diagram.root] < 2**53:  # floats are whole numbers up to here
            return int(rough[diagram.root])
    exact = [1] + [0] * (2 * diagram.size - 1)
    _count(diagram.level.data, diagram.low.data, diagram.high.data, weights, exact)
    return exact[diagram.root]


def _count(level: Array, low: Array, high: Array, weights: Array, counts: Array) -> None:
    for node in range(1, len(level)):
        counts[2 * node] = counts[low[node]] + weights[level[node]] * counts[high[node]]


def _cheapest(level: Array, low: Array, high: Array, costs: Array, best: Array) -> None:
    for node in range(1, len(level)):
        best[2 * node] = min(best[low[node]], costs[level[node]] + best[high[node]])


class _Search:
    """Follows the cheapest branch to its end, and keeps each branch not taken for a later set."""

    def __init__(self, family: Family, chances: Sequence[float]) -> None:
        function = family.function
        # The small constant puts shorter sets first among equally probable ones.
        costs = [1e-12 - math.log(chance) if chance else _COST_OF_IMPOSSIBLE for chance in chances]
        self.costs = costs + [0.0] * (function.variable_count - len(costs))
        self.roots = {variable: diagram.root for variable, diagram in family.diagrams.items()}
        self.parts = {}
        for variable, diagram in family.diagrams.items():
            inputs = function.parts[variable].inputs
            best = np.zeros(2 * diagram.size)
            best[FALSE] = math.inf
            by_level = np.array([self.costs[one] for one in inputs])
            run(_cheapest, diagram.size, diagram.level, diagram.low, diagram.high, by_level, best)
            self.costs[variable] = float(best[diagram.root])
            self.parts[variable] = (inputs, diagram.level.data, diagram.low.data, diagram.high.data, best.data)

    def best(self, most: int) -> list[tuple[int, ...]]:
        top = len(self.costs) - 1
        serial = itertools.count(1)
        queue: list[tuple[float, int, _Chain, _Chain]] = [(self.costs[top], 0, None, ((top, self.roots[top]), None))]
        found: list[tuple[int, ...]] = []
        bound = math.inf
        while queue and len(found) < most:
            cost, _, chosen, pending = heapq.heappop(queue)
            while pending:
                (part, edge), rest = pending
                if edge == TRUE:
                    pending = rest
                    continue
                inputs, level, low, high, best = self.parts[part]
                variable, lower, upper = inputs[level[edge >> 1]], low[edge >> 1], high[edge >> 1]
                onward: _Chain = ((part, upper), rest)
                taking: tuple[_Chain, _Chain] = (
                    (chosen, ((variable, self.roots[variable]), onward))
                    if variable in self.roots
                    else ((variable, chosen), onward)
                )
                leaving: tuple[_Chain, _Chain] = (chosen, ((part, lower), rest))
                extra = self.costs[variable] + best[upper] - best[lower]
                (chosen, pending), other = (taking, leaving) if extra <= 0 else (leaving, taking)
                if cost + abs(extra) < bound:
                    heapq.heappush(queue, (cost + abs(extra), next(serial), *other))
            members = []
            while chosen:
                member, chosen = chosen
                members.append(member)
            found.append(tuple(sorted(members)))
            if len(queue) > 4 * most:
                queue = heapq.nsmallest(most, queue)
                bound = queue[-1][0]
        return found


def chances_of_a_set_with(family: Family, odds: Sequence[Odds], budget: Budget) -> list[float]:
    """For each element of a monotone function, the probability that a minimal set that holds it is complete.

    In `odds`, true means being as the members of a set are.
    """
    function = family.function
    # Each node takes at least two steps for every level below it.
    budget.check(sum(2 * int(np.sum(sets.level_count - sets.level)) for sets in family.diagrams.values()))
    rest_complete = [0.0] * function.variable_count
    if family.diagrams:
        rest_complete[-1] = 1.0
    for variable in reversed(list(family.diagrams)):
        inputs = function.parts[variable].inputs
        within = _rest_complete(family.diagrams[variable], odds_by_level(inputs, odds), budget)
        for one, chance in zip(inputs, within, strict=True):
            rest_complete[one] = chance * rest_complete[variable]
    return [odds[element].true * rest_complete[element] for element in range(function.element_count)]


def _rest_complete(sets: Diagram, by_level: Array, budget: Budget) -> list[float]:
    """For each level, the probability that the other members of some set that holds it are all true."""
    count = sets.level_count
    table = Table(variables(count), budget)
    singles = 2 * np.arange(count + 1, dtype=np.int32)
    # First what holds where some set below a node is complete; all levels share these.
    nodes = np.arange(1, sets.size, dtype=np.int32)
    references = np.array([TRUE, FALSE, *[0] * (2 * sets.size - 2)], np.int32)
    with budget.share(_FIRST_STAGE_SHARE):
        output = _run_unions(table, singles, sets, nodes, references)
    table.begin(np.concatenate((singles, output[references[2::2] >> 1] ^ 1)))
    complete = np.concatenate(([TRUE], 2 * (count + nodes)))
    chances = []
    for level in range(count):
        references[:] = FALSE
        here = np.flatnonzero(sets.level == level)
        references[2 * here] = complete[sets.high[here] >> 1]
        kept = table.values[: count + sets.size]
        values = _run_unions(table, kept, sets, nodes[sets.level[1:] < level], references)
        root = int(references[sets.root])
        union = table.diagram(int(values[root >> 1]) ^ (root & 1), keep_table=True)
        chances.append(float(edge_chances(union, by_level)[union.root]))
    return chances


def _run_unions(table: Table, given: Edges, sets: Diagram, nodes: Edges, references: Edges) -> Edges:
    """Work out low | (variable & high) for the nodes, and point their references at the results."""
    with_high = 2 * (len(given) + 2 * np.arange(len(nodes), dtype=np.int32))
    references[2 * nodes] = with_high + 3
    low, high = references[sets.low[nodes]], references[sets.high[nodes]]
    program = np.stack((2 * (sets.level[nodes] + 1), high, with_high + 1, low ^ 1), axis=1).ravel()
    values = np.concatenate((given, np.zeros(2 * len(nodes), np.int32)))
    needed_until = np.full(len(values), len(program), np.int32)
    table.begin(values, needed_until)
    table.finish(run_program, program)
    return table.values
