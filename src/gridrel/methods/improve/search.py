"""Chooses among the ways to search, and says what the answer is worth.

The tree programme comes first. Where it is exact, or its bounds lead to the optimum, that is all. Otherwise its
answers are the start of a local search, and then every set is tried if the time allows. Local search proves nothing.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from gridrel.methods.improve import branch_and_bound, enumeration, local_search
from gridrel.methods.improve.goal import Chosen, Plan
from gridrel.methods.improve.measures import DEVICE
from gridrel.methods.improve.supply_tree import SupplyTree
from gridrel.methods.improve.tree_search import TreeSearch
from gridrel.methods.improve.trials import OutOfTimeError, Trials

WAYS = TREE, ENUMERATION, LOCAL_SEARCH = "tree", "enumeration", "local_search"
_AGREEMENT = 1e-9  # relative: between the programme's figure and the engine's
_FIRST_COUNT = 8  # for a target, the count is doubled from here
_LEAST_PLACES_FOR_A_TREE = 20  # beside other measures, fewer devices of one type are simply tried
_SHARE_FOR_TREES, _SHARE_FOR_BOUNDS, _SHARE_FOR_A_STAGE = 0.5, 0.25, 0.6  # of the time left
_SPARE_PROPOSALS = 10
_SURELY_WORTH_COMPILING = 10_000  # passes
_MOST_MOVES = 300_000  # even a move whose value is known takes time
_WIDER_EXCHANGES = ((2, 1), (1, 2), (2, 2))  # measures out, and in


@dataclass(frozen=True)
class Found:
    best: Plan
    curve: list[Plan]
    way: str


@dataclass
class _Guides:
    """What the tree programmes suggest."""

    trees: list[TreeSearch] = field(default_factory=list)
    proposals: list[Chosen] = field(default_factory=list)  # the most promising first
    alone: dict[int, float] = field(default_factory=dict)

    def near(self, number: int) -> list[int]:
        return [other for tree in self.trees for other in tree.near(number)]


def search(trials: Trials) -> Found:
    guides = _Guides()
    if found := _consult_trees(trials, guides):
        return found
    is_proved = False
    with suppress(OutOfTimeError):
        pool = _search_nearby(trials, guides)
        is_proved = _try_all(trials)
        if not is_proved:
            _search_wider(trials, pool)
    front, is_whole = enumeration.combine(trials)
    if _make_up_count(trials, guides):
        front, is_whole = enumeration.combine(trials)
    best = min(front, key=trials.rank) if is_whole else trials.best
    return Found(best, _curve(trials, front, best), ENUMERATION if is_proved and is_whole else LOCAL_SEARCH)


def _curve(trials: Trials, plans: Sequence[Plan], best: Plan) -> list[Plan]:
    if trials.goal.is_count_only:
        smaller = [plan for plan in plans if len(plan.chosen) < len(best.chosen)]
        return [*enumeration.unbeaten(smaller, trials.before, by_count=True), best]
    return [*enumeration.unbeaten([plan for plan in plans if plan.price < best.price], trials.before), best]


def _consult_trees(trials: Trials, guides: _Guides) -> Found | None:
    by_type = defaultdict(list)
    for number, measure in enumerate(trials.measures):
        if measure.kind == DEVICE:
            by_type[measure.edits[0].text].append(number)
    everything = len(trials.measures)
    lists = [numbers for numbers in by_type.values() if len(numbers) >= min(everything, _LEAST_PLACES_FOR_A_TREE)]
    for numbers in lists:
        tree = TreeSearch(
            trials, SupplyTree(trials.network), numbers, _SHARE_FOR_TREES * trials.clock.left_s / len(lists)
        )
        prices = np.array([trials.prices[number] for number in numbers])
        is_alone = len(numbers) == everything and np.ptp(prices) == 0 and len(set(trials.slots)) == everything
        most = trials.goal.most_measures(prices)
        spare = 0 if tree.is_exact and is_alone else _SPARE_PROPOSALS
        sets, is_whole = _best_sets(trials, tree, most, spare)
        plans = _ranked(trials, sets)
        if tree.is_bound and is_alone and is_whole and (found := _prove(trials, tree, most, plans)):
            return found
        guides.trees.append(tree)
        guides.proposals += dict.fromkeys([*(plan.chosen for plan in plans), *(chosen for chosen, _ in sets)])
        guides.alone |= tree.alone()
    return None


def _ranked(trials: Trials, sets: Sequence[tuple[Chosen, float]]) -> list[Plan]:
    plans = (Plan(chosen, trials.price(chosen), trials.before + change) for chosen, change in sets)
    return sorted((plan for plan in plans if trials.allows(plan.chosen)), key=trials.rank)


def _prove(trials: Trials, tree: TreeSearch, most: int, plans: list[Plan]) -> Found | None:
    """From plans whose values are lower bounds. The engine must confirm the figure of the answer."""
    goal, best = trials.goal, trials.plan(plans[0].chosen, in_time=False)
    is_out_of_reach = goal.target is not None and not goal.is_reached(plans[0].value)
    if not tree.is_exact and not is_out_of_reach:
        sets, count = [], most if goal.target is None else min(most, 2 * len(best.chosen) + _FIRST_COUNT)
        trials.clock.begin_stage(100 * count, 0.2)
        try:
            for chosen, change in branch_and_bound.optima(
                tree, tree.largest_count(count), _SHARE_FOR_BOUNDS * trials.clock.left_s
            ):
                sets.append((chosen, change))
                if goal.is_reached(trials.before + change):
                    break
        except (branch_and_bound.GaveUpError, OutOfTimeError):
            return None
        plans = _ranked(trials, sets)
        if len(sets) <= most and not goal.is_reached(plans[0].value):
            return None
        best = trials.plan(plans[0].chosen, in_time=False)
    if abs(best.value - plans[0].value) <= _AGREEMENT * max(trials.before, best.value):
        return Found(best, _curve(trials, plans, best), TREE)
    return Found(best, [best], LOCAL_SEARCH) if is_out_of_reach and not goal.is_reached(best.value) else None


def _best_sets(trials: Trials, tree: TreeSearch, most: int, spare: int) -> tuple[list[tuple[Chosen, float]], bool]:
    """The programme's sets for the counts that the goal may need, and whether those are all of them."""
    goal = trials.goal
    if goal.target is None:
        count = tree.largest_count(most + spare)
        return tree.best_sets(count), count >= most
    unlimited = tree.best_sets(None)[0]
    if len(unlimited[0]) <= most and not goal.is_reached(trials.before + unlimited[1]):
        return [*tree.best_sets(min(most, _FIRST_COUNT)), unlimited], True
    wanted = _FIRST_COUNT
    while True:
        count = tree.largest_count(min(wanted, most))
        sets = tree.best_sets(count)
        if count == most or any(goal.is_reached(trials.before + change) for _, change in sets):
            return sets, True
        if count < wanted or trials.clock.left_s <= 0:
            return [*sets, unlimited], False
        wanted *= 2


def _affordable(trials: Trials, share: float) -> float:
    """How many passes fit into a share of the time left."""
    return share * trials.clock.left_s / trials.seconds_for(1)


def _search_nearby(trials: Trials, guides: _Guides) -> Sequence[int]:
    """Returns the measures that there was time to consider."""
    clock, everything = trials.clock, len(trials.measures)
    proposals = [chosen for chosen in guides.proposals if trials.allows(chosen)]
    if proposals:
        trials.plan(proposals[0], in_time=False)
    size = max(1, len(trials.best.chosen) or min(trials.goal.most_measures(np.array(trials.prices)), _FIRST_COUNT))
    trials.prepare_for(3 * everything * size)
    clock.begin_stage(len(proposals) + 40 * size, 0.1)
    for chosen in proposals[1:]:
        trials.plan(chosen)
    local_search.slide(trials, trials.best, guides.near)

    # Each measure is tried alone, and then beside each chosen one of its group: while adding, and while exchanging.
    largest_group = int(np.bincount(trials.group_of).max())
    passes = everything + 3 * size * largest_group
    pool: Sequence[int] = range(everything)
    if guides.trees and passes > (affordable := _affordable(trials, _SHARE_FOR_A_STAGE)):
        pool = _shortlist(trials, guides, int(affordable / (3 * size + 1) / 4))
        passes = len(pool) * (3 * size + 1)
    clock.begin_stage(passes, 0.3)
    starts = [trials.best]
    if len(set(trials.prices)) > 1 and not trials.goal.is_count_only:
        starts.append(local_search.greedy(trials, pool, per_price=True))
    starts.append(local_search.greedy(trials, pool))
    for plan in sorted(set(starts), key=trials.rank):
        exchanged = local_search.descend(trials, plan, local_search.exchanges(trials, pool, 1, 1))
        local_search.slide(trials, exchanged, guides.near)
    enumeration.combine(trials)
    return pool


def _shortlist(trials: Trials, guides: _Guides, size: int) -> list[int]:
    """The measures that no tree has judged, the places that the trees propose, and those that do most alone."""
    on_trees = {number for tree in guides.trees for number in tree.numbers.tolist()}
    others = [number for number in range(len(trials.measures)) if number not in on_trees]
    proposed = (number for chosen in guides.proposals for number in chosen)
    ranked = dict.fromkeys([*trials.best.chosen, *proposed, *sorted(guides.alone, key=guides.alone.__getitem__)])
    return sorted([*others, *list(ranked)[: max(size, len(trials.best.chosen))]])


def _try_all(trials: Trials) -> bool:
    """Try every set that is left, if the time allows."""
    sets = enumeration.untried_sets(trials, _SURELY_WORTH_COMPILING)
    trials.prepare_for(_SURELY_WORTH_COMPILING if sets is None else len(sets))
    sets = enumeration.untried_sets(trials, _affordable(trials, 1.0))
    if sets is None:
        return False
    trials.clock.begin_stage(len(sets), 1.0)
    for chosen in sets:
        trials.plan(chosen)
    return True


def _search_wider(trials: Trials, pool: Sequence[int]) -> None:
    """Larger exchanges, and greedy runs from other first measures, as far as the time allows."""
    size = len(trials.best.chosen)
    if not trials.goal.is_count_only:
        trials.clock.begin_stage(len(pool) * size, 0.3)
        local_search.refill(trials, pool)
    singles = [trials.plan([number]) for number in pool if (number,) in trials.changes[trials.group_of[number]]]
    runs = min(_FIRST_COUNT, int(_affordable(trials, 0.3) / (2 * len(pool) * max(1, size))))
    others = [plan for plan in sorted(singles, key=lambda plan: plan.value) if plan.chosen[0] not in trials.best.chosen]
    trials.clock.begin_stage(2 * runs * len(pool) * size, 0.3)
    for start in [plan for plan in others if trials.allows(plan.chosen)][:runs]:
        built = local_search.greedy(trials, pool, start.chosen, per_price=not trials.goal.is_count_only)
        local_search.descend(trials, built, local_search.exchanges(trials, pool, 1, 1))
    for most_out, most_in in _WIDER_EXCHANGES[2 if trials.goal.is_count_only else 0 :]:
        moves = local_search.exchange_count(len(pool), len(trials.best.chosen), most_out, most_in)
        if moves <= min(_MOST_MOVES, _affordable(trials, _SHARE_FOR_A_STAGE)):
            trials.clock.begin_stage(moves, 0.5)
            local_search.descend(trials, trials.best, local_search.exchanges(trials, pool, most_out, most_in))


def _make_up_count(trials: Trials, guides: _Guides) -> bool:
    """If the time ran out before a set of the count was tried, complete the best with what does most alone."""
    goal, chosen = trials.goal, list(trials.best.chosen)
    if not goal.is_count_only or goal.count is None or len(chosen) == goal.count:
        return False

    def promise(number: int) -> tuple[int, float]:
        tried = trials.changes[trials.group_of[number]].get((number,), guides.alone.get(number, 0.0))
        return len(trials.slots[number]), tried

    ranked = sorted(range(len(trials.measures)), key=promise)
    for start in (chosen, []):  # the second, if the best so far rules out too many alternatives
        taken = set().union(*(trials.slots[number] for number in start))
        for number in ranked:
            if len(start) < goal.count and taken.isdisjoint(trials.slots[number]):
                start.append(number)
                taken |= trials.slots[number]
        if len(start) == goal.count:
            trials.plan(start, in_time=False)
            break
    return True
