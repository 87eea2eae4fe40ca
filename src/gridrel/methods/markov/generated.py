"""The chain of a set of components: their failures, planned repairs, and the crews that they share.

A state is one number, its key. Bit i says that component i is down. The bits above say which component, if
any, is down for maintenance: there is at most one, because maintenance starts only when all are up.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gridrel.language import mark, tr
from gridrel.methods.markov.chain import (
    MOST_STATES,
    Chain,
    CutOff,
    Indices,
    Mask,
    Rates,
    Vector,
    check_size,
    listing,
)
from gridrel.model.logic_expression import And, AtLeast, Constant, Expression, Name, Not, Or
from gridrel.model.markov_arithmetic import Formula
from gridrel.model.markov_models import Component
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import quote, refusal

Keys = NDArray[Any]  # 64-bit integers, or Python's own where those are too short
Works = Callable[[Mask], Mask]  # takes a row for each state, true where a component is up

GROUPS = ("all_up", "degraded", "planned", "failed")
_CELLS_AT_ONCE = 2**17  # states times components, so that a batch stays in the processor's cache
_MOST_CELLS = 2**27
_FEWER_STATES = mark("Fold components in series into one, or keep to N components down at once with --depth N.")


def holds(expression: Expression, up: Mask, columns: Mapping[str, int]) -> Mask:
    """The value of an expression in each row of `up`."""
    match expression:
        case Name(name):
            return up[:, columns[name]]
        case Constant(value):
            return np.full(len(up), value)
        case Not(operand):
            return ~holds(operand, up, columns)
        case And(operands) | Or(operands) | AtLeast(_, operands):
            needed = len(operands) if isinstance(expression, And) else getattr(expression, "count", 1)
            count = np.zeros(len(up), np.int32)
            for operand in operands:
                count += holds(operand, up, columns)
            return count >= needed


def works_when(expression: Expression, components: Sequence[Component]) -> Works:
    columns = {component.id: index for index, component in enumerate(components)}
    return lambda up: holds(expression, up, columns)


def generated_chain(
    components: Sequence[Component], works: Works, crews: int | None = None, depth: int | None = None
) -> Chain:
    """All states that can be reached from all up, with at most `depth` components down."""
    return StateSpace(components, crews, depth).chain(works)


def most_states(components: Sequence[Component], depth: int | None, for_certain: bool = False) -> int:
    """The states that there would be if all conditions held, or those that need no condition to hold."""
    failing = [bool(c.failure_rate) and not (for_certain and c.fails_only_when) for c in components]
    count, depth = sum(failing), len(components) if depth is None else depth

    def subsets(among: int, most: int) -> int:
        return int(2**among) if most >= among else sum(math.comb(among, size) for size in range(most + 1))

    maintained = [fails for c, fails in zip(components, failing, strict=True) if c.maintenance_rate]
    return subsets(count, depth) + sum(
        maintained.count(fails) * subsets(count - fails, depth - 1) for fails in set(maintained)
    )


class _Moves(NamedTuple):
    """The transitions out of a batch of states, in the order of the states."""

    counts: Indices
    targets: Keys
    rates: Vector
    dropped_rates: Vector


class StateSpace:
    def __init__(self, components: Sequence[Component], crews: int | None, depth: int | None) -> None:
        self.components = components
        self._width = width = len(components)
        can_be_down = sum(bool(c.failure_rate or c.maintenance_rate) for c in components)
        self._crews = crews if crews is not None and crews < can_be_down else None
        self._depth = depth if depth is not None and depth < can_be_down else None
        self._is_conditional = any(c.fails_only_when and c.failure_rate for c in components)
        self._unrepaired = [c.id for c in components if c.failure_rate and not c.repair_h]
        self._check_before_building()

        self._columns = {component.id: index for index, component in enumerate(components)}
        self._key_type = np.int64 if width + width.bit_length() < 63 else object
        self._bits = np.array([1 << index for index in range(width)], self._key_type)
        self._failure_rates = np.array([c.failure_rate for c in components])
        self._maintenance_rates = np.array([c.maintenance_rate for c in components])
        self._repair_rates = np.array([_rate_of(c.repair_h) for c in components])
        self._finish_rates = np.array([_rate_of(c.maintenance_h) for c in components])
        self._needs_crew = np.array([c.needs_crew for c in components], bool)
        self._maintenance_keys = np.array(
            [(index + 1) << width | 1 << index for index in range(width) if self._maintenance_rates[index]],
            self._key_type,
        )
        self.keys = self._reachable_keys()

    def _check_before_building(self) -> None:
        self._check_size(most_states(self.components, self._depth, for_certain=True), not self._is_conditional)
        if self._depth is not None and self._unrepaired:
            raise refusal(
                tr(
                    "The chain cannot be cut off by depth, as {name} is never repaired.",
                    name=quote(self._unrepaired[0]),
                ),
                tr("Give it a repair_h, or leave out the depth."),
            )

    def _check_size(self, size: int, is_exact: bool) -> None:
        remedy = tr(_FEWER_STATES) if self._depth is None else tr("Use a smaller depth.")
        check_size(size, remedy, is_exact)
        if size * self._width > _MOST_CELLS:
            message = mark(
                "With {count:,} components, the limit is {most:,} states. The chain would have at least {size:,}."
            )
            raise refusal(tr(message, count=self._width, most=_MOST_CELLS // self._width, size=size), remedy)

    def _reachable_keys(self) -> Keys:
        """In ascending order, which puts every failure forward: the order that suits Gauss-Seidel."""
        if self._depth is None and not self._is_conditional:
            failed = np.zeros(1, self._key_type)
            for bit in self._bits[self._failure_rates > 0]:
                failed = np.concatenate((failed, failed | bit))
            return np.concatenate([failed, *(failed[failed & key == 0] | key for key in self._maintenance_keys)])
        keys = frontier = np.zeros(1, self._key_type)
        while len(frontier):
            found = [keys[:0]]
            for batch in self._batches(frontier):
                targets = _distinct(self._moves(batch).targets)
                found.append(targets[keys[np.searchsorted(keys, targets, "right") - 1] != targets])
                if sum(map(len, found[1:])) > MOST_STATES:
                    found = [_distinct(np.concatenate(found))]
                    self._check_size(len(keys) + len(found[0]), is_exact=False)
            frontier = _distinct(np.concatenate(found))
            self._check_size(len(keys) + len(frontier), is_exact=False)
            keys = np.sort(np.concatenate((keys, frontier)), kind="stable")
        return keys

    def _batches(self, keys: Keys) -> Iterator[Keys]:
        rows = max(1, _CELLS_AT_ONCE // (self._width + 1))
        return (keys[first : first + rows] for first in range(0, len(keys), rows))

    def _down(self, keys: Keys) -> Mask:
        if self._key_type is object:
            length = self._width // 8 + 9
            octets = np.frombuffer(b"".join(key.to_bytes(length, "little") for key in keys), np.uint8)
        else:
            octets = keys.astype("<i8").view(np.uint8)
        bits = np.unpackbits(octets.reshape(len(keys), -1), axis=1, count=self._width, bitorder="little")
        return bits.view(bool)

    def _maintained(self, keys: Keys) -> Indices:
        """The component that is down for maintenance in each state, or -1."""
        return np.asarray(keys >> self._width, np.int64) - 1

    def _moves(self, keys: Keys) -> _Moves:
        """In a state each component has at most one move: it fails, or a crew brings it back."""
        down, maintained = self._down(keys), self._maintained(keys)
        up, planned = ~down, np.flatnonzero(maintained >= 0)
        rates = np.where(down, self._repair_rates, self._failure_rates)
        rates[planned, maintained[planned]] = self._finish_rates[maintained[planned]]
        for index, component in enumerate(self.components):
            if component.fails_only_when:
                rates[:, index] *= down[:, index] | holds(component.fails_only_when, up, self._columns)
        moves = rates > 0
        if self._crews is not None:
            jobs = down & moves & self._needs_crew
            moves &= ~jobs | (np.cumsum(jobs, axis=1, dtype=np.int32) <= self._crews)
        dropped_rates = np.zeros(len(keys))
        if self._depth is not None:
            too_deep = up & (down.sum(axis=1) >= self._depth)[:, None]
            dropped_rates = (rates * too_deep).sum(axis=1)
            moves &= ~too_deep
        rows, movers = np.divmod(np.flatnonzero(moves), max(1, self._width))
        counts, move_rates = np.bincount(rows, minlength=len(keys)), rates[moves]
        targets = keys[rows] ^ self._bits[movers]
        if len(planned):
            targets[movers == maintained[rows]] &= (1 << self._width) - 1
        if keys[0] == 0:
            counts[0] += len(self._maintenance_keys)
            targets = np.concatenate((self._maintenance_keys, targets))
            move_rates = np.concatenate((self._maintenance_rates[self._maintenance_rates > 0], move_rates))
        return _Moves(counts, targets, move_rates, dropped_rates)

    def _rates(self) -> tuple[Rates, Vector]:
        keys = self.keys
        table = None
        if keys[-1] < 8 * len(keys):
            table = np.zeros(keys[-1] + 1, np.int32)
            table[keys.astype(np.int64)] = np.arange(len(keys))
        # Pages that are never written take no memory, so room for the most is free.
        room = len(keys) * self._width + len(self._maintenance_keys)
        targets, rates, filled = np.empty(room, np.int32), np.empty(room), 0
        counts, dropped_rates = [np.zeros(1, np.int64)], []
        for batch in self._batches(keys):
            moves = self._moves(batch)
            part = slice(filled, filled := filled + len(moves.rates))
            rates[part] = moves.rates
            if table is None:
                targets[part] = np.searchsorted(keys, moves.targets)
            else:
                targets[part] = table[moves.targets.astype(np.int64, copy=False)]
            counts.append(moves.counts)
            dropped_rates.append(moves.dropped_rates)
        targets.resize(filled, refcheck=False)
        rates.resize(filled, refcheck=False)
        starts = np.cumsum(np.concatenate(counts), dtype=np.int32)
        matrix = sparse.csr_array((rates, targets, starts), shape=(len(keys), len(keys)))
        return matrix, np.concatenate(dropped_rates)

    def working(self, works: Works) -> Mask:
        return np.concatenate([works(~self._down(batch)) for batch in self._batches(self.keys)])

    def groups(self, working: Mask) -> Indices:
        """Each state's place in GROUPS. An outage is planned if the maintenance alone would cause it."""
        group_of = np.where(working, GROUPS.index("degraded"), GROUPS.index("failed")).astype(np.int8)
        interrupts = np.zeros(self._width + 1, bool)
        alone = np.searchsorted(self.keys, self._maintenance_keys)
        interrupts[self._maintained(self._maintenance_keys)] = ~working[alone]
        group_of[interrupts[self._maintained(self.keys)] & ~working] = GROUPS.index("planned")
        group_of[0] = GROUPS.index("all_up")
        return group_of

    def chain(self, works: Works) -> Chain:
        rates, dropped_rates = self._rates()
        working = self.working(works)
        cut_off = None
        if self._depth is not None and dropped_rates.any():
            cut_off = CutOff(self._depth, dropped_rates, self._recovery_years(self._depth + 1))
        notes = []
        if self._unrepaired:
            notes.append(
                tr(
                    "Never repaired, for want of a repair_h: {names}.",
                    names=listing(list(map(quote, self._unrepaired))),
                )
            )
        return Chain(
            rates=rates,
            works=working,
            group_names=GROUPS,
            group_of=self.groups(working),
            name_of=self._name,
            formula_of=self._formula,
            symbols=self._symbols(),
            is_irreducible=not self._unrepaired,
            cut_off=cut_off,
            notes=tuple(notes),
        )

    def _recovery_years(self, down_count: int) -> float:
        """An upper bound on the mean time from that many components down until all are up.

        The number down is at most that of a queue with the fastest failures and the slowest repairs.
        """
        finishing = [
            min(rate for rate, occurs in ends if occurs)
            for ends in zip(
                zip(self._repair_rates, self._failure_rates, strict=True),
                zip(self._finish_rates, self._maintenance_rates, strict=True),
                strict=True,
            )
            if any(occurs for _, occurs in ends)
        ]
        slowest = np.cumsum(np.sort(finishing)).tolist()
        fastest = [0.0, *np.cumsum(np.sort(self._failure_rates)[::-1]).tolist()]
        total = one_fewer = 0.0
        for count in range(len(slowest), 0, -1):
            served = min(count, self._crews or count)
            one_fewer = (1 + fastest[len(slowest) - count] * one_fewer) / slowest[served - 1]
            total += one_fewer if count <= down_count else 0.0
        return total

    def _name(self, state: int) -> str:
        key = int(self.keys[state])
        maintained = (key >> self._width) - 1
        failed = [c.id for index, c in enumerate(self.components) if key >> index & 1 and index != maintained]
        parts = [f"{self.components[maintained].id} planned"] if maintained >= 0 else []
        parts += [f"{' + '.join(failed)} failed"] if failed else []
        return ", ".join(parts) or "all_up"

    def _formula(self, source: int, target: int) -> Formula:
        before, after = int(self.keys[source]), int(self.keys[target])
        mover = ((before ^ after) & ((1 << self._width) - 1)).bit_length() - 1
        letter = "λ" if after > before else "μ"
        planned = "p" if (before ^ after) >> self._width else ""
        return Formula.of_name(f"{letter}{planned}[{self.components[mover].id}]")

    def _symbols(self) -> dict[str, float]:
        rates = {
            "λ": self._failure_rates,
            "μ": self._repair_rates,
            "λp": self._maintenance_rates,
            "μp": self._finish_rates,
        }
        return {
            f"{letter}[{component.id}]": float(by_component[index])
            for index, component in enumerate(self.components)
            for letter, by_component in rates.items()
        }


def _rate_of(hours: float | None) -> float:
    return HOURS_PER_YEAR / hours if hours else 0.0


def _distinct(keys: Keys) -> Keys:
    """Several times quicker than np.unique, which hashes."""
    keys = np.sort(keys)
    return np.concatenate((keys[:1], keys[1:][keys[1:] != keys[:-1]]))
