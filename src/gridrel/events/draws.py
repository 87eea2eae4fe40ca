"""Chance: enumerates the outcomes of only those draws that an event asks for.

The event is played again and again. A draw that is asked for the first time succeeds; `next_scenario`
then turns the latest draw that has an outcome left. A switch that the fault never reaches costs nothing.

A draw is named by a number: a switch's node for sticking, and the functions below for the others.

*Twins* are switches that hold the same place in bays that are alike. Where `work.twin` names them, they are
drawn together, and only the number that stick is enumerated. The caller then owes the average over the bays.
"""

from gridrel.events.stacks import push
from gridrel.events.work import Work
from gridrel.jit import inline, kernel

WORKS, FAILS = 1, 2
NEGLIGIBLE = 1e-25  # a scenario worth less than this is never played
MOST_SCENARIOS = 20_000_000  # of one event


@inline
def transfer_draw(work: Work, tie_node: int) -> int:
    return work.node_count + tie_node


@inline
def relay_draw(work: Work) -> int:
    return 3 * work.node_count


@inline
def _has_same_past(work: Work, one: int, other: int) -> bool:
    """Whether the bays of two twins have drawn alike so far."""
    first = one
    while work.drawn[one] == work.drawn[other]:
        one, other = work.next_in_bay[one], work.next_in_bay[other]
        if one == first:
            return True
    return False


@kernel
def _draw(work: Work, draw: int, probability: float) -> None:
    """Put a draw and its twins on the trail. Turning the k-th from the end makes the last k fail."""
    before = work.trail[0]
    push(work.trail, draw)
    twin = work.twin[draw]
    while twin != 0 and twin != draw:
        if _has_same_past(work, draw, twin):
            push(work.trail, twin)
        twin = work.twin[twin]
    last = work.trail[0]
    count = last - before
    none_fails = work.chance[before]
    for _ in range(count):
        none_fails *= 1.0 - probability
    binomial = none_fails
    for failing in range(1, count + 1):
        binomial *= probability / (1.0 - probability) * (count - failing + 1) / failing
        work.other_chance[last + 1 - failing] = binomial
    # What is cut off counts as the nearest outcome that is kept, so no figure is off by more than its worth.
    least_worth = NEGLIGIBLE if work.played[0] < work.uncut[0] else work.cut_off[0]
    rest, depth = 0.0, before + 1
    while depth <= last and (rest + work.other_chance[depth]) * work.stake[0] < least_worth:
        rest += work.other_chance[depth]
        work.other_chance[depth] = 0.0
        depth += 1
    work.dropped[0] += rest * work.stake[0]
    if depth <= last:
        work.other_chance[depth] += rest
    else:
        none_fails += rest
    for depth in range(before + 1, last + 1):
        work.drawn[work.trail[depth]] = WORKS
        work.chance[depth], work.last_twin[depth], work.twin_count[depth] = none_fails, last, count


@inline
def fails(work: Work, draw: int, probability: float) -> bool:
    if work.drawn[draw] == 0:
        if probability <= 0.0:
            return False
        if probability >= 1.0:
            return True
        _draw(work, draw, probability)
    failed: bool = work.drawn[draw] == FAILS
    return failed


@kernel
def forks(work: Work, index: int) -> bool:
    """Not a draw but a split: it is played both ways at the full chance, and the two results are added."""
    draw = 2 * work.node_count + index
    if work.drawn[draw] == 0:
        chance = work.chance[work.trail[0]]
        push(work.trail, draw)
        work.drawn[draw] = WORKS
        work.chance[work.trail[0]] = work.other_chance[work.trail[0]] = chance
        work.last_twin[work.trail[0]] = work.trail[0]
    taken: bool = work.drawn[draw] == FAILS
    return taken


@inline
def begin_scenarios(work: Work, stake: float) -> int:
    """Start on an event. Returns the depth of the draws that are already made, which stay as they are."""
    work.stake[0] = stake
    work.played[0] = 0
    depth: int = work.trail[0]
    return depth


@inline
def scenario_chance(work: Work) -> float:
    chance: float = work.chance[work.trail[0]]
    return chance


@kernel
def next_scenario(work: Work, fixed_depth: int) -> bool:
    """Move to the next outcome of the draws. False when none is left, or the budget is spent."""
    work.played[0] += 1
    work.budget[0] = -1 if work.played[0] > MOST_SCENARIOS else work.budget[0] - 1
    while work.trail[0] > fixed_depth:
        depth = work.trail[0]
        if work.other_chance[depth] > 0.0 and work.budget[0] >= 0:
            work.trail[0] = work.last_twin[depth]
            for twin_depth in range(depth, work.trail[0] + 1):
                work.drawn[work.trail[twin_depth]] = FAILS
                work.chance[twin_depth] = work.other_chance[depth]
            work.other_chance[depth] = 0.0
            return True
        work.drawn[work.trail[depth]] = 0
        work.trail[0] -= 1
    return False
