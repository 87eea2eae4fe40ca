"""Seeded random networks that mix every rule."""

import random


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
