"""How the function's probability depends on each element."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridrel.jit import Array, inline
from gridrel.methods.logic.effort import Budget, TooLargeError, run
from gridrel.methods.logic.function import Function, Part
from gridrel.methods.logic.probability import Floats, Odds, edge_chances, function_odds, odds_by_level
from gridrel.methods.logic.table_kernels import mixed

_CANCELLING = 1e-5  # a difference below this share of its terms has lost five digits
_FIRST_STEPS = 20_000
_LARGEST_CACHE = 2**22


class Influence(NamedTuple):
    """The odds of the function with a variable held true and held false, and the slope between them."""

    if_true: Odds
    if_false: Odds
    slope: float


def influences(function: Function, odds: Sequence[Odds], budget: Budget) -> tuple[list[Influence], bool]:
    """The influence of each element, and whether the smallest slopes too have their relative precision."""
    whole = function_odds(function, odds)
    found = [Influence(whole, whole, 0.0)] * function.variable_count
    if function.top is not None:
        certain = Odds(1.0, 0.0).swapped(function.negated)
        found[function.top] = Influence(certain, certain.swapped(), -1.0 if function.negated else 1.0)
    all_precise = True
    for variable in reversed(list(function.parts)):
        part, outer = function.parts[variable], found[variable]
        held, slopes, precise = _within_part(part, odds_by_level(part.inputs, odds), budget)
        all_precise &= precise
        outcomes = (held.reshape(-1, 2, 2) @ np.array([outer.if_true, outer.if_false])).tolist()
        used = set(part.used_inputs)
        for one, (if_true, if_false), slope in zip(part.inputs, outcomes, slopes.tolist(), strict=True):
            if one in used:
                found[one] = Influence(Odds(*if_true), Odds(*if_false), slope * outer.slope + 0.0)
    return found[: function.element_count], all_precise


def _within_part(part: Part, by_level: Floats, budget: Budget) -> tuple[Floats, Floats, bool]:
    diagram, count = part.diagram, len(part.inputs)
    arrays = (diagram.level, diagram.low, diagram.high, by_level, edge_chances(diagram, by_level))
    reach, held, slopes, scales = np.zeros(2 * diagram.size), np.zeros(4 * count), *np.zeros((2, count))
    run(_flow, 8 * diagram.size, *arrays, diagram.root, reach, np.zeros(4 * count), held, slopes, scales)
    doubtful = np.append(np.abs(slopes) < _CANCELLING * scales, False)
    if not doubtful.any():
        return held, slopes, True
    nodes = np.flatnonzero(doubtful[diagram.level])
    steps = _FIRST_STEPS
    while True:
        slots = min(1 << steps.bit_length(), _LARGEST_CACHE)
        cache = (np.zeros(slots, np.int64), np.zeros(slots))
        stacks = (np.zeros(3 * count + 3, np.int64), np.zeros(count + 1))
        gaps = np.zeros(len(nodes))
        if run(_find_gaps, steps, *arrays, nodes, gaps, *cache, *stacks, steps):
            shares = (reach[2 * nodes] - reach[2 * nodes + 1]) * gaps
            return held, np.where(doubtful[:-1], np.bincount(diagram.level[nodes], shares, count), slopes), True
        try:
            budget.spend(steps)
        except TooLargeError:
            return held, slopes, False
        steps *= 8


@inline
def _pass_over(skipped: Array, first: int, end: int, true: float, false: float) -> None:
    """Add to a range of levels, in a segment tree: adding and later subtracting would lose small sums."""
    first += len(skipped) // 4
    end += len(skipped) // 4
    while first < end:
        if first & 1:
            skipped[2 * first] += true
            skipped[2 * first + 1] += false
        if end & 1:
            skipped[2 * end - 2] += true
            skipped[2 * end - 1] += false
        first, end = (first + 1) >> 1, end >> 1


def _flow(
    level: Array,
    low: Array,
    high: Array,
    by_level: Array,
    chances: Array,
    root: int,
    reach: Array,
    skipped: Array,
    held: Array,
    slopes: Array,
    scales: Array,
) -> None:
    """Send probability from the root down. `held` gets, for each level, the odds with it true and false."""
    reach[root] = 1.0
    _pass_over(skipped, 0, level[root >> 1], chances[root], chances[root ^ 1])
    for edge in range(len(reach) - 1, 1, -1):
        weight, at = reach[edge], level[edge >> 1]
        if weight == 0:
            continue
        upper, lower = high[edge >> 1] ^ (edge & 1), low[edge >> 1] ^ (edge & 1)
        for side in range(2):
            child = lower if side else upper
            held[4 * at + 2 * side] += weight * chances[child]
            held[4 * at + 2 * side + 1] += weight * chances[child ^ 1]
            onward = weight * by_level[2 * at + side]
            reach[child] += onward
            _pass_over(skipped, at + 1, level[child >> 1], onward * chances[child], onward * chances[child ^ 1])
        if chances[upper] + chances[lower] > 1:
            upper, lower = lower ^ 1, upper ^ 1
        slopes[at] += weight * (chances[upper] - chances[lower])
        scales[at] += weight * (chances[upper] + chances[lower])
    for at in range(len(slopes)):
        cell = at + len(slopes)
        while cell:
            for outcome in range(4):
                held[4 * at + outcome] += skipped[2 * cell + (outcome & 1)]
            cell >>= 1


def _find_gaps(
    level: Array,
    low: Array,
    high: Array,
    by_level: Array,
    chances: Array,
    nodes: Array,
    gaps: Array,
    keys: Array,
    answers: Array,
    stack: Array,
    sums: Array,
    steps: int,
) -> bool:
    """P(high) - P(low) of each node. Where the two nearly cancel, follow both down until they part."""
    for index in range(len(nodes)):
        f, g, depth = int(high[nodes[index]]), int(low[nodes[index]]), 0
        while True:
            upper, lower = (g ^ 1, f ^ 1) if chances[f] + chances[g] > 1 else (f, g)
            gap = chances[upper] - chances[lower]
            if f != g and abs(gap) < _CANCELLING * (chances[upper] + chances[lower]):
                slot = mixed(f, g, 0) & (len(keys) - 1)
                if keys[slot] != f << 31 | g:
                    steps -= 1
                    if steps < 0:
                        return False
                    stack[3 * depth], stack[3 * depth + 1], stack[3 * depth + 2] = f, g, 0
                    sums[depth] = gap = 0.0
                    depth += 1
                else:
                    gap = answers[slot]
            while depth:
                f, g, sides_done = stack[3 * depth - 3], stack[3 * depth - 2], stack[3 * depth - 1]
                at = min(level[f >> 1], level[g >> 1])
                if sides_done:
                    sums[depth - 1] += by_level[2 * at + sides_done - 1] * gap
                if sides_done < 2:
                    stack[3 * depth - 1] += 1
                    if level[f >> 1] == at:
                        f = (low[f >> 1] if sides_done else high[f >> 1]) ^ (f & 1)
                    if level[g >> 1] == at:
                        g = (low[g >> 1] if sides_done else high[g >> 1]) ^ (g & 1)
                    break
                depth -= 1
                slot = mixed(f, g, 0) & (len(keys) - 1)
                keys[slot] = f << 31 | g
                answers[slot] = gap = sums[depth]
            if not depth:
                break
        gaps[index] = gap
    return True
