"""Puts an improvement together: the search, then full assessments of what it found."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridrel.language import mark, tr, tr_count
from gridrel.methods.assess.engine import Progress
from gridrel.methods.assess.method import assess, checked_order
from gridrel.methods.assess.result import Assessment
from gridrel.methods.improve import search
from gridrel.methods.improve.candidates import most_together
from gridrel.methods.improve.goal import SAME, Goal, Plan, load_weights
from gridrel.methods.improve.measures import DESCRIPTION, Measure, described, improved_network
from gridrel.methods.improve.result import Improvement
from gridrel.methods.improve.trials import Clock, Trials
from gridrel.methods.rows import Rows
from gridrel.model.network import Network
from gridrel.problems import InputError, Problem, quote, refusal

_LOAD_FIGURES = ("frequency", "outage_h", "momentary_frequency", "planned_outage_h")
_WORSE_FROM = 1e-6  # relative: what the rules promise of each figure
_NEEDED_FOR = {
    "saifi": mark("Give the loads customers."),
    "saidi_h": mark("Give the loads customers."),
    "eens_mwh": mark("Give the loads average_mw."),
    "interruption_cost": mark("Give the loads average_mw, and cost_per_kw or cost_per_kwh."),
}


def improve(
    network: Network,
    measures: Sequence[Measure],
    goal: Goal,
    order: int | None,
    time_limit_s: float,
    progress: Progress | None,
) -> Improvement:
    order = checked_order(network, order)
    _check_goal(network, measures, goal)
    before = assess(network, order)
    trials = Trials(network, measures, goal, order, Clock(time_limit_s, progress))
    if goal.is_reached(trials.before):
        found = search.Found(trials.best, [trials.best], search.ENUMERATION)
    else:
        found = search.search(trials)
    if goal.target is not None and not goal.is_reached(found.best.value):
        raise _out_of_reach(trials, found)
    improved = improved_network(network, (measures[number] for number in found.best.chosen))
    after = assess(improved, order)
    placements = _placement_rows(network, trials, found.best)
    price = found.best.price if trials.has_prices else None
    result = Improvement(
        name=network.name,
        order=order,
        before=before,
        after=after,
        network=improved,
        proved_optimal=found.way != search.LOCAL_SEARCH,
        search=found.way,
        time_limit_reached=trials.clock.has_run_out and found.way == search.LOCAL_SEARCH,
        price=price,
        payback_years=_payback_years(price, before.system["interruption_cost"], after.system["interruption_cost"]),
        warnings=(*_doubts(trials, found, placements), *_new_warnings(before, after), *before.warnings),
        goal=goal,
        rows={
            "placements": placements,
            "curve": _curve_rows(trials, found),
            "worse_loads": _worse_loads(before, after),
        },
        original=network,
        candidates=Rows.of(DESCRIPTION, [described(network, measure) for measure in measures]),
    )
    if progress:
        progress(1.0)
    return result


def _check_goal(network: Network, measures: Sequence[Measure], goal: Goal) -> None:
    if not any(weights[network.layout.load_rows].any() for weights in load_weights(network, goal.index)):
        message = tr("The model has no data for {name}: it is 0 whatever is built.", name=goal.index)
        raise refusal(message, tr(_NEEDED_FOR[goal.index]), file=network.file)
    if goal.budget is not None and any(measure.price is None for measure in measures):
        raise refusal(
            tr("A budget needs prices."), tr("Give --price with --add, and a price in each row of the table.")
        )
    if goal.is_count_only and goal.count and goal.count > (most := most_together(measures)):
        message = tr_count(
            "The count is {asked:,}, but there is only {count:,} candidate place.",
            "The count is {asked:,}, but there are only {count:,} candidate places.",
            most,
            asked=goal.count,
        )
        raise refusal(message, tr("Use {most:,} or less.", most=most), file=network.file)


def _out_of_reach(trials: Trials, found: search.Found) -> InputError:
    goal = trials.goal
    figures = {"name": goal.index, "target": goal.target, "best": found.best.value, "before": trials.before}
    if found.way == search.LOCAL_SEARCH:
        message = tr(
            "No set of measures was found that brings {name} down to {target:g}: the best found gives {best:.6g}, "
            "against {before:.6g} now.",
            **figures,
        )
    else:
        message = tr(
            "The target cannot be reached: the candidates bring {name} from {before:.6g} down to {best:.6g} at best, "
            "and not to {target:g}.",
            **figures,
        )
    remedy = tr("Raise the target, or allow more measures.")
    if trials.clock.has_run_out:
        remedy = tr("Raise the target, allow more measures, or give the search more time with --time-limit.")
    return refusal(message, remedy, file=trials.network.file)


def _payback_years(price: float | None, cost_without: float, cost_with: float) -> float | None:
    saving = cost_without - cost_with
    return price / saving if price is not None and saving > SAME * cost_without else None


def _without_noise(change: float, scale: float) -> float:
    return change if abs(change) > SAME * scale else 0.0


def _placement_rows(network: Network, trials: Trials, plan: Plan) -> Rows:
    """A measure's gain is what the set would lose without it."""
    records = []
    costs = None
    if trials.has_prices and any(weights.any() for weights in load_weights(network, "interruption_cost")):
        costs = trials.on_index(network, "interruption_cost")
    for number in plan.chosen:
        measure, rest = trials.measures[number], [other for other in plan.chosen if other != number]
        gain = trials.value(rest) - trials.value(plan.chosen)
        payback = costs and _payback_years(measure.price, costs.value(rest), costs.value(plan.chosen))
        gains = (_without_noise(one, trials.before) for one in (gain, trials.before - trials.value([number])))
        records.append((*described(network, measure), *gains, payback))
    rows = Rows.of((*DESCRIPTION, "gain", "gain_alone", "payback_years"), records)
    return rows.largest_first("gain", "gain_alone") if records else rows


def _curve_rows(trials: Trials, found: search.Found) -> Rows:
    records = [
        (
            len(plan.chosen),
            plan.price if trials.has_prices else None,
            max(0.0, _without_noise(plan.value, trials.before)),
            _without_noise(trials.before - plan.value, trials.before),
            [trials.measures[number].id for number in plan.chosen],
        )
        for plan in found.curve
    ]
    return Rows.of(("count", "price", "value", "gain", "measures"), records)


def _worse_loads(before: Assessment, after: Assessment) -> Rows:
    """The loads with more or longer interruptions of any sort. Those with more sustained ones come first."""
    old, new = before.rows["loads"], after.rows["loads"]
    rises = {name: new[name] - old[name] for name in _LOAD_FIGURES}
    rises = {name: np.where(rise > _WORSE_FROM * old[name] + 1e-12, rise, 0.0) for name, rise in rises.items()}
    columns = {"id": old["id"], "customers": old["customers"]}
    for name in _LOAD_FIGURES:
        columns |= {f"{name}_before": old[name], f"{name}_after": new[name]}
    order = np.lexsort([-rises[name].astype(np.float32) for name in reversed(_LOAD_FIGURES)])
    return Rows(columns).take(order[np.any(list(rises.values()), axis=0)[order]])


def _new_warnings(before: Assessment, after: Assessment) -> Iterator[Problem]:
    """The improved model has no file yet, so these have no lines."""
    known = {(problem.table, problem.id, problem.message) for problem in before.warnings}
    for problem in after.warnings:
        if (problem.table, problem.id, problem.message) not in known:
            message = tr("In the improved model: {message}", message=problem.message)
            yield Problem(message=message, remedy=problem.remedy, table=problem.table, id=problem.id)


def _doubts(trials: Trials, found: search.Found, placements: Rows) -> Iterator[Problem]:
    goal = trials.goal
    if goal.is_reached(trials.before):
        yield Problem(message=tr("The network meets the target as it is."))
    elif not found.best.chosen:
        if any(goal.allows(1, price) for price in trials.prices):
            message = tr("No measure within the limits was found to lower {name}.", name=goal.index)
            yield Problem(message=message, remedy=tr("Try another index, or other measures."))
        else:
            message = tr("The budget buys nothing: the cheapest measure costs {price:g}.", price=min(trials.prices))
            yield Problem(message=message)
    elif idle := [name for name, gain in zip(placements["id"], placements["gain"], strict=True) if gain <= 0]:
        message = tr(
            "Without any one of these measures, {name} would be as low or lower: {names}.",
            name=goal.index,
            names=", ".join(map(quote, idle[:5])) + (", ..." if idle[5:] else ""),
        )
        yield Problem(message=message, remedy=tr("Try a smaller count, another index or another kind of device."))
