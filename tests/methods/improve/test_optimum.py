"""The search against brute force, on networks small enough to enumerate."""

import pytest

import gridrel
from tests.methods.improve import exhaustive
from tests.methods.improve.exhaustive import best_of_count, device_rows, feeder_model, mixed_rows, values_of_sets

INDICES = ("saifi", "saidi_h", "eens_mwh", "interruption_cost")
FAILING = {"failure_rate": 0.03, "repair_h": 6}
NETWORKS = {
    "radial": {},
    "fuses that stick": {"imperfect": True},
    "new fuses": {"new": {"kind": "fuse"}},
    "new sectionalizers": {"new": {"kind": "sectionalizer"}},
    "new disconnectors": {"new": {"kind": "disconnector"}},
    "devices that stick": {"new": {"stuck_probability": 0.3}},
    "devices that fail": {"new": FAILING},
    "order 2": {"order": 2},
    "a tie": {"ties": 1},
    "ties on two branches": {"ties": 3, "imperfect": True},
    "ties and disconnectors": {"feeders": 2, "ties": 2, "new": {"kind": "disconnector"}},
    "ties at order 2": {"feeders": 2, "ties": 2, "order": 2, "imperfect": True, "new": {"kind": "breaker"}},
}


def exactly(value):
    return pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(NETWORKS)))
def test_devices_are_the_exhaustive_optimum(seed, name):
    model = feeder_model(seed, sections=5, **NETWORKS[name])
    values = values_of_sets(model, device_rows(model, "new"), range(4))
    for index in INDICES[seed % 2 :: 2]:
        result = gridrel.improve(gridrel.Network(**model), add="new", count=3, minimize=index)
        assert result.proved_optimal
        assert result.after.system[index] == exactly(best_of_count(values, 3, index))
        assert result.curve["count"].tolist() == [0, 1, 2, 3]
        assert result.curve["value"].tolist() == exactly([best_of_count(values, count, index) for count in range(4)])


@pytest.mark.parametrize(
    ("seed", "index", "options"),
    [
        (10, "saidi_h", {}),
        (14, "saifi", {}),
        (6, "eens_mwh", {"ties": 1}),
        (9, "saidi_h", {"ties": 1, "order": 2, "new": {"kind": "disconnector"}}),
    ],
)
def test_it_beats_adding_the_best_device_one_at_a_time(seed, index, options):
    model = feeder_model(seed, sections=6, **options)
    values = values_of_sets(model, device_rows(model, "new"), (1, 2))
    result = gridrel.improve(gridrel.Network(**model), add="new", count=2, minimize=index)
    assert result.after.system[index] == exactly(best_of_count(values, 2, index))
    assert result.after.system[index] < 0.95 * exhaustive.one_at_a_time(values, 2, index)


def test_a_uniform_line_is_cut_into_equal_parts():
    """With k reclosers on n equal sections, SAIFI is n (k + 2) / (2 (k + 1)) times a section's rate."""
    sections = 60
    model = {
        "settings": {"order": 1},
        "sources": [{"id": "grid", "bus": 0}],
        "branches": [
            {"id": f"W{n}", "from": n, "to": n + 1, "failure_rate": 0.1, "repair_h": 4} for n in range(sections)
        ],
        "loads": [{"id": n, "bus": n + 1} for n in range(sections)],
    }
    model["branches"][0]["from_switch"] = "breaker"
    result = gridrel.improve(gridrel.Network(**model), add="recloser", count=5, minimize="saifi")
    assert result.search == "tree"
    assert sorted(result.placements.index) == [f"W{n}.from" for n in (10, 20, 30, 40, 50)]
    assert result.curve["value"].tolist() == exactly([0.1 * sections * (k + 2) / (2 * k + 2) for k in range(6)])

    fewest = gridrel.improve(gridrel.Network(**model), add="recloser", target=3.25, minimize="saifi")
    assert (len(fewest.placements), fewest.search) == (11, "tree")
    bought = gridrel.improve(gridrel.Network(**model), add="recloser", price=10, budget=39, minimize="saifi")
    assert (bought.price, bought.after.system["saifi"]) == (30, exactly(3.75))
    with pytest.raises(gridrel.InputError, match=r"cannot be reached.* down to 3\.05 at best"):
        gridrel.improve(gridrel.Network(**model), add="recloser", target=3, minimize="saifi")


@pytest.mark.parametrize(("seed", "order"), [(0, 1), (1, 1), (2, 2)])
def test_priced_measures_are_the_exhaustive_optimum(seed, order):
    model = feeder_model(seed, sections=8, feeders=3, ties=1, order=order, imperfect=True)
    rows, index = mixed_rows(model, seed, 7), INDICES[seed + 1]
    network = gridrel.Network(**model)
    plans = [
        (sum(rows[number]["price"] for number in chosen), indices[index], len(chosen))
        for chosen, indices in values_of_sets(model, rows, range(8)).items()
    ]
    budget = max(plans)[0] / 2
    bought = gridrel.improve(network, measures=rows, budget=budget, minimize=index)
    assert bought.proved_optimal
    assert bought.after.system[index] == exactly(min(value for price, value, _ in plans if price <= budget))
    for point in bought.curve.itertuples():
        assert point.value == exactly(min(value for price, value, _ in plans if price <= point.price))

    two = gridrel.improve(network, measures=rows, budget=budget, count=2, minimize=index)
    assert two.after.system[index] == exactly(min(v for price, v, size in plans if price <= budget and size <= 2))

    lowest = min(value for _, value, _ in plans)
    target = lowest + 0.2 * (plans[0][1] - lowest)
    cheapest = gridrel.improve(network, measures=rows, target=target, minimize=index)
    assert cheapest.proved_optimal
    assert cheapest.after.system[index] <= target
    assert cheapest.price == min(price for price, value, _ in plans if value <= target)


def test_the_gain_of_each_measure_is_that_of_full_assessments():
    model = feeder_model(4, sections=6, feeders=2, ties=1)
    rows = mixed_rows(model, 4, 6)
    result = gridrel.improve(gridrel.Network(**model), measures=rows, count=3)
    chosen = [row for row in rows if row["id"] in result.placements.index]

    def indices(taken):
        return exhaustive.system(exhaustive.with_measures(model, taken))

    before, after = indices([]), indices(chosen)
    assert (result.before.system, result.after.system) == (exactly(before), exactly(after))
    saving = before["interruption_cost"] - after["interruption_cost"]
    assert result.payback_years == exactly(sum(row["price"] for row in chosen) / saving)
    for row in chosen:
        placement, without = result.placements.loc[row["id"]], indices([one for one in chosen if one is not row])
        assert placement["gain"] == exactly(without["saidi_h"] - after["saidi_h"])
        assert placement["gain_alone"] == exactly(before["saidi_h"] - indices([row])["saidi_h"])
        saving = without["interruption_cost"] - after["interruption_cost"]
        assert placement["payback_years"] == (exactly(row["price"] / saving) if saving > 0 else None)
