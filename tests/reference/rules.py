"""A slow, literal reading of docs/rules.md. It shares no code with gridrel, and takes no short cut.

Every element is a vertex, every question is a fresh search, and every outcome of the draws is played whole.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

YEAR_H = 8760
TRIP_ORDER = ("breaker", "recloser", "fuse", "sectionalizer")


class UndecidedError(Exception):
    """The scenario needs a draw that has not been made."""


class Draws(dict):
    def fails(self, key, probability):
        if key not in self and 0 < probability < 1:
            raise UndecidedError(key, probability)
        return self.get(key, probability >= 1)


def expectation(play, draws=None, chance=1.0, least_chance=0.0):
    """Yield the chance and the result of `play` for every outcome of the draws that it asks for."""
    draws = Draws(draws or {})
    try:
        result = play(draws)
    except UndecidedError as undecided:
        key, probability = undecided.args
        yield from expectation(play, {**draws, key: False}, chance * (1 - probability), least_chance)
        if chance * probability > least_chance:
            yield from expectation(play, {**draws, key: True}, chance * probability, least_chance)
    else:
        yield chance, result


@dataclass(frozen=True)
class State:
    out: frozenset = frozenset()
    open: frozenset = frozenset()  # switches
    ties: tuple = ()  # those that may still be closed, in order


@dataclass
class Totals:
    figures: Counter = field(default_factory=Counter)

    def add(self, other, weight):
        for key, value in other.figures.items():
            self.figures[key] += weight * value


class Reference:
    def __init__(self, model, least_chance=0.0):
        self.least_chance = least_chance
        self.settings = {"order": 2, "switching_h": 1, "overlap": "exponential", "momentary_limit_min": 5}
        self.settings |= {"reserve_mw": 0} | model.get("settings", {})
        self.limit_h = self.settings["momentary_limit_min"] / 60
        self.types = {row["id"]: row for row in model.get("types", [])}
        self.data, self.touches = {}, defaultdict(set)
        self._build(model)
        self.switches = [e for e in self.data if e[0] == "switches"]
        ties = [s for s in self.switches if self.data[s].get("normally_open")]
        self.normal = State(frozenset(), frozenset(ties), tuple(sorted(ties, key=self.switching_h)))
        self.loads = [e for e in self.data if e[0] == "loads"]
        self.coded = [e for e in self.data if self.code(e)]
        self.objects = set(self.loads + self.coded)
        self.served_normally = self.served(self.normal.out, self.normal.open)

    # The network

    def _row(self, row):
        return {key: value for key, value in self.types.get(row.get("type"), {}).items() if key != "id"} | row

    def _join(self, one, other):
        self.touches[one].add(other)
        self.touches[other].add(one)

    def _build(self, model):
        for table in ("buses", "sources", "generators", "loads", "branches", "switches"):
            for row in map(self._row, model.get(table, [])):
                if not row.get("in_service", True):
                    continue
                element = (table, row["id"])
                self.data[element] = row
                for end in ("bus", "from", "to"):
                    if end not in row:
                        continue
                    bus, inner = ("buses", row[end]), element
                    self.data.setdefault(bus, {})
                    if given := row.get(f"{end}_switch"):
                        inner = ("switches", f"{row['id']}.{end}")
                        self.data[inner] = dict(self.types.get(given, {"kind": given}))
                        self._join(element, inner)
                    self._join(inner, bus)
        self.causes = [self._row(row) for row in model.get("common_causes", [])]

    def _members(self, cause):
        return [
            next(e for e in self.data if name in (e[1], ":".join(e)) and e[0] != "loads") for name in cause["elements"]
        ]

    def code(self, element):
        return self.data[element].get("code", "G" if element[0] == "generators" else None)

    def kind(self, element):
        return self.data[element]["kind"] if element[0] == "switches" else None

    def flag(self, switch, name, usual_kinds=()):
        return self.data[switch].get(name, self.kind(switch) in usual_kinds)

    def has_own_isolators(self, element):
        return element[0] == "switches" and self.flag(element, "own_isolators", ("breaker", "recloser", "fuse"))

    def switching_h(self, switch):
        return self.data[switch].get("switching_h", self.settings["switching_h"])

    def rate(self, element, name):
        row = self.data[element]
        return row.get(name, 0) + row.get(f"{name}_per_km", 0) * row.get("length_km", 0)

    def reach(self, starts, enters):
        found, waiting = set(starts), list(starts)
        while waiting:
            for other in self.touches[waiting.pop()]:
                if other not in found and enters(other):
                    found.add(other)
                    waiting.append(other)
        return found

    def zone(self, element):
        if element[0] in ("sources", "generators") or self.has_own_isolators(element):
            return {element}
        return self.reach([element], lambda e: e[0] in ("buses", "branches"))

    def on_paths(self, starts, is_goal, is_usable):
        """All that lies on some simple path from a start to a goal."""
        found = set()

        def walk(path):
            for other in self.touches[path[-1]]:
                if other in path:
                    continue
                if is_goal(other):
                    found.update(path, [other])
                if is_usable(other):
                    walk([*path, other])

        for start in starts:
            walk([start])
        return found

    # Service

    def live(self, out, open_switches):
        sources = [e for e in self.data if e[0] == "sources" and e not in out]
        return self.reach(sources, lambda e: e not in out and e not in open_switches)

    def served(self, out, open_switches):
        live = self.live(out, open_switches)
        served = {e for e in self.objects & live if e[0] in ("loads", "generators")}
        if others := self.objects & live - served:
            terminals = {e for e in live if e[0] in ("sources", "generators", "loads")}
            served |= others & self.on_paths(terminals, terminals.__contains__, live.__contains__)
        return served

    def close_ties(self, ties, out, open_switches, may_close, draws):
        """Returns the ties closed, in order."""
        closed = []
        while True:
            live = self.live(out, open_switches - set(closed))
            for tie in ties:
                row = self.data[tie]
                start, end = ("buses", row["from"]), ("buses", row["to"])
                if tie in closed or {tie, start, end} & out or (start in live) == (end in live):
                    continue
                refuses = 1 - row.get("transfer_probability", 1)
                if may_close(tie, start in live) and not draws.fails(("transfer", tie), refuses):
                    closed.append(tie)
                    break
            else:
                return closed

    def closes_by_itself(self, tie, from_is_live, draws):
        way = self.data[tie].get("auto_transfer", "none")
        return (way == "two_way" or (way == "one_way" and from_is_live)) and not self.is_stuck(tie, draws)

    def is_stuck(self, switch, draws):
        return draws.fails(("stuck", switch), self.data[switch].get("stuck_probability", 0))

    # One failure

    def carrying(self, state, origins):
        feeders = [
            e
            for e, row in self.data.items()
            if e not in state.out and (e[0] == "sources" or (e[0] == "generators" and row.get("feeds_faults", True)))
        ]
        faulted = {e for e in origins if e[0] not in ("sources", "generators")}
        return self.on_paths(feeders, faulted.__contains__, lambda e: e not in state.out and e not in state.open)

    def spread(self, state, origins, stops):
        """The area, and the switches at which `stops` ended it."""
        stopped = set()

        def enters(element):
            if element in state.out or element in state.open or element[0] == "loads":
                return False
            if element[0] == "switches" and stops(element):
                stopped.add(element)
                return False
            return True

        spreading = [e for e in origins if e[0] not in ("sources", "generators")]
        return self.reach(spreading, enters) | set(origins), stopped - set(origins)

    def clear(self, state, origins, carrying, is_temporary, works):
        """The fault area, the tripped switches, and what a sectionalizer's dead time darkens and trips besides."""

        def trips(kinds):
            return lambda s: (
                self.kind(s) in kinds
                and s not in origins
                and (s in carrying or self.flag(s, "trips_without_infeed", ("breaker",)))
                and works(s)
            )

        kinds = TRIP_ORDER
        if is_temporary:
            region, ends = self.spread(state, origins, lambda s: s not in carrying or self.kind(s) in TRIP_ORDER[:2])
            ends &= carrying
            saving = all(self.kind(s) == "recloser" and self.flag(s, "fuse_saving") for s in ends)
            is_saved = ends and saving and not any(e[0] == "sources" for e in region) and all(map(works, sorted(ends)))
            kinds = TRIP_ORDER[:2] if is_saved else TRIP_ORDER[:3]
        area, tripped = self.spread(state, origins, trips(kinds))
        counting = {s for s in tripped & carrying if self.kind(s) == "sectionalizer"}
        behind = State(state.out | area, state.open | tripped)
        dip, dip_tripped = self.spread(behind, counting, trips(TRIP_ORDER[:2]))
        return area, tripped, dip, dip_tripped

    def outages(self, state, origins, mode, repair_h, relay_probability, draws):
        """How long each object that loses service is out."""
        before = self.served(state.out, state.open)
        area, tripped, dip, carrying = set(), set(), set(), set()
        if mode == "open":
            area = set().union(*map(self.zone, origins))
        else:
            carrying = self.carrying(state, origins)
            blocked = set()
            if draws.fails("relay", relay_probability):
                _, ideal, _, ideal_dip = self.clear(state, origins, carrying, mode == "temporary", lambda s: True)
                blocked = {s for s in ideal | ideal_dip if self.kind(s) in TRIP_ORDER[:2]}
            area, tripped, dip, _ = self.clear(
                state,
                origins,
                carrying,
                mode == "temporary",
                lambda s: s not in blocked and not self.is_stuck(s, draws),
            )
        waiting = before - self.served(state.out | area | dip, state.open | tripped)
        times = sorted({0, self.settings["switching_h"], *map(self.switching_h, self.switches)})
        back = {}
        for time_h in times:
            if not waiting or time_h >= repair_h:
                break
            if mode == "temporary":
                served = self._served_after_temporary(state, origins, area, tripped, carrying, time_h, draws)
            else:
                served = self._served_after(state, origins, mode, area, tripped, carrying, time_h, draws)
            back |= dict.fromkeys(waiting & served, time_h)
            waiting -= served
        return back | dict.fromkeys(waiting, repair_h)

    def _served_after(self, state, origins, mode, area, tripped, carrying, time_h, draws):
        def is_operable(switch):
            return self.switching_h(switch) <= time_h

        if mode == "short":
            alone = {e for e in origins if self.has_own_isolators(e) and is_operable(e)}
            area = alone | self.spread(state, set(origins) - alone, lambda s: s in tripped or is_operable(s))[0]
        still_open = {s for s in tripped if s in carrying and not is_operable(s)}
        out, open_switches = state.out | area, state.open | still_open

        def may_close(tie, from_is_live):
            return is_operable(tie) or self.closes_by_itself(tie, from_is_live, draws)

        closed = self.close_ties(state.ties, out, open_switches, may_close, draws)
        return self.served(out, open_switches - set(closed))

    def _served_after_temporary(self, state, origins, area, tripped, carrying, time_h, draws):
        out, open_switches = state.out | area, state.open | tripped
        closed = self.close_ties(state.ties, out, open_switches, lambda t, f: self.closes_by_itself(t, f, draws), draws)
        transferred = self.served(out, open_switches - set(closed))
        slow = {s for s in tripped & carrying if not self.flag(s, "recloses", ("recloser",))}
        still_open = {s for s in slow if self.switching_h(s) > time_h}
        own_breakers = {e for e in area if e[0] == "sources" or (e[0] == "generators" and e in origins)}
        off = own_breakers if self.settings["switching_h"] > time_h else set()
        return transferred | self.served(state.out | off, state.open | still_open)

    # Sums over failures and states

    def failures(self):
        """The origins, mode, rate, repair time and chance of relay failure of each."""
        for element, row in self.data.items():
            if element[0] != "loads":
                rate, share = self.rate(element, "failure_rate"), row.get("short_circuit_share", 1)
                relay = row.get("relay_failure_probability", 0)
                yield [element], "short", rate * share, row.get("repair_h"), relay
                yield [element], "open", rate * (1 - share), row.get("repair_h"), 0
                yield [element], "temporary", self.rate(element, "temporary_rate"), math.inf, relay
        for cause in self.causes:
            yield self._members(cause), "short", cause["failure_rate"], cause["repair_h"], 0

    def states(self):
        """The elements out, rate, length and whether it is planned, of each."""
        groups = defaultdict(list)
        for element, row in self.data.items():
            if self.rate(element, "failure_rate"):
                yield [element], self.rate(element, "failure_rate"), row["repair_h"], False
            groups[row.get("maintenance_group", element)].append(element)
        for cause in self.causes:
            yield self._members(cause), cause["failure_rate"], cause["repair_h"], False
        for members in groups.values():
            rate, hours = (
                max(self.data[e].get(key, 0) for e in members) for key in ("maintenance_rate", "maintenance_h")
            )
            if rate:
                yield members, rate, hours, True

    def enter(self, elements, draws):
        out = frozenset().union(*map(self.zone, elements))
        around = {s for s in self.switches if any(e in out and e[0] != "switches" for e in self.touches[s])}
        open_switches = self.normal.open | around - out
        closed = self.close_ties(self.normal.ties, out, open_switches, lambda *_: True, draws)
        for tie in reversed(closed.copy()):
            with_it = self.served(out, open_switches - set(closed)) & self.served_normally
            if with_it <= self.served(out, open_switches - set(closed) | {tie}):
                closed.remove(tie)
        return State(out, open_switches - set(closed), tuple(tie for tie in self.normal.ties if tie not in closed))

    def overlap_h(self, repair_h, state_h):
        if self.settings["overlap"] == "half":
            return min(repair_h, state_h / 2)
        return state_h if repair_h == math.inf else repair_h * state_h / (repair_h + state_h)

    def in_state(self, state, state_h=None, state_draws=None):
        """All the indices f in one state."""
        totals = Totals()
        idle = self.served_normally - self.served(state.out, state.open)
        low_reserve = max(0, self.settings["reserve_mw"] - sum(self.data[e].get("mw", 0) for e in idle))
        for elements, mode, rate, repair_h, relay in self.failures():
            origins = [e for e in elements if e not in state.out]
            if not rate or not origins:
                continue
            overlap_h = 0 if state_h is None else self.overlap_h(repair_h, state_h)

            def play(draws, event=(origins, mode, repair_h, relay), overlap_h=overlap_h):
                outages = self.outages(state, *event, draws)
                if state_h is not None and any(hours > overlap_h for hours in outages.values()):
                    usual = self.outages(self.normal, *event, draws)
                    outages = {e: min(hours, max(usual.get(e, 0), overlap_h)) for e, hours in outages.items()}
                return {e: hours + self.data[e].get("restart_h", 0) for e, hours in outages.items()}

            for chance, outages in expectation(play, state_draws, least_chance=self.least_chance):
                self._count(totals.figures, rate * chance, outages, overlap_h, low_reserve)
        return totals

    def _count(self, figures, frequency, outages, overlap_h, low_reserve):
        for element, hours in outages.items():
            if element[0] == "loads" and hours > self.limit_h:
                figures[element[1], "frequency"] += frequency
                figures[element[1], "outage_h"] += frequency * hours
            elif element[0] == "loads":
                figures[element[1], "momentary_frequency"] += frequency
        sustained = {e: round(hours, 11) for e, hours in outages.items() if hours > self.limit_h and self.code(e)}
        start = 0
        for end in sorted(set(sustained.values())):
            still_out = [e for e, hours in sustained.items() if hours >= end]
            counts = Counter(map(self.code, still_out))
            letters = [x for x in "GTL" if x in counts] + sorted(set(counts) - set("GTL"))
            code = " ".join(f"{counts[letter]}{letter}" for letter in letters)
            figures["code", code, "frequency"] += frequency
            figures["code", code, "unavailability"] += frequency * (end - start) / YEAR_H
            mw = sum(self.data[e].get("mw", 0) for e in still_out)
            early_h = max(0, min(end, overlap_h) - start)
            undelivered = early_h * max(0, mw - low_reserve)
            undelivered += (end - start - early_h) * max(0, mw - self.settings["reserve_mw"])
            figures["undelivered"] += frequency * undelivered
            start = end

    def outcomes_of_state(self, elements):
        return expectation(lambda draws: (self.enter(elements, draws), dict(draws)))

    def assess(self, order=None):
        """Figures by (load, name), by ("code", code, name), and "undelivered"."""
        normal, totals = self.in_state(self.normal), Totals()
        totals.add(normal, 1)
        for elements, rate, hours, is_planned in self.states():
            for chance, (state, draws) in self.outcomes_of_state(elements):
                for load in set(self.loads) - self.served(state.out, state.open) if is_planned else ():
                    totals.figures[load[1], "planned_frequency"] += chance * rate
                    totals.figures[load[1], "planned_outage_h"] += chance * rate * hours
                if (order or self.settings["order"]) == 2:
                    weight = chance * rate * hours / YEAR_H
                    totals.add(self.in_state(state, hours, draws), weight)
                    totals.add(normal, -weight)
        return totals.figures
