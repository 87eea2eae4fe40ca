import csv
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import gridrel
from gridrel.methods.improve import trials

EXAMPLES = Path(__file__).parents[2] / "examples" / "improve"
FEEDER_8500 = Path(__file__).parents[3] / "shared" / "outside" / "opendss_8500" / "Run_RecloserSiting.DSS"
HEADER = "id,measure,at,type,from,to,switching_h,price"
TWO = ("--add", "recloser", "--count", 2)


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def table(*rows):
    Path("table.csv").write_text("\n".join([HEADER, *rows]) + "\n", encoding="utf-8")
    return "table.csv"


EVERY_KIND = (
    "a,device,A4.from,recloser,,,0.1,10",
    "b,remote_control,A3.from,,,,0.05,10",
    "c,auto_transfer,T1,,,,,10",
    "d,tie,,,Forest,Mill,0.5,10",
    "e,line_type,A1,covered,,,,10",
)


@pytest.mark.parametrize("name", ["better.yaml", "better.json", "better.xlsx", "better"])
def test_the_written_model_gives_after(run, name):
    original = Path("rural.yaml").read_bytes()
    ran = run("improve", "rural.yaml", "--measures", table(*EVERY_KIND), "--count", 5, "--json", "-o", name)
    assert f"Wrote the improved model to {name}." in ran.err
    assert run("assess", name, "--json").json["system"] == ran.json["after"]
    assert run("assess", "rural.yaml", "--json").json["system"] == ran.json["before"]
    assert Path("rural.yaml").read_bytes() == original


def test_a_recloser_spares_the_loads_above_it(run):
    """By hand: 17.9 km lie behind A2.from, and the 320 customers of Ash are the only ones above it."""
    result = run("improve", "rural.yaml", "--add", "recloser", "--count", 1, "--minimize", "saifi", "--json").json
    (placement,) = result["placements"]
    assert [placement[key] for key in ("at", "branch", "end", "bus")] == ["A2.from", "A2", "from", "Ash"]
    assert [placement["gain"], result["gain"]] == pytest.approx([17.9 * 0.12 * 320 / 1210] * 2)
    assert result["added_maifi_e"] == pytest.approx(-17.9 * 0.3 * 320 / 1210)
    assert (result["proved_optimal"], result["worse_loads"], result["payback_years"]) == (True, [], None)


def test_a_fuse_makes_temporary_faults_sustained_for_its_loads(run):
    result = run("improve", "rural.yaml", "--add", "fuse", "--count", 1, "--only", "A5.from", "--json").json
    (load,) = result["worse_loads"]
    assert load["id"] == "Forest"
    assert load["frequency_after"] - load["frequency_before"] == pytest.approx(5.5 * 0.3)


def test_a_sectionalizer_adds_momentary_interruptions(run):
    ran = run("improve", "rural.yaml", "--add", "sectionalizer", "--count", 1, "--only", "A2.from")
    assert f"Momentary interruptions rise by {17.9 * 0.12 * 320 / 1210:.4f} a year" in ran.out
    assert re.search(r"Ash .* 6\.330 → 8\.478", ran.out)


@pytest.mark.parametrize(
    ("options", "count"),
    [
        (("--exclude", "A2"), 14),
        (("--exclude", "A2.from", "Oak"), 13),
        (("--exclude", "A*"), 6),
        (("--only", "?2", "--exclude", "*.to"), 2),
    ],
)
def test_places_can_be_excluded(run, options, count):
    result = run("improve", "rural.yaml", "--add", "recloser", "--count", 1, "--json", *options).json
    assert result["candidate_count"] == count
    assert (result["placements"][0]["at"] == "A2.from") == ("--only" in options)


def test_alternatives_at_one_place_are_never_taken_together(run):
    rows = table("a,device,A2.from,recloser,,,,5", "b,device,A2.from,disconnector,,,,1", "c,device,B3,fuse,,,,50")
    chosen = run("improve", "rural.yaml", "--measures", rows, "--budget", 6, "--json").json["placements"]
    assert [row["id"] for row in chosen] == ["a"]
    assert "only 3 candidate places" in run("improve", "rural.yaml", "--measures", rows, "--count", 4).err


def test_rows_without_ids_are_told_apart():
    rows = [
        {"measure": "remote_control", "at": "T1", "switching_h": 0.05, "remarks": "radio"},
        {"measure": "auto_transfer", "at": "T?"},
        {"measure": "device", "at": "B3", "type": "fuse", "id": "F"},
    ]
    result = gridrel.improve("rural.yaml", measures=rows, count=4)
    assert set(result.placements.index) == {"T1:remote_control", "T1:auto_transfer", "F:B3.from", "F:B3.to"}
    assert gridrel.improve("rural.yaml", measures=rows, count=1, exclude="F").candidate_count == 2


def test_a_line_takes_its_failure_data_from_the_new_type_and_keeps_the_rest():
    network = gridrel.Network(
        types=[
            {"id": "old", "length_km": 2, "from_switch": "breaker", "temporary_rate": 3},
            {"id": "cable", "failure_rate_per_km": 0.01, "repair_h": 10, "length_km": 9},
        ],
        sources=[{"id": "grid", "bus": "A"}],
        branches=[{"id": "W", "type": "old", "from": "A", "to": "B", "failure_rate": 1, "repair_h": 4}],
        loads=[{"id": "P", "bus": "B"}],
    )
    before = network.to_dict()
    measures = pd.DataFrame([{"measure": "line_type", "at": "W", "type": "cable", "price": 1, "price_per_km": 100}])
    result = gridrel.improve(network, measures=measures, count=1, order=1)
    assert (result.price, result.after.system["saidi_h"]) == (201, pytest.approx(2 * 0.01 * 10))
    assert result.network.to_dict()["branches"][0]["from_switch"] == "breaker"
    assert network.to_dict() == before


def test_a_russian_table_reads_alike(run):
    text = "Обозначение;Мероприятие;Место;Тип;Цена\nР1;аппарат;A2.from;реклоузер;24 000,50\nА1;АВР;T1;;12000\n"
    Path("меры.csv").write_bytes(text.encode("cp1251"))
    result = run("improve", "rural.yaml", "--measures", "меры.csv", "--count", 2, "--json").json
    assert {(row["id"], row["measure"], row["price"]) for row in result["placements"]} == {
        ("Р1", "device", 24000.5),
        ("А1", "auto_transfer", 12000),
    }


@pytest.mark.parametrize("steps", [0, 3, 25, 60])
def test_the_time_limit_returns_the_best_so_far(monkeypatch, steps):
    shares = []
    monkeypatch.setattr(trials.Clock, "left_s", property(lambda clock: 1e6 if len(shares) < steps else 0.0))
    result = gridrel.improve("rural.yaml", add="recloser", count=4, order=2, progress=shares.append)
    assert (result.proved_optimal, result.time_limit_reached, len(result.placements)) == (False, True, 4)
    assert result.after.system == gridrel.assess(result.network, order=2).system
    assert result.curve["value"].iloc[-1] == pytest.approx(result.after.system["saidi_h"])
    assert (shares, shares[-1]) == (sorted(shares), 1.0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--target", 99), "meets the target as it is"),
        (("--budget", 1, "--price", 2), "The budget buys nothing"),
        (("--budget", 9, "--price", 2, "--minimize", "saifi"), "No measure within the limits"),
    ],
)
def test_doing_nothing_is_an_answer(run, options, words):
    ran = run("improve", "rural.yaml", "--add", "disconnector", *options, "-o", "page.html", "--result", "r.xlsx")
    assert (ran.status, words in ran.err) == (0, True)
    result = run("improve", "rural.yaml", "--add", "disconnector", *options, "--json").json
    assert (result["placements"], result["after"]) == ([], result["before"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--count", 1), "Say what may be built"),
        (("--add", "fuse"), "Give --count, --budget or --target"),
        (("--add", "recloser", "--count", 17), "only 16 candidate places"),
        (("--add", "recloser", "--count", 0), "above 0"),
        (("--add", "reclozer", "--count", 1), "Did you mean 'recloser'"),
        (("--add", "overhead", "--count", 1), "is no switch"),
        (("--add", "recloser", "--budget", 5), "A budget needs prices"),
        (("--add", "recloser", "--target", 0.01, "--minimize", "saifi"), "The target cannot be reached"),
        (("--add", "recloser", "--target", "nan"), "not a finite number"),
        ((*TWO, "--price", -5), "price: '-5' is negative"),
        ((*TWO, "--budget", -5), "budget: '-5' is negative"),
        ((*TWO, "--minimize", "caidi_h"), "Unknown index"),
        ((*TWO, "--exclude", "*"), "No candidate is left"),
        ((*TWO, "--exclude", "A22"), "no place or measure 'A22'"),
        ((*TWO, "--exclude", "Z*"), "No candidate matches"),
        ((*TWO, "--time-limit", 0), "time limit must be above 0"),
        ((*TWO, "--measures", "measures.csv"), "others have none"),
        ((*TWO, "-o", "rural.yaml"), "overwrite the input"),
        ((*TWO, "-o", "out.csv"), "--result writes"),
        ((*TWO, "-o", "out.json", "--result", "out.json"), "written over the improved model"),
        (("--measures", "measures.csv", "--count", 1, "--result", "measures.csv"), "overwrite the input"),
    ],
)
def test_bad_options_are_refused(run, options, words):
    files = {path: path.read_bytes() for path in Path().iterdir()}
    ran = run("improve", "rural.yaml", *options)
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == files


def test_every_bad_row_is_reported_with_its_place(run):
    rows = {
        "a,device,A2.from,recloser,,,,-1": "price: '-1' is negative",
        "b,device,A1.from,recloser,,,,1": "at: There is a switch at 'A1.from' already",
        "c,device,A2.frm,recloser,,,,1": "Did you mean 'A2.from'",
        "d,device,A2.to,,,,,1": "type: A value is required",
        "e,remote_control,T1,,,,,1": "switching_h: A value is required",
        "f,auto_transfer,A3.from,,,,,1": "is no tie",
        "g,tie,,,Forest,Nowhere,,1": "to: No 'Nowhere'",
        "h,tie,,,Mill,Mill,,1": "Both its ends",
        "i,line_type,A1,village,,,,1": "is no line with a failure rate",
        "j,line_type,A1,covered,,,2,1": "switching_h: This column does not apply",
        "k,paint,A1,,,,,1": "Unknown measure 'paint'",
        "l,auto_transfer,T1,,,,,": "Give every measure a price",
    }
    ran = run("improve", "rural.yaml", "--measures", table(*rows), "--count", 1)
    lines = ran.err.splitlines()
    assert (ran.status, len(lines)) == (2, len(rows))
    for number, (line, words) in enumerate(zip(lines, rows.values(), strict=True), 2):
        assert f"table.csv, line {number}," in line
        assert words in line


def test_a_model_without_room_or_data_is_refused():
    line = {"id": "W", "from": "A", "to": "B", "failure_rate": 1, "repair_h": 4, "from_switch": "breaker"}
    model = {"sources": [{"id": "grid", "bus": "A"}], "loads": [{"id": "P", "bus": "B"}]}
    with pytest.raises(gridrel.InputError, match="every branch end has a switch"):
        gridrel.improve(gridrel.Network(**model, branches=[line | {"to_switch": "fuse"}]), add="fuse", count=1)
    with pytest.raises(gridrel.InputError, match="no data for eens_mwh"):
        gridrel.improve(gridrel.Network(**model, branches=[line]), add="fuse", count=1, minimize="eens_mwh")
    types = [{"id": "frail", "kind": "fuse", "failure_rate": 1}]
    with pytest.raises(gridrel.InputError, match=r"no repair time\. Complete the type 'frail'"):
        gridrel.improve(gridrel.Network(**model, branches=[line], types=types), add="frail", count=1)


def test_the_result_goes_to_its_own_file(run):
    printed = run("improve", "rural.yaml", *TWO, "--json", "--result", "result.json").json
    assert json.loads(Path("result.json").read_text()) == printed
    assert "Wrote the result to result.csv." in run("improve", "rural.yaml", *TWO, "--result", "result.csv").out
    with Path("result.csv").open(encoding="utf-8-sig") as file:
        assert [row["at"] for row in csv.DictReader(file)] == [row["at"] for row in printed["placements"]]


@pytest.mark.parametrize(("language", "words"), [("en", "Proved optimal"), ("ru", "Оптимальность доказана")])
def test_the_report_marks_the_measures_and_keeps_text_as_text(run, language, words):
    from gridrel.report.diagram import draw

    rows = table("<script>x</script>" + EVERY_KIND[0], *EVERY_KIND[1:])
    outputs = ("-o", "page.html", "-o", "better.yaml")
    assert run("improve", "rural.yaml", "--measures", rows, "--count", 5, *outputs, "--lang", language).status == 0
    page, better = Path("page.html").read_text(encoding="utf-8"), gridrel.read("better.yaml")
    assert words in page
    assert "<script>x" not in page
    marked = map(better.elements.find_element, ("A4.from", "A3.from", "T1", "d", "A1"))
    with gridrel.language.speaking(language):
        assert draw(better, marked).svg in page


@pytest.mark.skipif(not FEEDER_8500.exists(), reason="the IEEE 8500-node feeder is not beside the repository")
def test_the_main_line_of_the_8500_node_feeder():
    """One recloser anywhere among these lines: the programme's choice is the best of full assessments."""
    network = gridrel.read(FEEDER_8500)
    result = gridrel.improve(network, add="recloser", count=1, minimize="saifi", order=1, only="LN629022*.from")
    content, values = network.to_dict(), []
    for row in content["branches"]:
        if row["id"].startswith("LN629022") and "from_switch" not in row:
            branches = [one | {"from_switch": "recloser"} if one is row else one for one in content["branches"]]
            values.append(gridrel.assess(gridrel.Network(**content | {"branches": branches}), order=1).system["saifi"])
    assert (result.search, result.candidate_count) == ("tree", len(values))
    assert result.after.system["saifi"] == pytest.approx(min(values), rel=1e-12)
