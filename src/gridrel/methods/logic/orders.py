"""Orders of a module's inputs. The size of a diagram can differ a thousandfold between them."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from gridrel.methods.logic.circuit import Gate
from gridrel.methods.logic.modules import children_first

_MOST_SUPPORT_BITS = 2**31
_WIDEST_GATE_RESORTED = 64
_PULL_ROUNDS = 40

_Below = Mapping[int, list[int]]


def candidate_orders(gates: Mapping[int, Gate], top: int, places: Mapping[int, int]) -> Iterator[list[int]]:
    """Orders that fail on different functions, the most often good first. `places` is a known order, or empty."""
    below = {node: [operand >> 1 for operand in gate.operands] for node, gate in gates.items()}
    users = Counter(child for children in below.values() for child in children)
    inputs = [node for node in users if node not in gates]

    def depth_first(key: Callable[[int], int]) -> list[int]:
        walk = children_first(top, lambda node: sorted(below.get(node, ()), key=key))
        return [node for node in walk if node not in gates]

    if places:
        yield sorted(inputs, key=places.__getitem__)
    if len(inputs) * len(users) <= _MOST_SUPPORT_BITS:
        support = {node: 1 << index for index, node in enumerate(inputs)}
        for node, children in below.items():
            support[node] = 0
            for child in children:
                support[node] |= support[child]
        yield _nearest_first(below, support, top)
        largest_first = depth_first(lambda node: -support[node].bit_count())
        yield _pulled_together(below, largest_first)
        yield largest_first
    yield depth_first(lambda node: -users[node])


def _nearest_first(below: _Below, support: Mapping[int, int], top: int) -> list[int]:
    """Depth first, always into the operand with the largest share of its inputs already placed."""
    unplaced = support[top]

    def remoteness(node: int) -> tuple[float, int]:
        size = support[node].bit_count()
        return (support[node] & unplaced).bit_count() / size, size

    def children(node: int) -> Iterator[int]:
        nonlocal unplaced
        if node not in below:
            unplaced ^= support[node]
            return
        rest = below[node]
        while rest:
            rest = sorted(rest, key=remoteness)
            taken = 1 + len(rest) // _WIDEST_GATE_RESORTED * 8
            yield from rest[:taken]
            rest = rest[taken:]

    return [node for node in children_first(top, children) if node not in below]


def _pulled_together(below: _Below, start: list[int]) -> list[int]:
    """Aloul's FORCE: each node moves, again and again, to the mean centre of the gates that it is part of."""
    index = {node: number for number, node in enumerate([*start, *below])}
    position = np.arange(len(index), dtype=float)
    for node, children in below.items():
        position[index[node]] = sum(position[index[child]] for child in children) / len(children)
    member = np.array([index[one] for node, children in below.items() for one in (node, *children)])
    gate = np.repeat(np.arange(len(below)), [len(children) + 1 for children in below.values()])
    for _ in range(_PULL_ROUNDS):
        centre = np.bincount(gate, position[member]) / np.bincount(gate)
        pulled = np.bincount(member, centre[gate]) / np.bincount(member)
        position = pulled.argsort(kind="stable").argsort().astype(float)
    return sorted(start, key=lambda node: position[index[node]])
