from datetime import datetime, timedelta

import pandas as pd
import pytest
from pytest import approx

import gridrel
from tests.cases import network_case
from tests.methods.aggregate.test_closed_form import FULL, MODEL, NETWORK

SUBSTATION = gridrel.schemes.two_transformer_substation()


def figures(result, load="P"):
    return result.loads.loc[load, ["frequency", "outage_h"]].tolist()


def expected_log(years):
    """Each outage as often and as long as the equipment data expects."""
    moment, rows = datetime(1900, 1, 1), []
    kinds = {"repair": ("failure_rate", "repair_h"), "maintenance": ("maintenance_rate", "maintenance_h")}
    for element in MODEL["buses"] + MODEL["branches"]:
        for kind, (rate, hours) in kinds.items():
            for _ in range(round(years * element.get(rate, 0))):
                end = moment + timedelta(hours=element[hours])
                rows.append({"out": element["id"], "kind": kind, "start": moment, "end": end})
                moment = end + timedelta(days=30)
    return rows


@pytest.mark.parametrize("options", [{}, {"heaviest": 1}, {"two_state": True}, {"tolerance": 0}])
def test_a_log_of_the_expected_times_gives_the_computed_result(options):
    computed = gridrel.aggregate(NETWORK, **options)
    observed = gridrel.aggregate(NETWORK, states=expected_log(50), years=50, **options)
    assert figures(observed) == approx(figures(computed), rel=1e-12)
    assert observed.loads.loc["P", "outage_h_bounds"] == approx(computed.loads.loc["P", "outage_h_bounds"])


@pytest.mark.parametrize("name", ["log.csv", "log.xlsx"])
def test_a_log_from_a_file(run, tmp_path, name):
    frame = pd.DataFrame(expected_log(50)).set_axis(["Оборудование", "Вид ремонта", "Начало", "Окончание"], axis=1)
    frame["Примечание"] = "по заявке"
    if name == "log.csv":
        frame.to_csv(tmp_path / name, sep=";", index=False, encoding="cp1251", date_format="%d.%m.%Y %H:%M")
    else:
        frame[["Начало", "Окончание"]] += timedelta(days=36500)
        frame.to_excel(tmp_path / name, index=False)
    (tmp_path / "m.json").write_text(pd.Series(MODEL).to_json())
    content = run(
        "aggregate", tmp_path / "m.json", "--states", tmp_path / name, "--years", 50, "--tolerance", 0, "--json"
    ).json
    assert [content["loads"][0]["frequency"], content["loads"][0]["outage_h"]] == approx(FULL)


def test_overlapping_entries_form_one_state():
    log = [{"out": "W1", "start_h": 0, "end_h": 100}, {"out": "W2", "start_h": 40, "end_h": 50}]
    result = gridrel.aggregate(NETWORK, states=log, years=1)
    times = result.states[["entry_frequency", "mean_duration_h"]].drop("normal")
    assert {name: tuple(row) for name, row in times.iterrows()} == {"W1": approx((2, 45)), "W1 + W2": approx((1, 10))}
    assert figures(result)[0] == approx((8660 * 0.02 + 90 * 0.32 + 10 * 0) / 8760)


def test_a_table_replaces_the_weights_that_it_gives_and_the_last_group_takes_what_is_left():
    table = [
        {"id": "normal", "hours": 17_000},
        {"id": "first line", "out": "W1", "entries": 4, "hours": 400},
        {"id": "rest"},
    ]
    result = gridrel.aggregate(NETWORK, states=table, years=2, tolerance=0)
    assert result.parts["probability"].to_dict() == approx(
        {"normal": 17_000 / 17_520, "first line": 400 / 17_520, "rest": 120 / 17_520}
    )
    assert result.parts.loc["first line", ["entry_frequency", "mean_duration_h"]].tolist() == approx([2, 100])
    assert figures(result)[0] == approx((17_000 * 0.02 + 400 * 0.32 + 120 * 6 / 6.1 * 0.62) / 17_520)


def test_an_observed_group_keeps_its_members_in_proportion():
    table = [{"id": "lines", "members": ["W1", "W2"], "entries": 1, "hours": 104}]
    result = gridrel.aggregate(NETWORK, states=table, years=1)
    assert result.parts.loc["lines", ["states", "entry_frequency", "mean_duration_h"]].tolist() == approx([3, 1, 104])
    assert result.states.loc["W1 (maintenance)", "probability"] == approx(80 / 8760)


def test_a_working_state_with_switches_in_other_positions(compiled):
    model = gridrel.read(network_case("rbts_bus2_a")).to_dict()
    model["switches"].append({"id": "Q", "kind": "disconnector", "from": "B5", "to": "beyond"})
    moved_branch = next(row for row in model["branches"] if row["id"] == "S10")
    moved_branch["from"] = "beyond"
    normal = gridrel.Network(**model)
    for row in model["switches"]:
        row["normally_open"] = row["id"] in ("Q", "NO2")
    log = [{"open": "Q", "closed": "NO1", "start_h": 0, "end_h": 2190}]
    usual, moved = (gridrel.assess(network).loads["outage_h"] for network in (normal, gridrel.Network(**model)))
    assert not usual.equals(moved)
    found = gridrel.aggregate(normal, states=log, years=1).loads["outage_h"]
    assert found.to_dict() == approx((0.75 * usual + 0.25 * moved).to_dict())


def test_two_elements_out_are_like_a_maintenance_group(compiled):
    model = SUBSTATION.to_dict()
    log = [{"out": name, "start_h": 0, "end_h": 40} for name in ("W1", "T1")]
    found = gridrel.aggregate(SUBSTATION, states=log, years=1).loads["outage_h"]
    for row in model["branches"]:
        row |= {"maintenance_group": "bay"} if row["id"] in ("W1", "T1") else {}
    table = [{"out": "bay", "start_h": 0, "end_h": 40}]
    assert found.equals(gridrel.aggregate(gridrel.Network(**model), states=table, years=1).loads["outage_h"])


LOG = "out,start,end\nW1,2025-01-01 08:00,2025-01-01 18:00\n"


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (LOG + "W3,2025-02-01,2025-02-02\n", [], ["line 3", "'W3'"]),
        (LOG + "W2,2025-02-02,2025-02-01\n", [], ["line 3", "ends before it starts"]),
        (LOG + "W2,2025-02-02,2026-02-01\n", [], ["line 3", "the period has only 8760"]),
        (LOG + "W2,2025-02-30,2025-03-01\n", [], ["line 3", "'2025-02-30' is no date"]),
        (LOG + "W2,2025-02-02,\n", [], ["line 3", "required"]),
        (LOG + "W2,45000,45001\n", [], ["line 3", "is no date"]),
        (LOG + "W2,03/04/2025,05/04/2025\n", [], ["line 3", "day or the month", "--dates"]),
        (LOG + "W2,13/04/2025,04/14/2025\n", [], ["line 3", "day or the month"]),
        (LOG + "W2,13/04/2025,14/04/2025\n", ["--dates", "month-first"], ["line 3", "is no date"]),
        (LOG + "W2,2025-03-01T00:00+03:00,2025-03-02\n", [], ["line 3", "time zone"]),
        ("id,out,entries,hours\na,W1,1,5000\nb,W2,1,5000\n", [], ["line 3", "add up to 10000"]),
        ("id,out,entries,hours\na,W1,,50\n", [], ["line 2", "go together"]),
        ("id,out,entries,hours\na,W1,1,-5\n", [], ["line 2", "negative"]),
        ("id,out,entries,hours\nnormall,,,8000\n", [], ["line 2", "names no equipment"]),
        ("id,out\nboth,W1;W2\n", [], ["line 2", "gives no weight"]),
        ("id,out,members\na,W2,\ng,,W2\n", [], ["line 3", "listed already"]),
    ],
)
def test_bad_observations_name_their_row(run, tmp_path, text, options, words):
    (tmp_path / "log.csv").write_text(text)
    ran = run("aggregate", network_case("two_parallel_lines"), "--states", tmp_path / "log.csv", "--years", 1, *options)
    assert (ran.status, ran.out) == (2, "")
    assert [word for word in ["log.csv", *words] if word not in ran.err] == [], ran.err


@pytest.mark.parametrize(
    ("start", "end", "dates", "hours"),
    [
        ("03/04/2025", "05/04/2025", "day-first", 48),
        ("03/04/2025", "05/04/2025", "month-first", 61 * 24),
        ("12.04.2025", "13.04.2025 6:30", None, 30.5),
        ("4/12/2025 12:00 AM", "4/13/2025 1:00 PM", None, 37),
        ("3 Apr 2025 10:00", "4 апреля 2025", None, 14),
        ("2025-04-12 20:00", "2025-04-12 24:00", None, 4),
    ],
)
def test_dates(start, end, dates, hours):
    result = gridrel.aggregate(NETWORK, states=[{"out": "W1", "start": start, "end": end}], years=1, dates=dates)
    assert result.states.loc["W1", "mean_duration_h"] == approx(hours)
