"""The diagram of a mesh, by the frontier method.

Links are decided one at a time. All that matters of those decided is how they have joined the nodes that
still have links to come. A state holds four bits for each such node: 0 if it is joined to no other, 1 or 2
if it is joined to the first or the second end, and a larger number that it shares with its companions.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from gridrel.jit import Array
from gridrel.language import tr
from gridrel.methods.logic.blocks import breadth_first
from gridrel.methods.logic.circuit import Mesh
from gridrel.methods.logic.effort import Budget, Interpreter, TooLargeError, run
from gridrel.methods.logic.table import Diagram, Edges
from gridrel.methods.logic.table_kernels import FALSE, TRUE, mixed

WIDTH_LIMIT = 15

_JOINED, _CUT_OFF = -2, -1  # settled states, such that adding 2 gives the edges of true and false
_FRESH = 15
_Ends = Sequence[tuple[int, int]]


def build_mesh(mesh: Mesh, budget: Budget) -> tuple[Diagram, list[int]]:
    """The diagram, and the link at each level."""
    order = min(_link_orders(mesh.ends), key=lambda order: _cost([mesh.ends[link] for link in order]))
    ends = [mesh.ends[link] for link in order]
    if max(_widths(ends)) > WIDTH_LIMIT:
        raise TooLargeError(tr("The limit is {limit} nodes across a mesh.", limit=WIDTH_LIMIT))
    Interpreter.expect(sum(3**width for width in _widths(ends)))
    return _reduced(_layers(ends, budget)), order


def _link_orders(ends: _Ends) -> Iterator[list[int]]:
    neighbours: dict[int, list[int]] = {}
    for start, end in ends:
        neighbours.setdefault(start, []).append(end)
        neighbours.setdefault(end, []).append(start)
    far = list(breadth_first(neighbours, 0))[-1]
    opposite = list(breadth_first(neighbours, far))[-1]
    sweeps = [list(neighbours), sorted(neighbours)]
    for first in dict.fromkeys((0, 1, far, opposite)):
        distance = breadth_first(neighbours, first)
        sweeps += [list(distance), _narrowest_first(neighbours, first)]
    for sweep in sweeps:
        rank = {node: number for number, node in enumerate(sweep)}
        ranked = [sorted((rank[start], rank[end])) for start, end in ends]
        yield sorted(range(len(ends)), key=ranked.__getitem__)
        yield sorted(range(len(ends)), key=[pair[::-1] for pair in ranked].__getitem__)


def _narrowest_first(neighbours: dict[int, list[int]], first: int) -> list[int]:
    """Always take next the node that widens the frontier least, and among equals the one met first."""
    open_links = {node: len(around) for node, around in neighbours.items()}
    taken: dict[int, None] = {}
    candidates = {first: None}

    def widening(node: int) -> int:
        closed = sum(other in taken and open_links[other] == 1 for other in neighbours[node])
        return (open_links[node] > 0) - closed

    while candidates:
        node = min(candidates, key=widening)
        taken[node] = candidates.pop(node)
        for other in neighbours[node]:
            open_links[other] -= 1
            if other not in taken:
                candidates[other] = None
    return list(taken)


def _widths(ends: _Ends) -> Iterator[int]:
    left = Counter(node for pair in ends for node in pair)
    frontier: set[int] = set()
    for pair in ends:
        frontier.update(pair)
        yield len(frontier)
        left.subtract(pair)
        frontier -= {node for node in pair if not left[node]}


def _cost(ends: _Ends) -> int:
    return sum(4 ** min(width, 2 * WIDTH_LIMIT) for width in _widths(ends))


def _layers(ends: _Ends, budget: Budget) -> list[Edges]:
    """For each link and each state before it, the next state's number without the link, and with it."""
    left = Counter(node for pair in ends for node in pair)
    slots: dict[int, int] = {}
    states = np.zeros(1, np.int64)
    layers = []
    total = 0
    for pair in ends:
        arriving = leaving = 0
        for node in pair:
            if node not in slots:
                slots[node] = min(set(range(WIDTH_LIMIT)) - set(slots.values()))
                arriving |= (node + 1 if node < 2 else 0) << 4 * slots[node]
        first, second = (slots[node] for node in pair)
        width = max(slots.values()) + 1
        left.subtract(pair)
        for node in pair:
            if not left[node]:
                leaving |= 15 << 4 * slots.pop(node)
        total += len(states)
        # The arrays of the layer in hand take several times the room of a finished one.
        if total + 4 * len(states) > budget.node_limit:
            raise budget.too_many_nodes()
        following = np.empty(2 * len(states), np.int64)
        step = (arriving, leaving, first, second, width)
        run(_decide_link, 4 * len(following), states, following, np.zeros(16, np.int64), *step)
        numbers, states = _numbered(following)
        layers.append(numbers)
    return layers


def _decide_link(
    states: Array, following: Array, renamed: Array, arriving: int, leaving: int, first: int, second: int, width: int
) -> None:
    for index in range(len(following)):
        state = states[index >> 1] | arriving
        dropped = kept = 0
        if index & 1:
            one, other = state >> 4 * first & 15, state >> 4 * second & 15
            if one * other == 2:
                following[index] = _JOINED
                continue
            dropped = max(one, other)
            kept = min(one, other) or dropped or _FRESH
            state = state & ~(15 << 4 * first) & ~(15 << 4 * second) | kept << 4 * first | kept << 4 * second
        before = once = twice = remaining = 0  # but for the last, sets of labels
        for slot in range(width):
            label = state >> 4 * slot & 15
            label = kept if label and label == dropped else label
            before |= 1 << label
            if not leaving >> 4 * slot & 1:
                twice |= once & 1 << label
                once |= 1 << label
                remaining |= label << 4 * slot
                renamed[label] = 0
        if before & ~once & 6:
            following[index] = _CUT_OFF
            continue
        state, unused = 0, 3
        for slot in range(width):
            label = remaining >> 4 * slot & 15
            if label > 2:
                if twice >> label & 1 and not renamed[label]:
                    renamed[label], unused = unused, unused + 1
                label = renamed[label]
            state |= label << 4 * slot
        following[index] = state


def _numbered(keys: NDArray[np.int64]) -> tuple[Edges, NDArray[np.int64]]:
    """Number the different keys from 0, and list them. A negative key stays as it is."""
    numbers, different = np.empty(len(keys), np.int32), np.empty(len(keys), np.int64)
    slots = np.zeros(1 << (len(keys) * 3 // 2).bit_length(), np.int32)
    return numbers, different[: run(_number_keys, len(keys), keys, numbers, different, slots)]


def _number_keys(keys: Array, numbers: Array, different: Array, slots: Array) -> int:
    count, mask = 0, len(slots) - 1
    for index in range(len(keys)):
        key = keys[index]
        if key < 0:
            numbers[index] = key
            continue
        slot = mixed(key & 0x1FFFFF, key >> 21 & 0x1FFFFF, key >> 42) & mask
        while slots[slot] and different[slots[slot] - 1] != key:
            slot = (slot + 1) & mask
        if not slots[slot]:
            different[count] = key
            count += 1
            slots[slot] = count
        numbers[index] = slots[slot] - 1
    return count


def _reduced(layers: list[Edges]) -> Diagram:
    """Merge, from the last link up, the states whose futures are the same."""
    pieces = [np.array([[len(layers)], [FALSE], [TRUE]], np.int32)]
    count = 1
    edges = np.zeros(0, np.int64)
    while layers:
        targets = np.concatenate(([TRUE, FALSE], edges))[layers.pop() + 2]
        low, high = targets[::2], targets[1::2]
        numbers, keys = _numbered(np.where(low == high, -1, low << 31 | high))
        edges = np.where(low == high, low, 2 * (count + numbers))
        pieces.append(np.array([np.full(len(keys), len(layers)), keys >> 31, keys & (2**31 - 1)], np.int32))
        count += len(keys)
    level, low, high = np.concatenate(pieces, axis=1)
    return Diagram(level, low, high, int(edges[0]))
