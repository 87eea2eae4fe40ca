"""Plain graph algorithms on arrays. They know nothing of power networks."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrel.jit import Array, as_lists, compiled, inline, is_loaded

COMPILE_FROM_NODES = 30_000  # below this, Python is done before Numba has started
Indices = NDArray[np.intp]


class Forest(NamedTuple):
    """A depth-first forest. Except for `order`, which lists the vertices, positions in it name them."""

    order: Indices
    parent: Indices  # -1 for a root
    end: Indices  # a subtree is the positions from its root up to this one
    low: Indices  # the earliest position that a subtree reaches by an edge outside the forest


def _run(function: Callable[..., None], results: int, *arrays: Any) -> None:
    """Run a kernel that writes into its first `results` arrays."""
    if len(arrays[0]) >= COMPILE_FROM_NODES or is_loaded(function):
        compiled(function)(*arrays)
        return
    lists = [as_lists(array) for array in arrays]
    function(*lists)
    for array, values in zip(arrays[:results], lists, strict=False):
        array[:] = values


def starts(sorted_keys: NDArray[Any], key_count: int) -> Indices:
    """Where each key's run begins in a sorted array, and last where they all end."""
    begins = np.zeros(key_count + 1, np.intp)
    np.cumsum(np.bincount(sorted_keys, minlength=key_count), out=begins[1:])
    return begins


@inline
def find_root(link: Array, member: int) -> int:
    """The representative of a set, in a union-find array."""
    while link[member] != member:
        link[member] = link[link[member]]
        member = link[member]
    return member


def _join(link: Array, first: Array, second: Array) -> None:
    for edge in range(len(first)):
        a, b = find_root(link, first[edge]), find_root(link, second[edge])
        link[max(a, b)] = min(a, b)
    for vertex in range(len(link)):
        link[vertex] = link[link[vertex]]


def components(count: int, first: Indices, second: Indices) -> Indices:
    """For each vertex, the lowest vertex that the edges connect it to."""
    link = np.arange(count)
    _run(_join, 1, link, first, second)
    return link


def _search(
    order: Array,
    parent: Array,
    end: Array,
    low: Array,
    position: Array,
    pending: Array,
    following: Array,
    first: Array,
    second: Array,
) -> None:
    # Each vertex's edges form a linked list of half-edges: 2e leaves first[e], and 2e + 1 leaves second[e].
    for edge in range(len(first) - 1, -1, -1):
        following[2 * edge], pending[first[edge]] = pending[first[edge]], 2 * edge
        following[2 * edge + 1], pending[second[edge]] = pending[second[edge]], 2 * edge + 1
    visited = 0
    for root in range(len(order)):
        if position[root] >= 0:
            continue
        here = visited
        order[here], parent[here], low[here], position[root], end[here] = root, -1, here, here, -1
        visited += 1
        while here >= 0:
            half = pending[order[here]]
            if half < 0:
                end[here] = visited
                if parent[here] >= 0:
                    low[parent[here]] = min(low[parent[here]], low[here])
                here = parent[here]
                continue
            pending[order[here]] = following[half]
            other = first[half >> 1] if half & 1 else second[half >> 1]
            if position[other] < 0:
                # Until the subtree is finished, `end` holds the edge that led to it.
                order[visited], parent[visited], low[visited], end[visited] = other, here, visited, half >> 1
                position[other] = here = visited
                visited += 1
            elif half >> 1 != end[here]:
                low[here] = min(low[here], position[other])


def depth_first(count: int, first: Indices, second: Indices) -> Forest:
    """Search from vertex 0, then from each vertex that is left, taking edges in the order given."""
    forest = Forest(*(np.zeros(count, np.intp) for _ in Forest._fields))
    scratch = np.full(count, -1), np.full(count, -1), np.zeros(2 * len(first), np.intp)
    _run(_search, len(forest), *forest, *scratch, first, second)
    return forest


def inverse(order: Indices) -> Indices:
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    return position


def are_bridges(count: int, first: Indices, second: Indices) -> NDArray[np.bool_]:
    """Which edges lie on no cycle."""
    forest = depth_first(count, first, second)
    position = inverse(forest.order)
    upper = np.minimum(position[first], position[second])
    lower = np.maximum(position[first], position[second])
    return np.asarray((forest.parent[lower] == upper) & (forest.low[lower] > upper))


def _least_below(values: Array, parent: Array) -> None:
    for node in range(len(values) - 1, -1, -1):
        if parent[node] >= 0:
            values[parent[node]] = min(values[parent[node]], values[node])


def _least_above(values: Array, parent: Array) -> None:
    for node in range(len(values)):
        if parent[node] >= 0:
            values[node] = min(values[node], values[parent[node]])


def least_below(values: NDArray[Any], parent: Indices) -> NDArray[np.float64]:
    """The least value in each subtree, for nodes numbered depth first."""
    least = values.astype(np.float64)
    _run(_least_below, 1, least, parent)
    return least


def least_above(values: NDArray[Any], parent: Indices) -> NDArray[np.float64]:
    """The least value on the way from each node to its root."""
    least = values.astype(np.float64)
    _run(_least_above, 1, least, parent)
    return least


def prefer_compiled() -> None:
    """For a caller that will build many graphs: from now on, small ones use machine code too."""
    for function in (_join, _search, _least_below, _least_above):
        compiled(function)


def top_of(parent: Indices) -> Indices:
    """The root of each node's tree."""
    return least_above(np.arange(len(parent)), parent).astype(np.intp)


def sum_below(values: NDArray[Any], end: Indices) -> NDArray[np.intp]:
    """The sum of whole numbers, or the count of flags, in each subtree."""
    running = np.concatenate([[0], np.cumsum(values)])
    return np.asarray(running[end] - running[:-1])
