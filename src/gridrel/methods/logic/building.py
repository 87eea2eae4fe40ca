"""Builds the diagram of one module, by racing several orders of its inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from gridrel.language import tr
from gridrel.methods.logic.circuit import Gate
from gridrel.methods.logic.effort import Budget, NodeLimitError, TooLargeError
from gridrel.methods.logic.orders import candidate_orders
from gridrel.methods.logic.table import Diagram, Edges, Table, variables
from gridrel.methods.logic.table_kernels import FALSE, TRUE, run_program

VOTE_LIMIT = 1_000_000

_HEAD_START = 30_000  # steps in which the first order may finish before others are worked out
_EVEN_RACE = 1_000_000  # steps a turn up to which progress says too little to favour the leader
_LEADERS_SHARE = 5


def build_module(
    gates: Mapping[int, Gate], top: int, known: Mapping[int, int], budget: Budget, places: Mapping[int, int]
) -> tuple[Diagram, list[int]]:
    """A module's diagram, and the input at each level. `known` tells which inputs are constant or negated."""
    orders = candidate_orders(gates, top, places)
    attempts = [_Attempt(gates, known, next(orders), budget)]
    if attempts[0].advance(_HEAD_START + 4 * len(attempts[0].program)):
        return attempts[0].result()
    attempts += [_Attempt(gates, known, order, budget) for order in orders]
    try:
        return _race(attempts, budget)
    except NodeLimitError as error:
        leader = max(attempts, key=lambda attempt: attempt.progress)
        how_far = tr(
            "It was reached at operation {done:,} of {total:,}, in a part with {inputs:,} inputs that cannot be split.",
            done=leader.table.position,
            total=len(leader.program) // 2,
            inputs=len(leader.order),
        )
        raise NodeLimitError(f"{error} {how_far}") from None


def _race(attempts: list[_Attempt], budget: Budget) -> tuple[Diagram, list[int]]:
    steps = _HEAD_START
    while True:
        attempts.sort(key=lambda attempt: -attempt.progress)
        for attempt in list(attempts):
            while len(attempts) > 1 and sum(one.table.room for one in attempts) > budget.node_limit * 0.7:
                attempts.pop()
            share = _LEADERS_SHARE if steps >= _EVEN_RACE and attempt is attempts[0] else 1
            if attempt in attempts and attempt.advance(steps * share):
                return attempt.result()
        steps = min(steps * 5 // 4, _EVEN_RACE) if steps < _EVEN_RACE // 4 else _EVEN_RACE


def last_reads(program: Edges, value_count: int, output: int) -> Edges:
    """For each value, the last position at which a program needs it."""
    needed_until = np.full(value_count, -1, np.int32)
    np.maximum.at(needed_until, program >> 1, np.arange(len(program), dtype=np.int32) >> 1)
    needed_until[output >> 1] = len(program)
    return needed_until


class _Program:
    """Conjunctions of two references each. Value 0 is true, and value i + 1 the variable of level i."""

    def __init__(self, level_count: int) -> None:
        self.pairs: list[int] = []
        self.highest = [level_count, *range(level_count)]  # the first level that each value may depend on

    def both(self, left: int, right: int) -> int:
        if min(left, right) <= FALSE:
            return FALSE if FALSE in (left, right) else max(left, right)
        self.pairs += (left, right)
        self.highest.append(min(self.highest[left >> 1], self.highest[right >> 1]))
        return 2 * (len(self.highest) - 1)

    def gate(self, least: int, operands: list[int]) -> int:
        # From the lowest operand up, each step only adds to the top of what there is.
        operands.sort(key=lambda reference: -self.highest[reference >> 1])
        if least * (len(operands) - least) > VOTE_LIMIT:
            raise TooLargeError(tr("In a vote of k out of n, the limit on k (n - k) is {limit:,}.", limit=VOTE_LIMIT))
        reached = [TRUE] + [FALSE] * least  # at least so many of the operands so far
        for index, operand in enumerate(operands):
            still_useful = max(1, least - (len(operands) - 1 - index))
            for count in range(min(least, index + 1), still_useful - 1, -1):
                reached[count] = self.both(self.both(operand, reached[count - 1]) ^ 1, reached[count] ^ 1) ^ 1
        return reached[least]


class _Attempt:
    """The building of a module in one order."""

    def __init__(self, gates: Mapping[int, Gate], known: Mapping[int, int], order: Sequence[int], budget: Budget):
        self.order = [node for node in order if known[node] > FALSE]
        references = {node: known[node] for node in order}
        references |= {node: 2 * (level + 1) + (known[node] & 1) for level, node in enumerate(self.order)}
        program = _Program(len(self.order))
        for node, gate in gates.items():
            operands = [references[operand >> 1] ^ (operand & 1) for operand in gate.operands]
            self.output = references[node] = program.gate(gate.least, operands)
        self.program = np.array(program.pairs, np.int32)
        values = np.zeros(len(program.highest), np.int32)
        values[: len(self.order) + 1] = 2 * np.arange(len(self.order) + 1)
        self.table = Table(variables(len(self.order)), budget)
        self.table.begin(values, last_reads(self.program, len(values), self.output))

    def advance(self, steps: int) -> bool:
        return self.table.advance(run_program, steps, self.program)

    @property
    def progress(self) -> float:
        return self.table.position / len(self.program)

    def result(self) -> tuple[Diagram, list[int]]:
        return self.table.diagram(int(self.table.values[self.output >> 1]) ^ (self.output & 1)), self.order
