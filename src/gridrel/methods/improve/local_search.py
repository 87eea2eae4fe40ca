"""Builds sets one measure at a time, and improves them by exchanges. Every step is a pass of the engine."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from gridrel.methods.improve.goal import Chosen, Plan, level
from gridrel.methods.improve.trials import Trials

Moves = Callable[[Plan], Iterator[Chosen]]


def greedy(trials: Trials, pool: Sequence[int], start: Chosen = (), per_price: bool = False) -> Plan:
    """Add the measure that gains most, or most for its price, for as long as that serves the goal."""
    plan, goal = trials.plan(start), trials.goal
    while not goal.is_reached(plan.value):
        larger = (_with(plan.chosen, number) for number in pool if trials.fits(number, plan.chosen))
        options = [trials.plan(chosen) for chosen in larger if trials.allows(chosen)]
        if not goal.is_count_only:
            options = [one for one in options if level(one.value, trials.before) < level(plan.value, trials.before)]
        if not options:
            break
        losses = [level(one.value - plan.value, trials.before) for one in options]
        if per_price:
            extras = (one.price - plan.price for one in options)
            losses = [loss / extra if extra > 0 else -math.inf for loss, extra in zip(losses, extras, strict=True)]
        plan = options[losses.index(min(losses))]
    return plan


def _with(chosen: Sequence[int], *numbers: int) -> Chosen:
    return tuple(sorted((*chosen, *numbers)))


def descend(trials: Trials, plan: Plan, moves: Moves) -> Plan:
    """Make the best move, until none is for the better."""
    while True:
        options = (trials.plan(chosen) for chosen in moves(plan) if trials.allows(chosen))
        best = min(options, key=trials.rank, default=plan)
        if trials.rank(best) >= trials.rank(plan):
            return plan
        plan = best


def slide(trials: Trials, plan: Plan, near: Callable[[int], list[int]]) -> Plan:
    """Move each device in turn to the best place near it, until none moves."""
    settled: set[int] = set()
    while waiting := [number for number in plan.chosen if number not in settled]:
        rest = [number for number in plan.chosen if number != waiting[0]]
        moved = (_with(rest, number) for number in near(waiting[0]) if trials.fits(number, rest))
        best = min((trials.plan(chosen) for chosen in moved if trials.allows(chosen)), key=trials.rank, default=plan)
        if trials.rank(best) < trials.rank(plan):
            group = trials.group_of[waiting[0]]
            plan, settled = best, {number for number in settled if trials.group_of[number] != group}
        else:
            settled.add(waiting[0])
    return plan


def refill(trials: Trials, pool: Sequence[int]) -> None:
    """Give up each of the best set's measures in turn, and spend what that frees anew. Many may replace one."""
    tried: set[int] = set()
    while waiting := [number for number in trials.best.chosen if number not in tried]:
        tried.add(waiting[0])
        rest = tuple(number for number in trials.best.chosen if number != waiting[0])
        greedy(trials, [number for number in pool if number != waiting[0]], rest, per_price=True)


def exchanges(trials: Trials, pool: Sequence[int], most_out: int, most_in: int) -> Moves:
    """Drop up to `most_out` measures, and take up to `most_in` others."""

    def moves(plan: Plan) -> Iterator[Chosen]:
        free = [number for number in pool if number not in plan.chosen]
        for dropped in range(min(most_out, len(plan.chosen)) + 1):
            for rest in combinations(plan.chosen, len(plan.chosen) - dropped):
                fitting = [number for number in free if trials.fits(number, rest)]
                for taken in (dropped,) if trials.goal.is_count_only else range(most_in + 1):
                    for numbers in combinations(fitting, taken) if taken <= most_in else ():
                        if taken < 2 or trials.fits(numbers[0], numbers[1:]):
                            chosen = _with(rest, *numbers)
                            if _may_be_better(trials, plan, chosen):
                                yield chosen

    return moves


def _may_be_better(trials: Trials, plan: Plan, chosen: Chosen) -> bool:
    return not trials.goal.is_reached(plan.value) or trials.price(chosen) <= plan.price


def exchange_count(pool_size: int, plan_size: int, most_out: int, most_in: int) -> int:
    """At most so many moves lead from a plan."""
    return sum(
        math.comb(plan_size, dropped) * math.comb(pool_size, taken)
        for dropped in range(most_out + 1)
        for taken in range(most_in + 1)
    )
