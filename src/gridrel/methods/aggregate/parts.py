"""The published short cut: the states are divided into parts, and each part is given a value."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridrel.language import tr
from gridrel.methods.aggregate.states import REST, State
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.model.observations import find_cause
from gridrel.problems import quote, refusal

NORMAL, SIGNIFICANT, GROUP = "normal", "significant", "group"
_DIGITS = np.float32  # estimates that differ only by rounding are equal


class Part(NamedTuple):
    """A significant state, or a group. Its extremes are by subject."""

    kind: str
    group: str
    states: Indices
    lowest: Indices
    highest: Indices


def named_states(network: Network, states: Sequence[State], reference: str) -> list[int]:
    """The state with that name in the user's table, or else all those of one element."""
    if rows := [row for row, state in enumerate(states) if state.name == reference]:
        return rows
    out = (find_cause(network, reference),)
    if rows := [row for row, state in enumerate(states) if state.condition.out == out]:
        return rows
    message = tr("{name} is out in no state of its own.", name=quote(reference))
    raise refusal(message, tr("Name an element that is repaired or maintained."), file=network.file)


def with_significant(network: Network, states: list[State], significant: int | Sequence[str]) -> list[State]:
    """`significant` names states, or says how many of the heaviest. A state with moved switches is always one."""
    chosen = {row for row, state in enumerate(states) if state.condition.moves_switches}
    if isinstance(significant, int):
        rest = (row for row, state in enumerate(states) if state.group == REST)
        chosen.update(sorted(rest, key=lambda row: -_DIGITS(states[row].probability))[:significant])
    else:
        chosen.update(row for reference in significant for row in named_states(network, states, reference))
    return [state._replace(group=None) if row in chosen else state for row, state in enumerate(states)]


def _split(rows: Indices, estimates: Floats, count: int) -> list[Indices]:
    """Into at most `count` groups, at the widest gaps between the states' mean estimates."""
    mean = estimates[rows].mean(axis=1).astype(_DIGITS)
    order = np.argsort(mean, kind="stable")
    gaps = np.diff(mean[order])
    widest = np.argsort(-gaps, kind="stable")[: min(count - 1, np.count_nonzero(gaps))]
    return np.split(rows[order], np.sort(widest) + 1)


def divide(states: Sequence[State], estimates: Floats, group_count: int, only_worst: bool) -> list[Part]:
    """Of states with the same estimate, the shortest is the lowest and the longest the highest."""
    subjects, parts = estimates.shape[1], []
    members: dict[str, list[int]] = {}
    for row, state in enumerate(states):
        if state.group is None:
            parts.append(Part(SIGNIFICANT, "", np.array([row]), np.full(subjects, row), np.full(subjects, row)))
        else:
            members.setdefault(state.group, []).append(row)
    duration_h = np.array([state.duration_h for state in states])
    for name, own in members.items():
        pieces = _split(np.array(own), estimates, group_count if name == REST else 1)
        for number, rows in enumerate(pieces, 1):
            rows = rows[np.argsort(duration_h[rows], kind="stable")]
            rounded = estimates[rows].astype(_DIGITS)
            highest = rows[::-1][rounded[::-1].argmax(axis=0)]
            lowest = highest if only_worst else rows[rounded.argmin(axis=0)]
            parts.append(Part(GROUP, f"{name} {number}" if len(pieces) > 1 else name, rows, lowest, highest))
    return parts
