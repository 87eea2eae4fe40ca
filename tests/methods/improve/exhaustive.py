"""The optimum by brute force: every set is written into a plain model, which is then assessed afresh.

Nothing here knows of the search, or of how it edits a network.
"""

import copy
import random
from itertools import combinations

import gridrel


def feeder_model(seed, sections=7, feeders=1, ties=0, order=1, imperfect=False, new=None):
    """A random radial network. `new` adds to the type `new`, which is a recloser."""
    rng = random.Random(seed)
    model = {
        "settings": {"order": order, "switching_h": 1},
        "types": [
            {"id": "new", "kind": "recloser", "switching_h": rng.choice([0.05, 0.5, 2])} | (new or {}),
            {"id": "head", "kind": rng.choice(["breaker", "recloser"]), "fuse_saving": rng.random() < 0.5},
            {"id": "cutout", "kind": "fuse", "stuck_probability": 0.1 * imperfect},
            {"id": "remote", "kind": "disconnector", "switching_h": 0.2},
            {"id": "counter", "kind": "sectionalizer"},
            {"id": "cable", "kind": "cable", "failure_rate_per_km": 0.02, "repair_h": 12},
        ],
        "sources": [{"id": "grid", "bus": "B"}],
        "buses": [],
        "branches": [],
        "switches": [],
        "loads": [],
    }
    buses = [[] for _ in range(feeders)]
    for number in range(sections):
        own, bus = buses[number % feeders], f"N{number}"
        above = rng.choice(own[-2:]) if own else "B"
        branch = {"id": f"W{number}", "from": above, "to": bus, "length_km": round(rng.uniform(0.5, 4), 2)}
        branch |= {"failure_rate_per_km": 0.1, "repair_h": rng.choice([0.7, 3, 8])}
        if rng.random() < 0.4:
            branch["temporary_rate"] = round(rng.uniform(0.1, 0.8), 2)
        if not own:
            branch["from_switch"] = "head"
        elif rng.random() < 0.3:
            branch["from_switch"] = rng.choice(["cutout", "disconnector", "remote", "counter"])
        elif rng.random() < 0.2:
            branch["from"], branch["to"] = bus, above
        model["branches"].append(branch)
        own.append(bus)
        if rng.random() < 0.85 or number == 0:
            load = {"id": f"P{number}", "bus": bus, "customers": rng.randint(1, 300)}
            load |= {"average_mw": rng.randint(1, 20) / 10, "cost_per_kw": rng.randint(0, 5)}
            model["loads"].append(load | {"cost_per_kwh": rng.randint(1, 20)})
    model["sources"].append({"id": "spare", "bus": "R"})
    for number in range(ties):
        one, other = rng.sample([rng.choice(own[-2:]) for own in buses] + ["R"], 2)
        tie = {"id": f"T{number}", "kind": "disconnector", "from": one, "to": other, "normally_open": True}
        tie |= {"switching_h": rng.choice([0.3, 1, 2])} | ({"auto_transfer": "two_way"} if rng.random() < 0.3 else {})
        model["switches"].append(tie | ({"transfer_probability": 0.7} if imperfect else {}))
    return model


def system(model, order=None):
    return gridrel.assess(gridrel.Network(**model), order=order).system


def free_ends(model):
    return [(row["id"], end) for row in model["branches"] for end in ("from", "to") if f"{end}_switch" not in row]


def device_rows(model, switch_type):
    return [{"measure": "device", "at": f"{branch}.{end}", "type": switch_type} for branch, end in free_ends(model)]


def with_measures(model, rows):
    model = copy.deepcopy(model)
    branches, switches = ({row["id"]: row for row in model[table]} for table in ("branches", "switches"))
    types = {row["id"]: row for row in model["types"]}
    for number, row in enumerate(rows):
        cells = {key: value for key, value in row.items() if key not in ("id", "measure", "at", "price")}
        branch, _, end = row.get("at", "").partition(".")
        if row["measure"] == "device":
            branches[branch][f"{end}_switch"] = row["type"]
        elif row["measure"] == "tie":
            model["switches"].append({"id": f"new{number}", "kind": "disconnector", "normally_open": True} | cells)
        elif row["measure"] == "line_type":
            kept = {key: value for key, value in branches[branch].items() if "rate" not in key and key != "repair_h"}
            branches[branch].clear()
            branches[branch].update(kept | cells)
        elif row["at"] in switches:
            switches[row["at"]].update(
                ({"auto_transfer": "two_way"} if row["measure"] == "auto_transfer" else {}) | cells
            )
        else:
            old = branches[branch][f"{end}_switch"]
            model["types"].append(types.get(old, {"kind": old}) | cells | {"id": f"own{number}"})
            branches[branch][f"{end}_switch"] = f"own{number}"
    return model


def values_of_sets(model, rows, sizes, order=None):
    """The system's indices for each set of rows, by their numbers."""
    return {
        chosen: system(with_measures(model, [rows[number] for number in chosen]), order)
        for size in sizes
        for chosen in combinations(range(len(rows)), size)
    }


def best_of_count(values, count, index):
    return min(indices[index] for chosen, indices in values.items() if len(chosen) == count)


def one_at_a_time(values, count, index):
    """The index that adding the best measure, again and again, ends with."""
    chosen = ()
    for size in range(1, count + 1):
        larger = [one for one in values if len(one) == size and set(chosen) < set(one)]
        chosen = min(larger, key=lambda one: values[one][index])
    return values[chosen][index]


def mixed_rows(model, seed, count):
    """Priced measures of every kind, none of which rules out another."""
    rng = random.Random(seed)
    buses = sorted({row[end] for row in model["branches"] for end in ("from", "to")} - {"B"})
    ties = [row["id"] for row in model["switches"] if row.get("normally_open")]
    ends = [f"{row['id']}.from" for row in model["branches"] if "from_switch" in row]
    kinds = [
        [row | {"type": rng.choice(["recloser", "disconnector", "fuse"])} for row in device_rows(model, "")],
        [{"measure": "remote_control", "at": at, "switching_h": 0.05} for at in ends + ties],
        [{"measure": "auto_transfer", "at": at} for at in ties],
        [{"measure": "tie", "from": bus, "to": rng.choice(["R", buses[0]]), "switching_h": 0.4} for bus in buses[1:]],
        [{"measure": "line_type", "at": row["id"], "type": "cable"} for row in model["branches"]],
    ]
    for rows in kinds:
        rng.shuffle(rows)
    kinds.insert(0, kinds[0])
    picked = []
    while len(picked) < count:
        picked += [rows.pop() for rows in kinds if rows]
    return [row | {"id": f"m{n}", "price": rng.randint(1, 12) * 500} for n, row in enumerate(picked[:count])]
