"""Proves an optimum where the tree programme gives only a lower bound.

In each feeder, sets are taken in the order of their bounds and assessed, until no bound is below the best of them.
The feeders then share out the count. Only the feeders and counts that the answer may need are worked on.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridrel.methods.improve.goal import SAME, Chosen
from gridrel.methods.improve.tree_search import TreeSearch
from gridrel.model.elements import Indices


class GaveUpError(Exception):
    pass


class _Branch(NamedTuple):
    """The sets that hold all of `forced` and none of `banned`. `chosen` has the least bound among them."""

    bound: float
    chosen: Chosen
    forced: Chosen
    banned: Chosen


class _Share:
    """The search for the best set of one count in one feeder."""

    def __init__(self, tree: TreeSearch, vertices: Indices, chosen: Chosen, bound: float) -> None:
        self.tree, self.vertices = tree, vertices
        self.waiting = [_Branch(bound, chosen, (), ())] if chosen else []
        self.chosen, self.change = chosen, math.inf if chosen else 0.0

    @property
    def is_settled(self) -> bool:
        return not self.waiting or self.waiting[0].bound >= self.change - SAME * self.tree.trials.before

    @property
    def bound(self) -> float:
        return self.change if self.is_settled else self.waiting[0].bound

    def advance(self) -> None:
        """Assess the set with the least bound, and divide the rest of its branch."""
        trials, branch = self.tree.trials, self.waiting[0]
        change = trials.plan(branch.chosen).value - trials.before
        if change < self.change:
            self.chosen, self.change = branch.chosen, change
        if self.is_settled:
            return
        heapq.heappop(self.waiting)
        free = [number for number in branch.chosen if number not in branch.forced]
        for place, number in enumerate(free):
            trials.clock.check()
            forced, banned = (*branch.forced, *free[:place]), (*branch.banned, number)
            chosen, bound = self.tree.solve(self.vertices, len(branch.chosen), forced, banned)[-1]
            if bound < self.change:
                heapq.heappush(self.waiting, _Branch(bound, chosen, forced, banned))


def _allot(shares: list[list[_Share]], count: int) -> list[_Share]:
    """One share of each feeder, such that their counts add up and the sum of their bounds is least."""
    least, steps = np.append(0.0, np.full(count, np.inf)), []
    for own in shares:
        sums = np.full((min(len(own), count + 1), count + 1), np.inf)
        for taken, share in enumerate(own[: count + 1]):
            sums[taken, taken:] = least[: count + 1 - taken] + share.bound
        least = sums.min(axis=0)
        steps.append(sums.argmin(axis=0))
    allotted = []
    for own, step in zip(reversed(shares), reversed(steps), strict=True):
        allotted.append(own[step[count]])
        count -= int(step[count])
    return allotted


def optima(tree: TreeSearch, most: int, time_s: float) -> Iterator[tuple[Chosen, float]]:
    """The best set of each count up to `most`, with the change that it makes. Raises GaveUpError after `time_s`."""
    clock = tree.trials.clock
    until_left_s = clock.left_s - time_s
    shares = [
        [_Share(tree, vertices, chosen, bound) for chosen, bound in tree.solve(vertices, most)]
        for vertices in tree.independent_parts(most)
    ]
    for count in range(min(most, sum(len(own) - 1 for own in shares)) + 1):
        while unsettled := [share for share in _allot(shares, count) if not share.is_settled]:
            if clock.left_s < until_left_s:
                raise GaveUpError
            for share in unsettled:
                share.advance()
        allotted = _allot(shares, count)
        chosen = sorted(number for share in allotted for number in share.chosen)
        yield tuple(chosen), sum(share.change for share in allotted)
