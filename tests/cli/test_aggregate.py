import pytest

from tests.cases import network_case

SUBSTATION = network_case("two_transformer_substation")


def test_json_has_the_keys_of_the_contract(run):
    content = run("aggregate", SUBSTATION, "--tolerance", 0.01, "--json").json
    assert 1 < content["states_evaluated"] < content["states_total"]
    load = content["loads"][1]
    assert load.keys() >= {"id", "mean_duration_h", "eens_mwh", "momentary_frequency", "planned_frequency"}
    assert load["frequency_bounds"][0] <= 0.08215622344 <= load["frequency_bounds"][1]
    assert load["outage_h_bounds"][0] <= 0.567252781 <= load["outage_h_bounds"][1]


def test_the_working_and_the_classes_are_printed(run):
    printed = run("aggregate", SUBSTATION, "--object", "P1", "T1", "--steps", "--classes", "normal").out
    for words in ("total probability for T1", "highest:", "estimate", "common cause", "shared_towers"):
        assert words in printed


def test_the_log_is_never_written_over(run, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("out,start_h,end_h\nT1,0,5\n")
    assert run("aggregate", SUBSTATION, "--states", log, "--years", 1, "-o", log).status == 2
    assert log.read_text().startswith("out,")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--tolerance", -1], "from 0 to 0.5"),
        (["--tolerance", 1], "from 0 to 0.5"),
        (["--tolerance", "nan"], "from 0 to 0.5"),
        (["--groups", 0], "whole number"),
        (["--object", "P3"], "'P3'"),
        (["--object", "QC"], "not served"),
        (["--significant", "H1"], "no state of its own"),
        (["--classes", "nromal"], "'nromal'"),
        (["--two-state", "--groups", 2], "two-state"),
        (["--years", 2], "--states"),
    ],
)
def test_bad_options(run, options, words):
    ran = run("aggregate", SUBSTATION, *options)
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err
