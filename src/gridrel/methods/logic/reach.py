"""Whether a node of a graph is reached, where each start and each arc holds only under a condition."""

import heapq
from collections import defaultdict

from gridrel.language import tr
from gridrel.methods.logic.circuit import Circuit
from gridrel.methods.logic.effort import TooLargeError
from gridrel.methods.logic.table_kernels import FALSE

GATE_LIMIT = 500_000


class Reach:
    """Conditions are literals of a circuit. Loops are resolved by eliminating one node after another."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.starts: dict[int, list[int]] = defaultdict(list)
        self.arcs: dict[tuple[int, int], list[int]] = defaultdict(list)

    def solved(self, last: int) -> dict[int, int]:
        """The condition for each node. It is simplest for `last`."""
        circuit, starts, arcs = self.circuit, self.starts, self.arcs
        around: dict[int, set[int]] = {node: set() for node in (last, *starts)}
        for one, other in arcs:
            around.setdefault(one, set()).add(other)
            around.setdefault(other, set()).add(one)
        queue = sorted((node == last, len(others), node) for node, others in around.items())
        eliminated = []
        while queue:
            _, degree, node = heapq.heappop(queue)
            if node not in around or degree != len(around[node]):
                continue
            others = sorted(around.pop(node))
            start = circuit.any_of(starts.pop(node, ()))
            into = {other: circuit.any_of(arcs.pop((other, node), ())) for other in others}
            for other in others:
                onward = circuit.any_of(arcs.pop((node, other), ()))
                starts[other].append(circuit.all_of((start, onward)))
                for before in others:
                    if before != other:
                        arcs[before, other].append(circuit.all_of((into[before], onward)))
                around[other].update(others)
                around[other].difference_update((node, other))
                heapq.heappush(queue, (other == last, len(around[other]), other))
            eliminated.append((node, start, into))
            if len(circuit.gates) + len(arcs) > GATE_LIMIT:
                raise TooLargeError(tr("The limit is {limit:,} gates in a derived function.", limit=GATE_LIMIT))
        reached: dict[int, int] = defaultdict(lambda: FALSE)
        for node, start, into in reversed(eliminated):
            ways = [circuit.all_of((reached[other], arc)) for other, arc in into.items()]
            reached[node] = circuit.any_of([start, *ways])
        return reached
