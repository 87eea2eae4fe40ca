"""Probabilities on diagrams. Only products and sums occur, so each keeps its full relative precision."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrel.jit import Array
from gridrel.methods.logic.effort import run
from gridrel.methods.logic.function import Function
from gridrel.methods.logic.table import Diagram

Floats = NDArray[np.float64]


class Odds(NamedTuple):
    """The probabilities that something is true, and that it is false."""

    true: float
    false: float

    def swapped(self, swap: bool = True) -> "Odds":
        return Odds(self.false, self.true) if swap else self


def odds_by_level(inputs: Sequence[int], odds: Sequence[Odds]) -> Floats:
    """For level i: the probability of true at 2 i, and of false at 2 i + 1."""
    return np.array([share for variable in inputs for share in odds[variable]], float)


def edge_chances(diagram: Diagram, by_level: Floats) -> Floats:
    """The probability that each edge is true."""
    chances = np.empty(2 * diagram.size)
    run(_weigh, diagram.size, diagram.level, diagram.low, diagram.high, by_level, chances)
    return chances


def _weigh(level: Array, low: Array, high: Array, by_level: Array, chances: Array) -> None:
    chances[0], chances[1] = 1.0, 0.0
    for node in range(1, len(level)):
        true, false = by_level[2 * level[node]], by_level[2 * level[node] + 1]
        chances[2 * node] = true * chances[high[node]] + false * chances[low[node]]
        chances[2 * node + 1] = true * chances[high[node] ^ 1] + false * chances[low[node] ^ 1]


def variable_odds(function: Function, elements: Sequence[Odds]) -> list[Odds]:
    """The odds of every variable, given those of the elements."""
    odds = [*elements, *[Odds(0.0, 1.0)] * (function.variable_count - len(elements))]
    for variable, part in function.parts.items():
        chances = edge_chances(part.diagram, odds_by_level(part.inputs, odds))
        root = part.diagram.root
        odds[variable] = _tidied(float(chances[root]), float(chances[root ^ 1]))
    return odds


def _tidied(true: float, false: float) -> Odds:
    """The larger follows from the smaller with no loss, and then cannot round to above 1."""
    return Odds(true, 1 - true) if true < false else Odds(1 - false, false)


def function_odds(function: Function, odds: Sequence[Odds]) -> Odds:
    return (Odds(0.0, 1.0) if function.top is None else odds[function.top]).swapped(function.negated)
