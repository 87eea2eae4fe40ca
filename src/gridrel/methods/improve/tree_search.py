"""The best places for devices of one type, from what the engine says that each does alone.

A device that always works stops what comes from behind it. So a fault's share of the index depends only on
the nearest new device above it, and dynamic programming on the tree finds the best set. Devices of which none
is behind another do not meet, so one pass of the engine measures a whole *layer* of them.

A device that can be fed from behind is *two-way*: it also helps with the faults before it. It is measured
alone in its feeder, and is credited with those faults up to the nearest new device above it. That overlooks
the devices on side branches, which have stopped some of those faults already, so the credit may be too high.

`is_bound` says that the programme's figure for a set is never above the true one, and `is_exact` that it is the
true one. Otherwise its answers are only proposals.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gridrel.methods.improve.goal import Chosen
from gridrel.methods.improve.supply_tree import SupplyTree, nearest_above
from gridrel.methods.improve.tree_programme import TreeProgramme
from gridrel.methods.improve.trials import Figures, OutOfTimeError, Trials
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats
from gridrel.model.grid import NEVER

_MOST_CELLS = 40_000_000  # layers times failing elements
_MOST_TABLE_CELLS = 100_000_000  # vertices times ancestors times counts
_MANY_PLACES = 1000
_MOST_BESIDE, _FARTHEST_SLIDE = 8, 64


def _coarse_to_fine(count: int) -> list[int]:
    """The numbers up to `count`, in an order whose every beginning is spread evenly."""
    return sorted(range(count), key=lambda number: f"{number:032b}"[::-1])


class TreeSearch:
    """A vertex is a place on the tree, and `numbers` holds its measure."""

    def __init__(self, trials: Trials, tree: SupplyTree, numbers: Sequence[int], time_s: float) -> None:
        self.trials, self.tree, network = trials, tree, trials.network
        tops = tree.top([trials.measures[number] for number in numbers])
        order = np.flatnonzero(tops >= 0)[np.argsort(tops[tops >= 0])]
        self.numbers, self.tops = np.asarray(numbers)[order], tops[order]
        self.ends = tree.forest.end[self.tops]
        # A tie that closes after the momentary limit shortens interruptions, and saves none.
        within_h = network.settings.momentary_h if trials.goal.index == "saifi" else NEVER
        self.is_two_way = tree.fed_from_behind(within_h)[self.tops]
        self.part, self.in_feeder = tree.part_at(self.tops)

        self.base = trials.figures((), 1).by_cause
        rate = network.elements.rate("failure_rate") + network.elements.rate("temporary_rate")
        failing = np.flatnonzero(rate > 0)
        self.failing = failing[np.argsort(tree.position[failing])]
        self.failing_part = tree.part_at(tree.position[self.failing])[0]
        self.first, self.after = np.searchsorted(tree.position[self.failing], [self.tops, self.ends])

        sample = trials.figures(numbers[:1], 1).network
        new_switch = sample.elements.find_element(f"switches:{trials.measures[numbers[0]].at}")
        self.is_bound = bool(
            trials.order == 1
            and len(order) == len(numbers)
            and not tree.shares_failures[self.tops].any()
            and tree.stops_every_fault(sample, new_switch)
            and tree.transfers_are_simple(self.tops[self.is_two_way], within_h, sample, new_switch)
        )
        self.layer_of = np.full(len(order), -1)
        self.own = np.zeros(len(order))  # what a device's own failures add
        self.around = np.zeros(len(order))  # what it changes for all the faults that it can affect
        self.is_idle = (self.first == self.after) & ~self.is_two_way & (self.is_bound or len(order) > _MANY_PLACES)
        self._measure(self._layers(), time_s)

    @property
    def is_exact(self) -> bool:
        return self.is_bound and not self.is_two_way.any()

    def _layers(self) -> list[Indices]:
        busy = np.flatnonzero(~self.is_idle)
        parent = nearest_above(self.tops[busy], self.ends[busy])
        depth: list[int] = []
        met: Counter[int] = Counter()
        layers = defaultdict(list)
        for place, vertex in enumerate(busy.tolist()):
            above = parent[place]
            depth.append(0 if above < 0 or self.is_two_way[busy[above]] else depth[above] + 1)
            if not self.is_two_way[vertex]:
                layers[0, depth[place]].append(vertex)
                continue
            feeder = int(self.part[vertex]) if self.in_feeder[vertex] else -1
            layers[1 if feeder >= 0 else 2, met[feeder]].append(vertex)
            met[feeder] += 1
        ordered = [np.array(layers[key]) for key in sorted(layers)]
        return [ordered[number] for number in _coarse_to_fine(len(ordered))]

    def _measure(self, layers: list[Indices], time_s: float) -> None:
        """As many layers as time and memory allow. `sums` runs over the failing elements, for each layer."""
        trials, clock = self.trials, self.trials.clock
        trials.prepare_for(len(layers))
        room = max(1, min(len(layers), _MOST_CELLS // (len(self.failing) + 1)))
        self.sums = np.zeros((room + 1, len(self.failing) + 1))  # the last row, of no change, is for idle places
        clock.begin_stage(room, 0.9 if self.is_exact else 0.3)
        until_left_s = 0.0 if self.is_exact else clock.left_s - time_s
        for layer, vertices in enumerate(layers[:room]):
            try:
                clock.step()
            except OutOfTimeError:
                break
            self._note(layer, vertices, trials.figures(self.numbers[vertices].tolist(), 1))
            if clock.left_s < until_left_s:
                break
        self.is_bound &= bool(np.all((self.layer_of >= 0) | self.is_idle))

    def _note(self, layer: int, vertices: Indices, figures: Figures) -> None:
        old, new = self.trials.network.elements, figures.network.elements
        # The new switches are among those at branch ends, and renumber what follows.
        old_keys, new_keys = (2 * side.ends.branch + side.ends.at_to_end for side in (old, new))
        is_new = ~np.isin(new_keys, old_keys)
        change = np.delete(figures.by_cause, new.end_switches[is_new]) - self.base
        np.cumsum(change[self.failing], out=self.sums[layer, 1:])
        self.layer_of[vertices] = layer
        own = figures.by_cause[new.end_switches[is_new]]
        if own.any():
            by_name = dict(zip(new.ids[new.end_switches[is_new]], own, strict=True))
            self.own[vertices] = [by_name[self.trials.measures[number].at] for number in self.numbers[vertices]]
        if self.is_two_way[vertices[0]]:
            by_part = np.bincount(self.failing_part, change[self.failing], self.part.max() + 1)[self.part[vertices]]
            self.around[vertices] = by_part + (change.sum() - by_part.sum()) / len(vertices)
        else:
            self.around[vertices] = self._change(layer, vertices)

    def _change(self, layer: int | Indices, vertex: int | Indices) -> Floats:
        """What the devices of a layer change for the faults behind a place."""
        return np.asarray(self.sums[layer, self.after[vertex]] - self.sums[layer, self.first[vertex]])

    def _terms(self, vertex: int, ancestors: Indices) -> Floats:
        """With a device above, this one takes over the faults behind it, whose change that one has been given."""
        taken_over = self._change(self.layer_of[ancestors], vertex)
        if self.is_two_way[vertex]:
            is_near = self.part[ancestors] == self.part[vertex]
            gained = np.where(is_near, self._change(self.layer_of[vertex], ancestors), self.around[vertex])
        else:
            gained = self.around[vertex]
        return np.asarray(np.append(self.around[vertex], gained - taken_over) + self.own[vertex])

    def alone(self) -> dict[int, float]:
        """What each measure that was measured changes in the index at order 1, taken alone."""
        measured = self.layer_of >= 0
        return dict(zip(self.numbers[measured].tolist(), (self.around + self.own)[measured].tolist(), strict=True))

    def largest_count(self, wanted: int) -> int:
        """The count up to which the programme's tables fit in memory."""
        measured = np.flatnonzero(self.layer_of >= 0)
        tops, places = self.tops[measured], np.arange(len(measured))
        sizes = np.searchsorted(tops, self.ends[measured]) - places
        depths = places - np.searchsorted(np.sort(self.ends[measured]), tops, "right")
        while wanted > 1 and np.sum((depths + 1) * np.minimum(sizes, wanted)) > _MOST_TABLE_CELLS:
            wanted //= 2
        return wanted

    @cached_property
    def _links(self) -> tuple[list[int], list[list[int]], dict[int, int]]:
        """Each vertex's parent, and its children with the weightiest first; and each measure's vertex."""
        parent = nearest_above(self.tops, self.ends)
        children: list[list[int]] = [[] for _ in range(len(parent) + 1)]
        for vertex in np.argsort(self.tops - self.ends, kind="stable").tolist():
            children[parent[vertex]].append(vertex)
        return parent, children, {number: vertex for vertex, number in enumerate(self.numbers.tolist())}

    def near(self, number: int) -> list[int]:
        """The places to which a device might slide: those next to it, and ever sparser ones up and down the line."""
        parent, children, vertex_of = self._links
        if number not in vertex_of:
            return []
        up = down = start = vertex_of[number]
        found = [*children[start], *(children[parent[start]] if parent[start] >= 0 else ())][:_MOST_BESIDE]
        for distance in range(1, _FARTHEST_SLIDE + 1):
            up = parent[up] if parent[up] >= 0 else up
            down = children[down][0] if children[down] else down
            if distance <= 4 or distance.bit_count() == 1:
                found += [up, down]
        return [int(self.numbers[vertex]) for vertex in dict.fromkeys(found) if vertex != start]

    def _kept(self, most: int | None) -> Indices:
        """An idle place has no fault behind it. It is only ever needed to make up the count."""
        spare = np.flatnonzero(self.is_idle)[: most or 0] if self.is_bound else np.zeros(0, np.intp)
        return np.union1d(np.flatnonzero(self.layer_of >= 0), spare)

    def independent_parts(self, most: int) -> list[Indices]:
        """With `is_bound`: the vertices of each feeder that has two-way places, and all the others."""
        kept = self._kept(most)
        part = np.where(np.isin(self.part[kept], self.part[self.is_two_way]), self.part[kept], -1)
        return [kept[part == one] for one in np.unique(part)]

    def best_sets(self, most: int | None) -> list[tuple[Chosen, float]]:
        """The best set of each count up to `most`, or the best of any count, with the change that it makes."""
        return self.solve(self._kept(most), most)

    def solve(
        self, vertices: Indices, most: int | None, forced: Chosen = (), banned: Chosen = ()
    ) -> list[tuple[Chosen, float]]:
        """The same among some vertices, with and without certain measures. Infinity says that there is no such set."""
        numbers = self.numbers[vertices].tolist()

        def terms(vertex: int, ancestors: Indices) -> Floats:
            found = self._terms(int(vertices[vertex]), vertices[ancestors])
            return found + np.inf if numbers[vertex] in banned else found

        parent = nearest_above(self.tops[vertices], self.ends[vertices])
        programme = TreeProgramme(parent, terms, most, {numbers.index(number) for number in forced})
        return [
            (tuple(sorted(numbers[vertex] for vertex in programme.vertices(count))) if change < np.inf else (), change)
            for count, change in enumerate(programme.least.tolist())
        ]
