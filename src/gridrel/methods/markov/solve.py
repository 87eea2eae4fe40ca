"""From a chain to its figures."""

import math
from collections.abc import Sequence

import numpy as np

from gridrel.language import tr
from gridrel.methods.markov.chain import (
    Chain,
    Indices,
    UnsolvedError,
    Vector,
    listing,
    rates_into,
)
from gridrel.methods.markov.limit import (
    final_classes,
    irreducible_limit,
    limit_within,
    mean_years_to_failure,
)
from gridrel.methods.markov.results import MarkovResult, Moment, Share, State
from gridrel.methods.markov.transient import probabilities_over_time, survival_over_time
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import quote, refusal

ALL_LISTED_UP_TO = 10_000
MOST_PROBABLE_LISTED = 1_000
_NOTABLE_DROPPED_SHARE = 0.01


def solve(chain: Chain, times_h: Sequence[float] = ()) -> MarkovResult:
    try:
        return _solve(chain, sorted(set(times_h)))
    except UnsolvedError as unsolved:
        raise refusal(
            tr(
                "The chain of {count:,} states cannot be solved to full accuracy: {reason}.",
                count=chain.size,
                reason=unsolved,
            ),
            tr(
                "Make it smaller, or leave out its slowest or fastest components: up to 6,000 states are solved "
                "without iteration."
            ),
        ) from None


def _solve(chain: Chain, times_h: list[float]) -> MarkovResult:
    notes = list(chain.notes)
    limit = _limit(chain, notes)
    availability, unavailability = _up_and_down(chain, limit)
    frequency = float((limit * rates_into(chain.rates, ~chain.works))[chain.works].sum())
    mttf_h = _finite(mean_years_to_failure(chain.rates, chain.works) * HOURS_PER_YEAR)
    dropped = dropped_probability_bound(chain, limit)
    if chain.cut_off and dropped > _NOTABLE_DROPPED_SHARE * unavailability:
        notes.append(
            tr(
                "The states that were cut off may add up to {dropped:.2g} to an unavailability of "
                "{unavailability:.2g}. Use a greater depth before you rely on the figures.",
                dropped=dropped,
                unavailability=unavailability,
            )
        )
    elif chain.works.all():
        notes.append(tr("The system works in every state."))
    elif mttf_h is None:
        notes.append(tr("The system may never fail, or too rarely for a number: it has no mean time to failure."))
    if not chain.works[0]:
        notes.append(tr("The system does not work at the start, in {name}.", name=quote(chain.name_of(0))))

    listed = _listed(chain, limit)
    states = tuple(
        State(chain.name_of(state), float(limit[state]), bool(chain.works[state]), _group_name(chain, state))
        for state in listed.tolist()
    )
    return MarkovResult(
        state_count=chain.size,
        states=states,
        groups=_groups(chain, limit),
        availability=availability,
        unavailability=unavailability,
        failure_frequency=frequency,
        mean_up_h=_hours_each(availability, frequency),
        mean_down_h=_hours_each(unavailability, frequency),
        mttf_h=mttf_h,
        mean_first_outage_h=_hours_each(1.0, float(chain.rates.data[: chain.rates.indptr[1]].sum())),
        start_probability=float(limit[0]),
        dropped_probability_bound=dropped,
        depth=chain.cut_off.depth if chain.cut_off else None,
        times=_moments(chain, times_h, listed, [state.id for state in states]) if times_h else (),
        notes=tuple(notes),
    )


def dropped_probability_bound(chain: Chain, limit: Vector) -> float:
    """How far any limit probability, or sum of them, can be from that of the chain with nothing cut off.

    From all up, both chains run alike until a failure is dropped, and then each is back at all up within
    a bounded mean time. They can differ only for that share of the time.
    """
    if chain.cut_off is None:
        return 0.0
    share = float((limit * chain.cut_off.dropped_rates).sum()) * chain.cut_off.recovery_years
    return share if share < 1 else 1.0


def _limit(chain: Chain, notes: list[str]) -> Vector:
    if chain.is_irreducible:
        return irreducible_limit(chain.rates)
    classes = final_classes(chain.rates)
    described = [_describe(chain, states) for states in classes[:100]]
    if len(classes) > 1:
        raise refusal(
            tr(
                "The limit depends on where the chain starts: it has {count:,} absorbing states or sets of states, "
                "none of which leads to another: {described}.",
                count=len(classes),
                described=listing(described),
            ),
            tr("Add the repair that leads out of them, or merge them into one state."),
        )
    if classes[0][0] != 0:
        notes.append(
            tr(
                "The chain is absorbing: it ends in {described} and never returns to its start. The limit shows only"
                " that end; see the mean time to failure and the figures over time.",
                described=described[0],
            )
        )
    return limit_within(chain.rates, classes[0])


def _describe(chain: Chain, states: Indices) -> str:
    first = quote(chain.name_of(int(states[0])))
    return first if len(states) == 1 else tr("the {count:,} states around {first}", count=len(states), first=first)


def _up_and_down(chain: Chain, probabilities: Vector) -> tuple[float, float]:
    """Each from its own states: one minus the other would lose a small one."""
    up, down = float(probabilities[chain.works].sum()), float(probabilities[~chain.works].sum())
    return up / (up + down), down / (up + down)


def _hours_each(probability: float, frequency: float) -> float | None:
    return _finite(HOURS_PER_YEAR * probability / frequency) if frequency > 1e-290 else None


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _listed(chain: Chain, limit: Vector) -> Indices:
    """The states to report, the start first."""
    if chain.size <= ALL_LISTED_UP_TO:
        others = np.arange(1, chain.size)
    else:
        others = np.sort(np.argpartition(-limit[1:], MOST_PROBABLE_LISTED)[: MOST_PROBABLE_LISTED - 1]) + 1
    if not chain.in_file_order:
        # Rounded, so that states which are alike keep their order.
        others = others[np.argsort(-np.log(limit[others] + 1e-300).round(9), kind="stable")]
    return np.concatenate(([0], others))


def _group_name(chain: Chain, state: int) -> str | None:
    return chain.group_names[chain.group_of[state]] if chain.group_of[state] >= 0 else None


def _groups(chain: Chain, probabilities: Vector) -> tuple[Share, ...]:
    places, count = chain.group_of + 1, len(chain.group_names) + 1
    sums, sizes = np.bincount(places, probabilities, count)[1:], np.bincount(places, minlength=count)[1:]
    return tuple(
        Share(name, min(1.0, float(total)))
        for name, total, size in zip(chain.group_names, sums, sizes, strict=True)
        if size
    )


def _moments(chain: Chain, times_h: list[float], listed: Indices, ids: list[str]) -> tuple[Moment, ...]:
    years = [time / HOURS_PER_YEAR for time in times_h]
    survival = survival_over_time(chain.rates, chain.works, years)
    moments = []
    for time_h, probabilities, (reliability, unreliability) in zip(
        times_h, probabilities_over_time(chain.rates, years), survival, strict=True
    ):
        availability, unavailability = _up_and_down(chain, probabilities)
        moments.append(
            Moment(
                time_h=time_h,
                availability=availability,
                unavailability=unavailability,
                reliability=reliability,
                unreliability=unreliability,
                states=tuple(map(Share, ids, probabilities[listed].tolist())),
                groups=_groups(chain, probabilities),
            )
        )
    return tuple(moments)
