"""The circuit of a block diagram: what is in series or in parallel is folded, and the rest is a mesh."""

from gridrel.methods.logic.circuit import Circuit, Gate, Mesh
from gridrel.model.logic import BlockDiagram


def block_circuit(diagram: BlockDiagram) -> tuple[Circuit, int]:
    """The circuit, and its output."""
    circuit = Circuit(len(diagram.ends))
    numbers = {node: number for number, node in enumerate(diagram.between)}
    links: dict[int, dict[int, int]] = {}  # the literal of what joins two nodes

    def join(start: int, end: int, literal: int) -> None:
        if end in links.setdefault(start, {}):
            literal = circuit.any_of((links[start][end], literal))
        links[start][end] = links.setdefault(end, {})[start] = literal

    for index, ends in enumerate(diagram.ends):
        start, end = (numbers.setdefault(node, len(numbers)) for node in ends)
        join(start, end, circuit.element(index))
    waiting = list(links)[::-1]
    while waiting:
        node = waiting.pop()
        if node > 1 and node in links and len(links[node]) <= 2:
            around = links.pop(node)
            for neighbour in around:
                del links[neighbour][node]
            if len(around) == 2:
                start, end = around
                join(start, end, circuit.all_of(around.values()))
            waiting += around
    reached = list(breadth_first({node: list(around) for node, around in links.items()}, 0))
    kept = tuple((start, end) for start in reached for end in links[start] if start < end)
    if len(kept) == 1:
        return circuit, links[0][1]
    return circuit, circuit.add(Gate(0, tuple(links[start][end] for start, end in kept), Mesh(kept)))


def breadth_first(neighbours: dict[int, list[int]], start: int) -> dict[int, int]:
    """The distance of each node that can be reached, nearest first."""
    distance, queue = {start: 0}, [start]
    for node in queue:
        for neighbour in neighbours[node]:
            if neighbour not in distance:
                distance[neighbour] = distance[node] + 1
                queue.append(neighbour)
    return distance
