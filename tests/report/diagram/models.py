"""Networks that the bundled ones do not cover."""

import random
from collections import defaultdict
from itertools import pairwise

import gridrel
from gridrel import schemes


class Builder(defaultdict):
    def __init__(self, model=()):
        super().__init__(list, model)

    def add(self, table, prefix, **cells):
        self[table].append({"id": f"{prefix}{len(self[table]) + 1}"} | cells)

    def switches(self, start, end, *kinds, **last):
        joints = [start, *(f"j{len(self['switches'])}_{at}" for at in range(1, len(kinds))), end]
        for kind, (one, other) in zip(kinds, pairwise(joints), strict=True):
            self.add("switches", "Q", kind=kind, **{"from": one, "to": other}, **(last if other == end else {}))

    def branch(self, start, end, kind="line", **cells):
        self.add("branches", kind[0].upper(), kind=kind, **{"from": start, "to": end}, **cells)

    def busbars(self, *names):
        self["buses"] += [{"id": name, "failure_rate": 0.01, "repair_h": 4} for name in names]

    def incomer(self, node):
        self.add("sources", "S", bus=f"far_{node}")
        self.branch(f"far_{node}", node, to_switch="disconnector")

    def outgoing(self, node):
        self.branch(node, f"lv_{node}", "transformer", from_switch="disconnector")
        self.add("loads", "P", bus=f"lv_{node}")

    def feeder(self, bus, name, sections):
        nodes = [bus, *(f"{name}{number}" for number in range(1, sections + 1))]
        for one, other in pairwise(nodes):
            self.branch(one, other, from_switch="breaker" if one == bus else "disconnector")
            self.branch(other, f"lv_{other}", "transformer", from_switch="fuse")
            self.add("loads", "P", bus=f"lv_{other}")
        return nodes[-1]

    def network(self):
        return gridrel.Network(**self)


BAY = ("disconnector", "breaker", "disconnector")


def detailed_strings():
    """Breaker-and-a-half with every disconnector, feeding two sections and their tied feeders."""
    model = Builder()
    model.busbars("K1", "K2", "A", "B")
    for number, section in enumerate("AB"):
        for one, other in pairwise(["K1", f"u{number}", f"v{number}", "K2"]):
            model.switches(one, other, *BAY)
        model.incomer(f"u{number}")
        model.branch(f"v{number}", section, "transformer", from_switch="disconnector", to_switch="breaker")
    ends = [model.feeder(bus, name, 3) for bus, name in zip("AABB", "abcd", strict=True)]
    model.switches("A", "B", "breaker", normally_open=True, auto_transfer="two_way")
    model.switches(ends[1], ends[2], "disconnector", normally_open=True)
    return model.network()


def main_and_transfer_bus():
    model = Builder()
    model.busbars("main", "transfer")
    for number in range(4):
        model.switches("main", f"n{number}", *BAY)
        model.switches(f"n{number}", "transfer", "disconnector", normally_open=True)
        (model.outgoing if number % 2 else model.incomer)(f"n{number}")
    model.switches("main", "transfer", "disconnector", "breaker", normally_open=True)
    return model.network()


def sectionalized_double_bus():
    model = Builder()
    for side in "ab":
        model.busbars(f"1{side}", f"2{side}")
        model.switches(f"1{side}", f"2{side}", "breaker")
        for number in range(3):
            node = f"{side}{number}"
            for bus in (1, 2):
                model.switches(f"{bus}{side}", f"s{node}", "disconnector", normally_open=(bus + number) % 2 == 0)
            model.switches(f"s{node}", node, "breaker")
            (model.outgoing if number else model.incomer)(node)
    for bus in (1, 2):
        model.switches(f"{bus}a", f"{bus}b", "breaker")
    return model.network()


def bridge_with_repair_jumper():
    model = Builder()
    for side in "12":
        model.incomer(f"l{side}")
        model.switches(f"l{side}", f"t{side}", *BAY)
        model.outgoing(f"t{side}")
    model.switches("l1", "l2", "disconnector", "disconnector", normally_open=True)
    model.switches("t1", "t2", *BAY)
    return model.network()


def substation_with_feeders():
    model = Builder(schemes.two_transformer_substation().to_dict())
    ends = [model.feeder(f"section{1 + number // 2}", name, 3 + number % 2) for number, name in enumerate("abcd")]
    model.switches(ends[0], ends[1], "disconnector", normally_open=True)
    model.switches(ends[2], ends[3], "recloser", normally_open=True)
    return model.network()


def oddities():
    """A loop on one bus, an island, a bus alone, and equipment out of service."""
    model = Builder()
    model.busbars("A", "alone")
    model.add("sources", "S", bus="A")
    model.feeder("A", "a", 2)
    for one, other in (("A", "x"), ("x", "y"), ("y", "A"), ("p", "q"), ("q", "r"), ("r", "p")):
        model.branch(one, other)
    model.branch("a1", "spare", "other", from_switch="sectionalizer", in_service=False)
    model.add("loads", "P", bus="spare", in_service=False)
    return model.network()


def long_feeder():
    model = Builder()
    model.add("sources", "S", bus="A")
    model.switches(model.feeder("A", "a", 40), "a3", "fuse", normally_open=True)
    return model.network()


def mapped_feeder(seed, buses=40, placed=1.0):
    """Each bus is joined to the nearest earlier one, so that no lines cross. Returns the model's tables."""
    rng = random.Random(seed)
    model = Builder()
    cells = [(x, y) for x in range(buses // 4) for y in range(buses // 4)]
    points = sorted((x + 0.4 * rng.random(), y + 0.4 * rng.random()) for x, y in rng.sample(cells, buses))
    model.add("sources", "S", bus="n0")
    for number, (x, y) in enumerate(points):
        if rng.random() < placed:
            model["buses"].append({"id": f"n{number}", "x": 400_000 + 500 * x, "y": 5_000_000 + 500 * y})
        if number:
            nearest = min(range(number), key=lambda other: (points[other][0] - x) ** 2 + (points[other][1] - y) ** 2)
            model.branch(f"n{nearest}", f"n{number}", from_switch=rng.choice(["fuse", "disconnector", "recloser"]))
            model.branch(f"n{number}", f"lv{number}", "transformer")
            model.add("loads", "P", bus=f"lv{number}")
    return model


SPECIAL = (
    detailed_strings,
    main_and_transfer_bus,
    sectionalized_double_bus,
    bridge_with_repair_jumper,
    substation_with_feeders,
    oddities,
    long_feeder,
)
