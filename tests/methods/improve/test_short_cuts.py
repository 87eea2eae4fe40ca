"""Each short cut against the engine, on random networks that mix every rule."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import gridrel
from gridrel.api.improve import _measures
from gridrel.methods.improve import branch_and_bound, search
from gridrel.methods.improve.goal import INDICES, Goal
from gridrel.methods.improve.supply_tree import SupplyTree
from gridrel.methods.improve.tree_programme import TreeProgramme
from gridrel.methods.improve.tree_search import TreeSearch
from gridrel.methods.improve.trials import Clock, Trials
from gridrel.model.schema import SWITCH_KINDS
from tests.methods.improve.exhaustive import device_rows, feeder_model, mixed_rows
from tests.reference.networks import random_model


def untidy_model(seed, feeders):
    """A random network with room for devices of the random type `new`, and with some of its hazards left out."""
    rng = random.Random(seed)
    model = random_model(seed, rng.randint(6, 12), rng.choice([0, 0, 0, 1]), rng.random() < 0.4, feeders)
    left_out = [name for name in ("relay_failure_probability", "maintenance_group") if rng.random() < 0.6]
    share_of_ties = rng.choice([0, 0.4, 1])
    if rng.random() < 0.7:
        model.pop("common_causes", None)
        ties = [row for row in model["switches"] if row.get("normally_open")]
        model["switches"] = [row for row in model["switches"] if row not in ties or rng.random() < share_of_ties]
        for row in ties if rng.random() < 0.7 else ():
            row["failure_rate"] = row["temporary_rate"] = 0
    for row in (row for table in model.values() if isinstance(table, list) for row in table):
        for name in left_out + [end for end in ("from_switch", "to_switch") if rng.random() < 0.5]:
            if row.get(name) != "breaker":
                row.pop(name, None)
    for row in model["buses"][:2] + model["sources"] if rng.random() < 0.5 else ():
        row["failure_rate"] = row["temporary_rate"] = row["maintenance_rate"] = 0
    for load in model["loads"]:
        load |= {"cost_per_kw": rng.randint(0, 4), "cost_per_kwh": rng.randint(1, 9)}
    new = {"id": "new", "kind": rng.choice(SWITCH_KINDS), "switching_h": rng.choice([0, 0.05, 0.2, 0.5, 2, 5])}
    for flag in ("own_isolators", "trips_without_infeed", "recloses", "fuse_saving"):
        new |= {flag: rng.random() < 0.5} if rng.random() < 0.3 else {}
    hazards = (
        {"stuck_probability": 0.1},
        {"failure_rate": 0.02, "repair_h": 5},
        {"maintenance_rate": 0.5, "maintenance_h": 5},
    )
    for cells in hazards:
        new |= cells if rng.random() < 0.15 else {}
    model["types"] += [new, {"id": "cable", "failure_rate": 0.05, "repair_h": 20}]
    return model


def trials_of(model, rows, goal, order):
    network = gridrel.Network(**model)
    return Trials(network, _measures(network, rows), goal, order, Clock(1e9, None))


def check_groups(seed):
    """Returns how many of the two orders split the measures into groups."""
    model, rng = untidy_model(seed, feeders=seed % 10 > 0), random.Random(seed)
    rows = device_rows(model, "new")
    if len(rows) < 2 or not model["loads"]:
        return 0
    rows = rng.sample(rows, rng.randint(2, min(8, len(rows))))
    buses, switches = [row["id"] for row in model["buses"]], gridrel.Network(**model).tables["switches"]["id"]
    others = [
        {"measure": "tie", "from": buses[-1], "to": rng.choice(buses[:-1]), "switching_h": 0.3},
        {"measure": "line_type", "at": rng.choice(model["branches"])["id"], "type": "cable"},
        *(
            {"measure": "remote_control", "at": at, "switching_h": 0.02}
            for at in rng.sample(list(switches), min(1, len(switches)))
        ),
    ]
    rows += [row for row in others if rng.random() < 0.4]
    split = 0
    for order in (1, 2):
        trials = trials_of(model, rows, Goal(rng.choice(INDICES), 3), order)
        if max(trials.group_of):
            split += 1
            for chosen in (range(len(rows)), sorted(rng.sample(range(len(rows)), 2))):
                assert trials.value(chosen) == pytest.approx(trials.figures(chosen, order).value, rel=1e-11), seed
    return split


def test_the_gains_of_different_groups_add_up():
    assert sum(map(check_groups, range(60))) >= 30


def tied_model(seed):
    """Three feeders with ties between them, and untidy switches."""
    rng, untidy = random.Random(seed), untidy_model(seed, feeders=True)
    model = feeder_model(seed, rng.randint(6, 10), rng.choice([1, 2, 3]), rng.randint(0, 4), imperfect=seed % 2)
    others = [row for row in untidy["types"] if "kind" in row and "relay_failure_probability" not in row]
    model["types"] = [row for row in model["types"] if row["id"] != "new"] + [
        row for row in untidy["types"] if "kind" in row
    ]
    for row in model["branches"]:
        row |= {"short_circuit_share": 0.6} if rng.random() < 0.3 else {}
        row |= {"to_switch": rng.choice(others)["id"]} if others and rng.random() < 0.25 else {}
    head = next(row for row in model["types"] if row["id"] == "head")
    head |= {"switching_h": rng.choice([0.05, 0.5, 1, 3])}
    head |= {"failure_rate": 0.05, "repair_h": 6, "own_isolators": rng.random() < 0.7} if rng.random() < 0.3 else {}
    model["buses"] += [{"id": "B", "failure_rate": 0.05, "repair_h": 6}] * (rng.random() < 0.4)
    return model


def check_tree(seed):
    """Returns what the programme claims to be."""
    model, rng = tied_model(seed) if seed % 3 else untidy_model(seed, feeders=seed % 2 > 0), random.Random(seed)
    rows = device_rows(model, "new")
    if len(rows) < 3 or not model["loads"]:
        return None
    rows = rng.sample(rows, min(5, len(rows)))
    trials = trials_of(model, rows, Goal(rng.choice(INDICES), 3), 1)
    tree = TreeSearch(trials, SupplyTree(trials.network), range(len(rows)), 1e9)
    if not tree.is_bound:
        return None
    for count, (chosen, change) in enumerate(branch_and_bound.optima(tree, 3, 1e9)):
        changes = {one: trials.figures(one, 1).value - trials.before for one in combinations(range(len(rows)), count)}
        rounding = 1e-10 * trials.before
        assert (changes[chosen], change) == pytest.approx((min(changes.values()),) * 2, abs=rounding), seed
        for one, true_change in changes.items():
            bound = tree.solve(tree._kept(len(rows)), count, forced=one)[-1][1]
            assert bound <= true_change + rounding, seed
            assert bound >= true_change - rounding or not tree.is_exact, seed
    return "exact" if tree.is_exact else "bound"


def test_the_tree_programme_is_exact_or_a_bound_where_it_claims_to_be():
    claims = Counter(map(check_tree, range(60)))
    assert min(claims["exact"], claims["bound"], claims[None]) >= 5


@pytest.mark.parametrize("seed", range(10))
def test_the_programme_minimises_any_terms(seed):
    rng = np.random.default_rng(seed)
    parent, path = [], []
    for vertex in range(9):
        path = path[: rng.integers(len(path) // 2, len(path) + 1)]
        parent.append(path[-1] if path else -1)
        path.append(vertex)
    worth = rng.normal(size=(9, 10))  # the last column is for no chosen ancestor

    def total(chosen):
        def nearest(vertex):
            return vertex if vertex < 0 or vertex in chosen else nearest(parent[vertex])

        return sum(worth[vertex, nearest(parent[vertex])] for vertex in chosen)

    def terms(vertex, ancestors):
        return worth[vertex, [-1, *ancestors]]

    least = [min(map(total, combinations(range(9), count))) for count in range(10)]
    programme, unlimited = TreeProgramme(parent, terms, 6), TreeProgramme(parent, terms, None)
    assert programme.least == pytest.approx(least[:7])
    assert [total(programme.vertices(count)) for count in range(7)] == pytest.approx(least[:7])
    assert [len(programme.vertices(count)) for count in range(7)] == list(range(7))
    assert total(unlimited.vertices(0)) == pytest.approx(min(least))


@pytest.mark.parametrize("seed", range(4))
def test_local_search_alone_finds_the_optimum_and_claims_no_proof(seed, monkeypatch):
    model = feeder_model(seed, sections=7, ties=2, order=2, new={"stuck_probability": 0.05})
    asked = {"add": "new", "count": 3} if seed % 2 else {"measures": mixed_rows(model, seed, 9), "budget": 10_000}
    network = gridrel.Network(**model)
    proved = gridrel.improve(network, **asked)
    monkeypatch.setattr(search, "_try_all", lambda trials: False)
    found = gridrel.improve(network, **asked)
    assert (proved.proved_optimal, found.proved_optimal, found.search) == (True, False, "local_search")
    assert found.gain == pytest.approx(proved.gain, rel=1e-9)
