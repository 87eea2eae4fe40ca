"""Seeded random networks that mix every rule."""

import random
from itertools import pairwise, product


def random_model(seed, buses=6, loops=None, coded=True, feeders=False):
    """With `feeders`, the source buses feed through breakers that never stick, as distribution feeders do."""
    rng = random.Random(seed)

    def sometimes(chance, **cells):
        return cells if rng.random() < chance else {}

    def failing(chance):
        cells = sometimes(
            chance, failure_rate=round(rng.uniform(0.01, 0.5), 3), repair_h=rng.choice([0.05, 0.7, 1.5, 4, 30])
        )
        cells |= sometimes(0.3, short_circuit_share=rng.choice([0, 0.6]))
        cells |= sometimes(0.3 * chance, temporary_rate=round(rng.uniform(0.1, 2), 2))
        cells |= sometimes(
            0.3 * chance, maintenance_rate=rng.choice([0.5, 1]), maintenance_h=rng.choice([0.1, 1, 6, 30])
        )
        cells |= sometimes(0.05, maintenance_group=rng.choice("ab"))
        return cells | sometimes(0 if feeders else 0.15, relay_failure_probability=0.07)

    def code(chance):
        return sometimes(chance if coded else 0, code=rng.choice("TLK"))

    def switch():
        kind = rng.choice(["breaker", "recloser", "fuse", "sectionalizer", "disconnector", "disconnector"])
        cells = {"kind": kind} | failing(0.25) | code(0.05)
        cells |= sometimes(0.6, switching_h=rng.choice([0, 0.05, 0.2, 0.5, 2]))
        cells |= sometimes(0.4, stuck_probability=rng.choice([0.03, 0.1, 0.1, 1]))
        for flag in ("own_isolators", "trips_without_infeed", "recloses"):
            cells |= sometimes(0.15, **{flag: rng.random() < 0.5})
        return cells | sometimes(0.6 if kind == "recloser" else 0, fuse_saving=True)

    model = {table: [] for table in ("types", "sources", "buses", "branches", "switches", "loads", "generators")}
    model["settings"] = {
        "overlap": rng.choice(["half", "exponential"]),
        "switching_h": rng.choice([0.5, 1]),
        "momentary_limit_min": rng.choice([5, 5, 0, 20]),
        "reserve_mw": rng.choice([0, 15]),
    }

    def connect(one, other, head=False):
        if rng.random() < 0.2 and not head:
            model["switches"].append({"id": f"Q{len(model['switches'])}", "from": one, "to": other} | switch())
            return
        branch = {"id": f"W{len(model['branches'])}", "from": one, "to": other} | failing(0.9) | code(0.25)
        for end, chance in (("from_switch", 0.8), ("to_switch", 0.3)):
            if rng.random() < chance:
                branch[end] = f"t{len(model['types'])}"
                model["types"].append({"id": branch[end]} | switch())
        model["branches"].append(branch | ({"from_switch": "breaker"} if head else {}))

    def tie(one, other):
        cells = {"id": f"tie{len(model['switches'])}", "from": one, "to": other, "normally_open": True} | switch()
        cells |= sometimes(0.5, auto_transfer=rng.choice(["one_way", "two_way"]))
        model["switches"].append(cells | sometimes(0.3, transfer_probability=rng.choice([0, 0.6, 0.6])))

    names = [f"B{number}" for number in range(buses)]
    source_count = rng.choice([1, 2])
    for number, bus in enumerate(names):
        if number < source_count:
            model["sources"].append({"id": f"S{number}", "bus": bus} | failing(0.3) | code(0.05))
        else:
            above = rng.randrange(source_count if feeders and rng.random() < 0.4 else number)
            connect(names[above], bus, head=feeders and above < source_count)
        model["buses"].append({"id": bus} | failing(0.3) | code(0.1 * (number >= source_count or not feeders)))
        if rng.random() < 0.7:
            load = {"id": f"P{number}", "bus": bus, "customers": rng.randint(1, 300), "average_mw": rng.randint(1, 9)}
            model["loads"].append(load | code(0.1))
        if coded and rng.random() < 0.15:
            unit = {"id": f"G{number}", "bus": bus, "mw": rng.choice([10, 20])} | failing(0.6)
            model["generators"].append(unit | sometimes(0.3, feeds_faults=False) | sometimes(0.4, restart_h=1.3))
    for _ in range(rng.choice([0, 0, 1, 2]) if loops is None else loops):
        connect(*rng.sample(names, 2))
    for _ in range(rng.choice([0, 1, 2, 3]) + (rng.choice([0, 3]) if feeders else 0)):
        tie(*rng.sample(names, 2))
    if rng.random() < 0.25:  # a standby line, open at both ends
        connect("X", "Y")
        tie(rng.choice(names), "X")
        tie("Y", rng.choice(names))
    struck = [row["id"] for row in model["branches"] + model["switches"]]
    if len(struck) > 1 and rng.random() < 0.4:
        cause = {"id": "storm", "elements": rng.sample(struck, 2), "failure_rate": 0.03, "repair_h": 9}
        model["common_causes"] = [cause]
    return model


def random_yard(seed, bays=4):
    """Two busbars with bays that are alike but for their rates, and sometimes one that is not."""
    rng = random.Random(seed)
    settings = {"overlap": rng.choice(["half", "exponential"]), "switching_h": 0.5, "reserve_mw": rng.choice([0, 25])}
    model = {table: [] for table in ("sources", "buses", "branches", "switches", "loads", "generators")}
    stuck = [rng.choice([0, 0.02, 0.1]), 0.1, rng.choice([0, 0, 0.05])]
    switching_h = [rng.choice([0.05, 0.5, 2]) for _ in range(3)]
    shape = rng.choice(["L", "G", "T", "LT", "TL", "GL"])
    on_both_busbars = shape == "T" or rng.random() < 0.7

    def failing(chance):
        if rng.random() > chance:
            return {}
        cells = {"failure_rate": round(rng.uniform(0.05, 0.5), 2), "repair_h": rng.choice([0.7, 8, 8])}
        cells |= {"maintenance_rate": 1, "maintenance_h": 6} if rng.random() < 0.2 else {}
        cells |= {"temporary_rate": 0.4} if rng.random() < 0.1 else {}
        return cells | ({"relay_failure_probability": 0.05} if rng.random() < 0.3 else {})

    def circuit(kind, node):
        branch = {"id": f"W_{node}", "from": node, "to": f"far_{node}"} | failing(0.4)
        model["branches"].append(branch | ({} if kind == "G" else {"code": kind}))
        at_far_end = {"id": f"{kind}_{node}", "bus": f"far_{node}"}
        if kind == "T":
            model["loads"].append(at_far_end | {"customers": rng.randint(1, 9), "average_mw": rng.randint(1, 9)})
        elif kind == "G":
            model["generators"].append(at_far_end | {"mw": 20, "restart_h": 1})
        else:
            model["sources"].append(at_far_end)

    model["buses"] = [{"id": "A"} | failing(1), {"id": "B"} | failing(0.5)]
    for bay in range(bays):
        nodes = [f"n{bay}{place}" for place in range(len(shape))]
        for place, (one, other) in enumerate(pairwise(["A", *nodes, *"B" * on_both_busbars])):
            cells = {"stuck_probability": stuck[place], "switching_h": switching_h[place]} | failing(0.15)
            model["switches"].append({"id": f"Q{bay}{place}", "kind": "breaker", "from": one, "to": other} | cells)
        for kind, node in zip(shape, nodes, strict=True):
            circuit(kind, node)
    if "L" not in shape or rng.random() < 0.3:
        model["switches"].append({"id": "in", "kind": "breaker", "from": "A", "to": "x", "stuck_probability": 0.1})
        circuit("L", "x")
    model["loads"].append({"id": "own", "bus": "A", "average_mw": 1})
    if rng.random() < 0.3:
        model["sources"].append({"id": "standby", "bus": "y"})
        tie = {"id": "tie", "kind": "breaker", "from": "y", "to": "A", "normally_open": True}
        model["switches"].append(tie | {"auto_transfer": "one_way", "transfer_probability": 0.8})
    if rng.random() < 0.3:
        model["common_causes"] = [{"id": "mast", "elements": ["W_n00", "W_n20"], "failure_rate": 0.02, "repair_h": 9}]
    return model | {"settings": settings}


def meshed_model(side, seed=1):
    """A square grid of substations, with a breaker at each end of each line and a source at every fifth one.

    Each substation feeds its load through two transformers, with automatic transfer between their sections.
    """
    rng = random.Random(seed)
    maintained = {"maintenance_rate": 0.3, "maintenance_h": 10}
    types = [
        {"id": "line", "repair_h": 8, "relay_failure_probability": 0.005} | maintained,
        {"id": "transformer", "failure_rate": 0.015, "repair_h": 100} | maintained,
        {"id": "cb", "kind": "breaker", "failure_rate": 0.01, "repair_h": 25, "stuck_probability": 0.005} | maintained,
        {"id": "busbar", "failure_rate": 0.01, "repair_h": 4},
    ]
    model = {"types": types} | {table: [] for table in ("sources", "buses", "branches", "switches", "loads")}
    ends = {"from_switch": "cb", "to_switch": "cb"}
    for row, column in product(range(side), repeat=2):
        bus = f"B{row}_{column}"
        model["buses"].append({"id": bus, "type": "busbar"})
        if (row + 2 * column) % 5 == 0:
            model["sources"].append({"id": f"S{bus}", "bus": bus})
        for other in [f"B{row - 1}_{column}"] * (row > 0) + [f"B{row}_{column - 1}"] * (column > 0):
            line = {"id": f"{other}-{bus}", "type": "line", "from": other, "to": bus}
            model["branches"].append(line | ends | {"failure_rate": round(rng.uniform(0.1, 0.5), 2)})
        for section in "ab":
            transformer = {"id": f"T{bus}{section}", "type": "transformer", "from": bus, "to": bus + section}
            model["branches"].append(transformer | ends)
        tie = {"id": f"Q{bus}", "type": "cb", "from": f"{bus}a", "to": f"{bus}b", "normally_open": True}
        model["switches"].append(tie | {"auto_transfer": "two_way"})
        model["loads"] += [{"id": f"P{row}_{column}{section}", "bus": bus + section} for section in "ab"]
    return model
