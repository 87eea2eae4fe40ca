"""Tries every set within each group of measures, and puts the groups' sets together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from gridrel.methods.improve.goal import Chosen, Goal, Plan, level
from gridrel.methods.improve.trials import Trials

_MOST_SETS = 2_000_000  # each is remembered
_MOST_ON_A_FRONT = 20_000


def _limits(trials: Trials) -> Goal:
    """Once a set is known that reaches the target, no dearer one is of interest."""
    goal = trials.goal
    return replace(goal, budget=trials.best.price) if goal.is_reached(trials.best.value) else goal


def _sets(trials: Trials, limits: Goal, members: list[int]) -> Iterator[Chosen]:
    """Every set of these measures that the limits allow, the smaller first."""
    members = sorted(members, key=trials.prices.__getitem__)
    layer: list[tuple[Chosen, float, int]] = [((), 0.0, 0)]
    while layer:
        smaller, layer = layer, []
        for chosen, price, first in smaller:
            for place in range(first, len(members)):
                number = members[place]
                if not limits.allows(len(chosen) + 1, price + trials.prices[number]):
                    break
                if trials.fits(number, chosen):
                    layer.append(((*chosen, number), price + trials.prices[number], place + 1))
                    yield tuple(sorted(layer[-1][0]))


def untried_sets(trials: Trials, most: float) -> list[Chosen] | None:
    """All that a proof still needs, or None if they are more than `most`."""
    members, limits = defaultdict(list), _limits(trials)
    for number, group in enumerate(trials.group_of):
        members[group].append(number)
    untried = (
        chosen
        for group, numbers in members.items()
        for chosen in _sets(trials, limits, numbers)
        if chosen not in trials.changes[group]
    )
    room = int(max(0, min(most, _MOST_SETS)))
    found = list(islice(untried, room + 1))
    return sorted(found, key=len) if len(found) <= room else None


def unbeaten(plans: Iterable[Plan], scale: float, by_count: bool = False) -> list[Plan]:
    """The plans that no other beats in both price and value, cheapest first; or the best of each count."""
    kept: list[Plan] = []
    if by_count:
        for plan in sorted(plans, key=lambda plan: (len(plan.chosen), level(plan.value, scale), plan.price, plan)):
            if not kept or len(plan.chosen) > len(kept[-1].chosen):
                kept.append(plan)
        return kept
    for plan in sorted(plans, key=lambda plan: (plan.price, level(plan.value, scale), len(plan.chosen), plan)):
        if not kept or level(plan.value, scale) < level(kept[-1].value, scale):
            kept.append(plan)
    return kept


def _worth_keeping(trials: Trials, plans: Iterable[Plan]) -> list[Plan]:
    goal = trials.goal
    if goal.count is None or goal.is_count_only:
        return unbeaten(plans, trials.before, goal.is_count_only)
    by_size = defaultdict(list)
    for plan in plans:
        by_size[len(plan.chosen)].append(plan)
    return [plan for alike in by_size.values() for plan in unbeaten(alike, trials.before)]


def combine(trials: Trials) -> tuple[list[Plan], bool]:
    """The best plans that the known sets of all the groups make up, and whether none had to be left out."""
    limits, before = _limits(trials), trials.before
    front, is_whole = [Plan((), 0.0, before)], True
    for changes in trials.changes:
        known = (Plan(chosen, trials.price(chosen), before + change) for chosen, change in changes.items())
        own = _worth_keeping(trials, known)
        front = _worth_keeping(
            trials,
            (
                Plan(one.chosen + other.chosen, one.price + other.price, one.value + (other.value - before))
                for one in front
                for other in own
                if limits.allows(len(one.chosen) + len(other.chosen), one.price + other.price)
            ),
        )
        if len(front) > _MOST_ON_A_FRONT:
            front, is_whole = front[:: len(front) // _MOST_ON_A_FRONT + 1], False
    return [trials.plan(plan.chosen, in_time=False) for plan in front], is_whole
