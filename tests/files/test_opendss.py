"""Expected values are worked out by hand, or come from OpenDSS's own RelCalc on the untouched script."""

import sys
from pathlib import Path

import pytest

import gridrel
from tests.files.helpers import ROOT, listed, outages, outside, refusal_of, rows

opendssdirect = pytest.importorskip("opendssdirect")

HEAD = """\
New Circuit.test basekv=12.47 bus1=s
New Line.Main bus1=s bus2=a length=2 units=km faultrate=0.5 pctperm=100 repair=4
New Relay.head Line.Main 1
New Load.A bus1=a kw=100 numcust=10
"""
RATED = "faultrate=0.1 pctperm=100 repair=10"


@pytest.fixture
def script(tmp_path):
    def write(text, head=HEAD):
        (tmp_path / "master.dss").write_text(head + text, encoding="utf-8")
        return tmp_path / "master.dss"

    return write


def test_the_8500_node_feeder_and_the_account_of_its_difference(tmp_path):
    path = outside("opendss_8500") / "Run_RecloserSiting.DSS"
    (tmp_path / "data.yaml").write_text("settings: {switching_h: 3}")  # as long as a repair: no switching
    network = gridrel.read(path, data=tmp_path / "data.yaml")
    result = gridrel.assess(network, order=1)
    assert len(result.loads) == 1177
    assert result.system["saifi"] == pytest.approx(2.001473, rel=0.01)
    # RelCalc leaves out what lies above its meter: a reactor, a connector, a switch and a short line.
    branches = rows(network, "branches")
    above = 0.0005 + 0.02 * (0.001 + 0.001 + branches["LN5710794-3"]["length_km"])
    assert result.system["saifi"] - above == pytest.approx(2.001473, abs=1e-6)
    assert result.system["saidi_h"] - 3 * above == pytest.approx(6.004419, abs=2e-6)
    assert not any("closed loop" in warning.message for warning in network.warnings)


def test_the_example_agrees_with_relcalc(monkeypatch):
    path = ROOT / "examples" / "load_flow" / "feeder.dss"
    monkeypatch.chdir(ROOT)  # a new engine changes the folder
    engine = opendssdirect.NewContext()
    for line in [*path.read_text().splitlines(), "New EnergyMeter.m Line.main1 1", "Solve", "RelCalc"]:
        engine.Text.Command(line)
    engine.Meters.First()
    system = gridrel.assess(path, order=1).system
    assert system["saifi"] == pytest.approx(engine.Meters.SAIFI(), rel=1e-9)
    # Temporary faults: on main1 for all, on main2 for the mill. Nothing recloses for those on the spur.
    assert system["maifi_e"] == pytest.approx(0.3 * 4 + 0.45 * 3 / 125)
    assert listed(gridrel.read(path), "temporary faults", "'spur'")


@pytest.mark.parametrize(
    ("words", "length_km"),
    [
        ("length=2 units=mi", 3.218688),
        ("length=2 units=kft", 0.6096),
        ("length=2 units=ft", 0.0006096),
        ("length=2 units=m r1=1 x1=1", 0.002),
        ("length=2 linecode=code", 3.218688),
        ("linecode=code length=2 units=km", 2),
        ("len=(1 1 +) u=km", 2),
        ("length=2", None),
    ],
)
def test_the_fault_rate_is_per_unit_of_the_lines_own_length(script, words, length_km):
    path = script(f"New LineCode.code units=mi\nNew Line.x a b {words} {RATED}\nNew Load.B bus1=b")
    assert rows(gridrel.read(path), "branches")["x"].get("length_km") == length_km
    assert outages(path)["B"] == (1.2, 4 + 2)


def test_a_rate_per_km_needs_a_unit_of_length(script, tmp_path):
    path, data = script("New Line.x a b length=2\n"), tmp_path / "data.yaml"
    data.write_text("types: [{id: line, failure_rate_per_km: 1, repair_h: 1}]\n")
    assert "length_unit" in refusal_of(path, data=data)
    data.write_text(data.read_text() + "settings: {length_unit: kft}")
    assert outages(path, data=data)["A"] == (2.6096, 2.6096)


def test_a_rate_from_the_data_file_replaces_the_scripts(script, tmp_path):
    (tmp_path / "data.yaml").write_text("branches: [{id: Main, failure_rate: 3, temporary_rate: 5}]")
    network = gridrel.read(script("Line.Main.pctperm=50"), data=tmp_path / "data.yaml")
    system = gridrel.assess(network, order=1).system
    assert (system["saifi"], system["saidi_h"], system["maifi_e"]) == pytest.approx((3, 12, 5))
    assert listed(network, "no repair time", "'Main'")


def test_a_line_in_feet_without_a_rate_gets_typical_data(script):
    path = script("New Line.x a b length=1000 units=ft\nNew Line.y a c length=1000 units=m linetype=ug\n")
    assert outages(path)["A"] == (1 + 0.3048 * 0.065 + 0.04, 4 + 0.3048 * 0.065 * 5 + 0.04 * 30)


@pytest.mark.parametrize(
    "unit",
    [
        "New Transformer.r{n} phases=1 buses=[a.{n} b.{n}] kvs=[7.2 7.2] " + RATED,
        "New Line.r{n} phases=1 bus1=a.{n} bus2=b.{n} length=1 " + RATED,
        "New Line.r{n} a.{n} m{n}.{n} phases=1 faultrate=0\nNew Transformer.t{n} 1 buses=[b.{n} m{n}.{n}] " + RATED,
    ],
)
def test_three_single_phase_units_are_no_parallel_path(script, unit):
    path = script("\n".join(unit.format(n=n) for n in (1, 2, 3)) + "\nNew Load.B bus1=b")
    assert outages(path)["B"] == (1.3, 4 + 3)
    assert not gridrel.read(path).warnings


def test_three_phase_lines_side_by_side_are_a_parallel_path(script):
    line = "New Line.p{n} a b " + RATED + "\nNew Relay.a{n} Line.p{n} 1\nNew Relay.b{n} Line.p{n} 2\n"
    assert outages(script(line.format(n=1) + line.format(n=2) + "New Load.B bus1=b"))["B"] == (1, 4)


@pytest.mark.parametrize(
    "tie",
    [
        "switch=y\nOpen Line.tie 1",
        "switch=y\nOpen object=Line.tie term=2",
        "switch=y enabled=no",
        "switch=y\nNew SwtControl.c switchedobj=Line.tie switchedterm=1 action=open",
        "switch=y\nNew SwtControl.c switchedobj=Line.tie switchedterm=1 normal=open",
        "switch=y\nNew Recloser.c Line.tie 1 state=open",
        "switch=y\nNew Relay.c\n~ monitoredobj=Line.tie\n~ normal=open",
        "length=1 faultrate=0\nOpen Line.tie 2",
    ],
)
def test_each_way_to_write_a_tie(script, tie):
    text = f"New Line.sw a b switch=y faultrate=0\nNew Load.B bus1=b\nNew Vsource.r bus1=r\nNew Line.tie b r {tie}"
    assert outages(script(text)) == {"A": (1, 4), "B": (1, 1)}


def test_a_fuse_stands_at_its_terminal_and_a_recloser_saves_it(script):
    text = (
        "New Line.x a b faultrate=0\nNew Recloser.r Line.x 1 numfast={fast}\nNew Load.B bus1=b\n"
        "New Line.y c b faultrate=1 pctperm=25 repair=2\nNew Fuse.f Line.y 2\nNew Load.C bus1=c"
    )
    loads = gridrel.assess(script(text.format(fast=1)), order=1).loads
    assert list(loads["frequency"]) == pytest.approx([1, 1, 1.25])
    assert loads.loc["C", "momentary_frequency"] == pytest.approx(0.75)
    assert listed(gridrel.read(script(text.format(fast=0))), "temporary faults", "'y'")


def test_transformers_reactors_generators_and_rules_by_voltage(script, tmp_path):
    path = script(
        "New Reactor.series a b\nNew Reactor.shunt a\nNew Capacitor.cap a\n"
        "New Transformer.T windings=3 buses=[b c d] kvs=[12.47 4.16 0.48]\n"
        "New Transformer.service phases=1 windings=3 buses=[c.1 e.1.0 e.0.2] kvs=[2.4 0.12 0.12]\n"
        "New Load.D bus1=d\nNew Load.E bus1=e.1.2 phases=2\nNew Load.off bus1=a enabled=no\n"
        "New Generator.g bus1=d kw=500\nNew PVSystem.p bus1=d pmpp=40\nSetBusXY a 3 4"
    )
    network = gridrel.read(path)
    assert outages(path) == dict.fromkeys("ADE", (1.0005, 4.0015))
    assert [(row["mw"], row.get("feeds_faults", True)) for row in rows(network, "generators").values()] == [
        (0.5, True),
        (0.04, False),
    ]
    assert rows(network, "buses")["a"] == {"id": "a", "x": 3, "y": 4}
    assert listed(network, "Ignored: shunt", "'shunt', 'cap'")
    assert listed(network, "never fail", "'T', 'service'")
    (tmp_path / "data.yaml").write_text(
        "types: [{id: small, failure_rate: 0.1, repair_h: 6, from_switch: fuse}]\n"
        "rules: [{type: small, kind: transformer, max_kv: 4.16}]"
    )
    found = outages(path, data=tmp_path / "data.yaml")
    assert (found["D"], found["E"]) == ((1.0005, 4.0015), (1.1005, 4.6015))


def test_a_script_without_protection_gets_the_typical(script):
    path = script(f"New Line.x s b {RATED}\n", HEAD.replace("New Relay", "! New Relay"))
    assert outages(path)["A"] == (1, 4)
    assert listed(gridrel.read(path), "Protection is added", "'Main.from', 'x.from'")


@pytest.mark.parametrize(
    "text",
    [
        "Line.main.faultrate=1",
        "Edit LINE.MAIN faultr = 1 // a remark",
        "Select Line.Main\nfaultrate=1",
        "Edit Line.Main\n~faultrate=1,repair=4 ! length=9",
        "Edit Line.Main\nmore normamps=1 2 1",
        "Set object=Line.Main\nm length=4",
        "BatchEdit Line..* faultrate=1",
        "var @rate=1 @line=Line.Main\nedit @line faultrate=@rate",
        "/* New Line.gone a b\nLine.Main.length=9\n*/\nEdit 'Line.Main' length=\"4\"",
        "New Line.Main length=4",
        "New object=Line.twin like=Main bus1=a bus2=b",
        "New Line.x a b faultrate=9\nDisable Line.x\nLine.Main.length=4",
        "Clear\n" + HEAD.replace("0.5", "1"),
    ],
)
def test_each_way_to_write_a_change(script, text):
    assert outages(script(text))["A"] == (2, 8)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_files_written_on_windows(tmp_path, encoding):
    files = {
        "Run/RUN.DSS": 'Compile "C:\\Users\\me\\My Study\\Model\\MASTER.dss"\nRedirect сеть\\loads\nBusCoords XY.csv',
        "Model/Master.DSS": HEAD + "Redirect (.\\СЕТЬ\\..\\Сеть\\Lines.dss)",
        "Model/Сеть/lines.dss": "New LineCode.АС\nNew Line.Отпайка a Посёлок АС " + RATED,
        "Model/Сеть/Loads.dss": "New Load.Школа bus1=посёлок",
        "Model/xy.CSV": "bus,x,y\nA, 1.5, 2\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    path = tmp_path / "Run" / "RUN.DSS"
    assert outages(path)["Школа"] == (1.1, 5)
    assert rows(gridrel.read(path), "buses")["a"] == {"id": "a", "x": 1.5, "y": 2}
    assert listed(gridrel.read(path), "another computer")


def test_opening_a_script_runs_nothing_and_writes_nothing(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = script(
        "DOScmd echo > made.txt\nSet editor=touch Recorder=yes tracecontrol=yes DemandInterval=true\n"
        "New LoadShape.day npts=2 mult=[1 2] action=dblsave\nNew LoadShape.year mult=(file=absent.csv)\n"
        "Load.A.yearly=year\nNew EnergyMeter.m Line.Main 1 action=save\nNew Monitor.m Line.Main 1\n"
        "New Generator.g bus1=a debugtrace=yes usermodel=absent.dll\nRelay.head.debugtrace=yes\n"
        "Solve\nShow voltages\nExport currents\nPlot circuit\nSave circuit\nDump\nFileEdit master.dss\n"
    )
    network = gridrel.read(path)
    assert list(tmp_path.iterdir()) == [path]
    assert Path.cwd() == tmp_path
    assert listed(network, "Ignored: the commands", "doscmd", "show", "export", "plot", "save")
    assert listed(network, "loadshape (2)")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Redirect absent.dss", "line 5: The file 'absent.dss' is missing"),
        ("Redirect MASTER.dss", "in a circle"),
        ("Nwe Line.x", "Did you mean 'new'?"),
        ("New Lines.x", "Did you mean 'line'?"),
        ("New Line.x a b fault_rate=1", "Did you mean 'faultrate'?"),
        ("New Line.x a b length=long", "line 5: OpenDSS refuses"),
        ("New Line.x a b linecode=absent", "line 5: OpenDSS refuses"),
        ("New Fuse.f Line.absent 1", "line 5: OpenDSS refuses"),
        ("Open Line.Mian 1", "Did you mean 'line.main'?"),
        ("Line.Main.pctperm=120", "between 0 and 100"),
        ("Line.Main.faultrate=-1", "is negative"),
        ("Remove Line.Main", "Save Circuit"),
        ("New Fuse.f Line.Main 0", "monitoredterm cannot be '0'"),
        ("New Transformer.t windings=1", "windings cannot be '1'"),
        ("Clear", "defines no circuit"),
    ],
)
def test_a_bad_script(script, text, words):
    assert words in refusal_of(script(text))


def test_a_missing_extra(run, script, monkeypatch):
    monkeypatch.setitem(sys.modules, "opendssdirect", None)
    refused = run("assess", script(""))
    assert refused.status == 2
    assert "gridrel[opendss]" in refused.err
