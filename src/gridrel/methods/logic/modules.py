"""Splits a circuit into modules: gates whose inputs occur nowhere else, and which can be solved alone."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from gridrel.methods.logic.circuit import Circuit, Gate

_WIDEST_GROUP = 32  # keeps work that is quadratic in a module's inputs small on a long chain


def children_first(start: int, children: Callable[[int], Iterable[int]]) -> list[int]:
    """The nodes below `start`, and itself, in the order in which a depth-first walk leaves them."""
    order, seen = [], {start}
    trail = [(start, iter(children(start)))]
    while trail:
        for child in trail[-1][1]:
            if child not in seen:
                seen.add(child)
                trail.append((child, iter(children(child))))
                break
        else:
            order.append(trail.pop()[0])
    return order


def nodes_below(gates: Mapping[int, Gate], top: int) -> list[int]:
    return children_first(top, lambda node: [one >> 1 for one in gates[node].operands] if node in gates else ())


def split_into_modules(circuit: Circuit, top: int) -> list[tuple[int, dict[int, Gate]]]:
    """Each module's top, and its own gates, children first. A module comes after those that it holds."""
    if top not in circuit.gates:
        return []
    gates = _merged(circuit.gates, top)
    tops = _module_tops(gates, top)
    _group_twins(gates, tops, first_free=1 + circuit.element_count + len(circuit.gates))

    def inner(node: int) -> list[int]:
        return [one >> 1 for one in gates[node].operands if one >> 1 in gates and one >> 1 not in tops]

    return [
        (module, {node: gates[node] for node in children_first(module, inner)})
        for module in nodes_below(gates, top)
        if module in tops
    ]


def _merged(gates: Mapping[int, Gate], top: int) -> dict[int, Gate]:
    """The gates that `top` needs, each conjunction merged into the one that is its only user."""
    needed = [node for node in nodes_below(gates, top) if node in gates]
    users = Counter(operand >> 1 for node in needed for operand in gates[node].operands)
    merged, absorbed = {}, set()
    for node in reversed(needed):
        gate = gates[node]
        if node in absorbed:
            continue
        if gate.is_conjunction:
            operands: dict[int, None] = {}
            waiting = list(reversed(gate.operands))
            while waiting:
                operand = waiting.pop()
                child = gates.get(operand >> 1)
                if child and not operand & 1 and child.is_conjunction and users[operand >> 1] == 1:
                    absorbed.add(operand >> 1)
                    waiting += reversed(child.operands)
                else:
                    operands[operand] = None
            gate = Gate(len(operands), tuple(operands))
        merged[node] = gate
    return merged


def _module_tops(gates: Mapping[int, Gate], top: int) -> set[int]:
    """Dutuit and Rauzy's test: all visits to what is below a module fall within the first visit to it."""
    first, last, left = {top: 0}, {top: 0}, {}
    clock = 0
    trail = [(top, iter(gates[top].operands))]
    while trail:
        for operand in trail[-1][1]:
            node = operand >> 1
            last[node] = clock = clock + 1
            if first.setdefault(node, clock) == clock and node in gates:
                trail.append((node, iter(gates[node].operands)))
                break
        else:
            left[trail.pop()[0]] = clock
    tops = set()
    for node, left_at in left.items():
        below = [operand >> 1 for operand in gates[node].operands]
        earliest, latest = min(map(first.__getitem__, below)), max(map(last.__getitem__, below))
        if earliest > first[node] and latest <= left_at:
            tops.add(node)
        first[node], last[node] = min(first[node], earliest), max(last[node], latest)
    return tops


def _group_twins(gates: dict[int, Gate], tops: set[int], first_free: int) -> None:
    """Make a module of independent inputs that only ever occur together, in conjunctions."""
    places: dict[int, list[int]] = {}
    for node, gate in gates.items():
        for operand in gate.operands:
            if operand >> 1 in tops or operand >> 1 not in gates:
                places.setdefault(operand, []).append(node)
    twins: dict[tuple[int, ...], list[int]] = {}
    for literal, users in places.items():
        if literal ^ 1 not in places and all(gates[user].is_conjunction for user in users):
            twins.setdefault(tuple(users), []).append(literal)

    def grouped(literals: list[int]) -> int:
        nonlocal first_free
        node, first_free = first_free, first_free + 1
        gates[node] = Gate(len(literals), tuple(literals))
        tops.add(node)
        return 2 * node

    replacement: dict[int, int] = {}
    changed: set[int] = set()
    for holders, members in twins.items():
        is_whole_gate = len(holders) == 1 and len(members) == len(gates[holders[0]].operands)
        if len(members) < 2 or (is_whole_gate and len(members) <= _WIDEST_GROUP):
            continue
        layer = members
        while len(layer) > 1:
            layer = [grouped(layer[at : at + _WIDEST_GROUP]) for at in range(0, len(layer), _WIDEST_GROUP)]
        replacement.update(dict.fromkeys(members, layer[0]))
        changed.update(holders)
    for node in changed:
        operands = tuple(dict.fromkeys(replacement.get(one, one) for one in gates[node].operands))
        gates[node] = Gate(len(operands), operands)
