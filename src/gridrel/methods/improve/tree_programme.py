"""Dynamic programming: the best k vertices of a forest, where each one's worth depends on the nearest chosen above it.

It knows nothing of power networks. Vertices are numbered depth first.
"""

from collections.abc import Callable, Container

import numpy as np
from numpy.typing import NDArray

from gridrel.model.elements import Indices
from gridrel.model.failures import Floats

# Takes a vertex and its ancestors from the top down. Returns what choosing it adds: with none of them chosen, and
# then with each as the nearest one chosen.
Terms = Callable[[int, Indices], Floats]


def _merge(one: Floats, other: Floats, width: int) -> tuple[Floats, NDArray[np.int32] | None]:
    """The least sum for each count, and how many of them the second table gives. None means all of them."""
    if one.shape[1] == 1:
        return one + other, None
    width = min(width, one.shape[1] + other.shape[1] - 1)
    least = np.full((len(one), width), np.inf)
    taken = np.zeros(least.shape, np.int32)
    short, long = (other, one) if other.shape[1] <= one.shape[1] else (one, other)
    for count in range(short.shape[1]):
        sums = short[:, count, None] + long[:, : width - count]
        window = slice(count, count + sums.shape[1])
        is_less = sums < least[:, window]
        np.copyto(least[:, window], sums, where=is_less)
        np.copyto(taken[:, window], count if short is other else np.arange(sums.shape[1]), where=is_less)
    return least, taken


class TreeProgramme:
    """`least[k]` is the least sum of k vertices, with the `forced` among them, for k up to `most`.

    With `most` None there is one entry, the least sum of any number. A table has a row for each nearest chosen
    ancestor, and a column for each count in the subtree.
    """

    def __init__(self, parent: list[int], terms: Terms, most: int | None, forced: Container[int] = ()) -> None:
        self.forced = forced
        self.step = 0 if most is None else 1
        self.width = (most or 0) + 1
        self.children: list[list[int]] = [[] for _ in range(len(parent) + 1)]  # the last is above the roots
        self.is_taken: dict[int, NDArray[np.bool_]] = {}
        self.share: dict[int, NDArray[np.int32] | None] = {}
        path, below = np.zeros(len(parent), np.intp), [np.zeros((1, 1))]
        for vertex, above in enumerate([*parent, -1]):
            while len(below) > 1 and path[len(below) - 2] != above:
                depth = len(below) - 2
                done = int(path[depth])
                table = self._finish(done, below.pop(), terms(done, path[:depth]))
                below[-1], self.share[done] = _merge(below[-1], table, self.width)
            if vertex < len(parent):
                self.children[above].append(vertex)
                path[len(below) - 1] = vertex
                below.append(np.zeros((len(below) + 1, 1)))
        self.least: Floats = below[0][0]

    def _finish(self, vertex: int, below: Floats, term: Floats) -> Floats:
        width = min(self.width, below.shape[1] + self.step)
        left, taken = np.full((2, len(term), width), np.inf)
        if vertex not in self.forced:
            left[:, : below.shape[1]] = below[:-1]
        taken[:, self.step :] = term[:, None] + below[-1, : width - self.step]
        self.is_taken[vertex] = taken < left
        return np.asarray(np.minimum(left, taken))

    def vertices(self, count: int) -> list[int]:
        """Those that give `least[count]`."""
        found, waiting = [], [(-1, 0, count, 0)]
        while waiting:
            above, row, count, depth = waiting.pop()
            for vertex in reversed(self.children[above]):
                shares = self.share[vertex]
                own = count if shares is None else int(shares[row, count])
                count -= own
                if self.is_taken[vertex][row, own]:
                    found.append(vertex)
                    waiting.append((vertex, depth + 1, own - self.step, depth + 1))
                elif own or not self.step:
                    waiting.append((vertex, row, own, depth + 1))
        return found
