"""A growing table of nodes, in which diagrams are built, and the finished diagram that is taken from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel.methods.logic.effort import Budget, Interpreter, run
from gridrel.methods.logic.table_kernels import (
    COUNT,
    DEPTH,
    FALSE,
    FRAME,
    POSITION,
    ROOM,
    STEPS,
    TRUE,
    compact,
    rehash,
    run_program,
)

Edges = NDArray[np.int32]

_FIRST_ROOM = 256
_ROOM_WORTH_COLLECTING = 2**17
_LARGEST_CACHE = 2**22
_STEPS_AT_ONCE = 2**22  # between which an interrupt from the keyboard is heard


@dataclass(frozen=True, eq=False)
class Diagram:
    """The nodes that one root reaches, children first. Node 0 is the terminal, below the last level."""

    level: Edges
    low: Edges
    high: Edges
    root: int

    @property
    def size(self) -> int:
        return len(self.level)

    @property
    def level_count(self) -> int:
        return int(self.level[0])

    def with_variables(self) -> tuple[Diagram, list[int]]:
        """The same with a node for each single variable, and the edges of those."""
        singles = np.flatnonzero((self.low == FALSE) & (self.high == TRUE))[1:]
        nodes = np.zeros(self.level_count, np.int32)
        nodes[self.level[singles]] = singles
        missing = np.flatnonzero(nodes == 0).astype(np.int32)
        nodes[missing] = self.size + np.arange(len(missing))
        added = (missing, np.full_like(missing, FALSE), np.full_like(missing, TRUE))
        level, low, high = np.concatenate(((self.level, self.low, self.high), added), axis=1)
        return Diagram(level, low, high, self.root), (2 * nodes).tolist()

    def value_where_all_are(self, value: bool) -> bool:
        return self.value_at([value] * self.level_count)

    def value_at(self, values: list[bool]) -> bool:
        edge = self.root
        while edge > 1:
            node = edge >> 1
            edge = int((self.high if values[self.level[node]] else self.low)[node]) ^ (edge & 1)
        return edge == TRUE


def variables(level_count: int, with_nodes: bool = True) -> Diagram:
    """The diagrams of single variables: that of level i is the edge 2 * (i + 1)."""
    level = np.arange(-1, level_count if with_nodes else 0, dtype=np.int32)
    level[0] = level_count
    return Diagram(level, np.ones_like(level), np.zeros_like(level), TRUE)


class Table:
    """Nodes, and the `values` that are worked out in them. Only values keep nodes from being collected."""

    def __init__(self, start: Diagram, budget: Budget) -> None:
        self.budget = budget
        self.values: Edges = np.zeros(0, np.int32)
        self._needed_until: Edges | None = None
        self._state = np.zeros(5, np.int64)
        self._stack = np.zeros(FRAME * (start.level_count + 2), np.int32)
        self._nodes = np.stack((start.level, start.low, start.high, start.level), axis=1).ravel()
        self._state[COUNT] = start.size
        self._resize(min(max(_FIRST_ROOM, 2 * start.size), self.budget.node_limit))

    @property
    def room(self) -> int:
        return int(self._state[ROOM])

    @property
    def position(self) -> int:
        return int(self._state[POSITION])

    def begin(self, values: Edges, needed_until: Edges | None = None) -> None:
        """Start a job. `needed_until` holds the last position at which each value is read."""
        self.values, self._needed_until = values, needed_until
        self._state[POSITION] = self._state[DEPTH] = 0

    def advance(self, kernel: Callable[..., bool], steps: int, *arguments: Any) -> bool:
        """Go on with the job for at most `steps` steps. Returns whether it has ended."""
        while steps > 0:
            if self._state[COUNT] >= self._state[ROOM]:
                self._make_room()
            allowed = min(steps, _STEPS_AT_ONCE, self.budget.step_limit - self.budget.steps + 1)
            interpreted = Interpreter.steps_left > 0
            self._state[STEPS] = allowed = min(allowed, Interpreter.steps_left) if interpreted else allowed
            arrays = (self._nodes, self._buckets, self._cache, self._stack, self._state, self.values)
            ended = run(kernel, allowed, *arrays, *arguments)
            unused = int(self._state[STEPS])
            if interpreted:
                Interpreter.steps_left += unused
            steps -= allowed - unused
            self.budget.spend(allowed - unused)
            if ended:
                return True
        return False

    def finish(self, kernel: Callable[..., bool], *arguments: Any) -> None:
        while not self.advance(kernel, _STEPS_AT_ONCE, *arguments):
            pass

    def conjoin(self, left: int, right: int) -> int:
        """One conjunction. It collects no garbage, so that the caller's edges stay valid."""
        self.begin(np.array([left, right, 0], np.int32))
        self.finish(run_program, np.array([0, 2], np.int32))
        return int(self.values[2])

    def node(self, edge: int) -> tuple[int, int, int]:
        """The level, and the low and high edges, of a binary diagram's edge."""
        level, low, high = self._nodes[4 * (edge >> 1) : 4 * (edge >> 1) + 3].tolist()
        return level, low ^ (edge & 1), high ^ (edge & 1)

    def diagram(self, root: int, keep_table: bool = False) -> Diagram:
        """The diagram of one edge. Unless it is kept, the table is of no more use."""
        nodes = self._nodes[: 4 * self._state[COUNT]]
        if keep_table:
            nodes = nodes.copy()
        else:
            del self._buckets, self._cache
        roots = np.array([root], np.int32)
        level, low, high, _ = nodes.reshape(-1, 4)[: self._compact(nodes, roots)].T
        return Diagram(level.copy(), low.copy(), high.copy(), int(roots[0]))

    def _compact(self, nodes: Edges, roots: Edges) -> int:
        count = int(self._state[COUNT])
        return int(run(compact, count, nodes, count, roots, np.zeros(count, np.int32)))

    def _make_room(self) -> None:
        room = self.room
        if self._needed_until is not None and room >= min(_ROOM_WORTH_COLLECTING, self.budget.node_limit):
            self.values[self._needed_until < self.position] = TRUE
            depth = self._state[DEPTH]
            roots = np.concatenate((self.values, self._stack[:depth]))
            self._state[COUNT] = self._compact(self._nodes, roots)
            self.values[:], self._stack[:depth] = np.split(roots, [len(self.values)])
            self._cache[:] = 0
            if self._state[COUNT] > room // 3:
                room *= 2
        else:
            room *= 4 if room < _ROOM_WORTH_COLLECTING else 2
        room = max(self.room, min(room, self.budget.node_limit))
        if self._state[COUNT] > 0.9 * room:  # any fuller, and collecting garbage would be all that it did
            raise self.budget.too_many_nodes()
        self._resize(room)

    def _resize(self, room: int) -> None:
        count = int(self._state[COUNT])
        room = max(room, count)
        if room != self.room:
            # An operation checks for room on its way down, and makes a node a level on its way up.
            nodes = np.zeros(4 * (room + len(self._stack)), np.int32)
            nodes[: 4 * count] = self._nodes[: 4 * count]
            self._nodes = nodes
        self._state[ROOM] = room
        slots = 1 << (room - 1).bit_length()
        self._buckets: Edges = np.zeros(slots, np.int32)
        self._cache: Edges = np.zeros(3 * min(slots, _LARGEST_CACHE), np.int32)
        run(rehash, count, self._nodes, self._buckets, count)
