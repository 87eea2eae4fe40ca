"""The states of a scheme, with their weights from the equipment data or from observation."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from gridrel.language import tr
from gridrel.model.network import Network
from gridrel.model.observations import MAINTENANCE, REPAIR, Condition, Listed, Observations
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import InputError, quote

REST = "rest"
_ROUNDING = 1e-9


class State(NamedTuple):
    condition: Condition
    rate: float  # entries a year
    duration_h: float
    name: str = ""  # the user's own
    group: str | None = REST  # None if it is significant
    is_observed: bool = False

    @property
    def probability(self) -> float:
        return self.rate * self.duration_h / HOURS_PER_YEAR


def state_id(network: Network, state: State) -> str:
    if state.name:
        return state.name
    out, kind, opened, closed = state.condition
    parts = [" + ".join(map(network.cause_name, out)) + (f" ({kind})" if kind else "")] if out else []
    parts += [f"{network.cause_name(switch)} (open)" for switch in opened]
    return ", ".join(parts + [f"{network.cause_name(switch)} (closed)" for switch in closed])


def computed_states(network: Network) -> list[State]:
    spells, members = network.failures.spells, network.failures.spell_members
    columns = (
        members.cause,
        members.is_planned,
        spells.rate[members.row] * members.share,
        spells.duration_h[members.row],
    )
    return [
        State(Condition((cause,), MAINTENANCE if is_planned else REPAIR), rate, duration_h)
        for cause, is_planned, rate, duration_h in zip(*(column.tolist() for column in columns), strict=True)
        if duration_h > 0
    ]


def _refusal(row: Listed, message: str, remedy: str) -> InputError:
    return InputError(replace(row.place, message=message, remedy=remedy))


def _observed(row: Listed, group: str | None) -> list[State]:
    if not (row.rate and row.probability and row.condition is not None):
        return []
    return [State(row.condition, row.rate, HOURS_PER_YEAR * row.probability / row.rate, row.id, group, True)]


def _scaled(states: list[State], probability: float, rate: float | None = None) -> list[State]:
    """The states in the same proportions, with another sum of probabilities and of entries."""
    if not probability:
        return []
    more_time = probability / sum(state.probability for state in states)
    more_often = rate / sum(state.rate for state in states) if rate else more_time
    return [
        state._replace(
            rate=state.rate * more_often, duration_h=state.duration_h * more_time / more_often, is_observed=True
        )
        for state in states
    ]


def weighted_states(network: Network, observations: Observations) -> list[State]:
    """A state that a table lists is significant. What it does not list is in the group `rest`."""
    if observations.is_log:
        return [state for row in observations.listed for state in _observed(row, REST)]
    unlisted: dict[int, list[State]] = defaultdict(list)
    for state in computed_states(network):
        unlisted[state.condition.out[0]].append(state)

    def take(causes: Iterable[int], kind: str = "") -> list[State]:
        taken = []
        for cause in causes:
            taken += [state for state in unlisted[cause] if kind in ("", state.condition.kind)]
            unlisted[cause] = [state for state in unlisted[cause] if kind not in ("", state.condition.kind)]
        return taken

    significant: list[State] = []
    seen: set[Condition] = set()
    for row in (row for row in observations.listed if row.condition is not None):
        condition = row.condition or Condition()
        if condition in seen:
            raise _refusal(row, tr("An earlier row has the same state."), tr("Join the two rows."))
        seen.add(condition)
        computed = take(condition.out, condition.kind) if len(condition.out) == 1 else []
        if row.probability is not None:
            significant += _observed(row, None)
        elif computed and not condition.moves_switches:
            significant += [state._replace(group=None, name=row.id * (len(computed) == 1)) for state in computed]
        else:
            raise _refusal(
                row, tr("The equipment data gives no weight for this state."), tr("Give its entries and hours.")
            )

    rows = sorted((row for row in observations.listed if row.condition is None), key=lambda row: not row.members)
    groups: list[tuple[Listed | None, list[State]]] = []
    for row in rows:
        for cause in (cause for cause in row.members if not unlisted[cause]):
            message = tr("{name} has no state that is not listed already.", name=quote(network.cause_name(cause)))
            raise _refusal(row, message, tr("List it once, and give it a failure or maintenance rate."))
        members = [state._replace(group=row.id) for state in take(row.members or list(unlisted))]
        if not members:
            raise _refusal(row, tr("No state is left for this group."), tr("Remove the row."))
        groups.append((row, members if row.probability is None else _scaled(members, row.probability, row.rate)))
    if rest := take(list(unlisted)):
        groups.append((None, rest))
    if observations.normal_probability is not None:
        _give_what_is_left(observations, significant, groups)
    return significant + [state for _, members in groups for state in members]


def _give_what_is_left(
    observations: Observations, significant: list[State], groups: list[tuple[Listed | None, list[State]]]
) -> None:
    """Where the time in the normal state is known, the last group takes the probability that is left."""
    others = significant + [state for _, members in groups[:-1] for state in members]
    left = 1.0 - (observations.normal_probability or 0.0) - sum(state.probability for state in others)
    left = 0.0 if abs(left) < _ROUNDING else left
    if left < 0 or (left > 0 and not (groups and groups[-1][1])):
        message = tr(
            "The states add up to {share:.4%} of the period, and no group can make that 100 %.", share=1 - left
        )
        remedy = tr("Leave the hours of the normal state empty: it then takes the time that is left.")
        raise _refusal(observations.listed[-1], message, remedy)
    if groups:
        row, members = groups[-1]
        groups[-1] = row, _scaled(members, left, row.rate if row else None)
