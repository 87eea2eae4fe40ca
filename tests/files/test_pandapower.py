import copy
import json

import networkx as nx
import pytest

import gridrel
from gridrel.api.convert import convert
from tests.files.helpers import ROOT, listed, outages, refusal_of, rows, write_tables

pp = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


@pytest.fixture(scope="module")
def published():
    from pandapower import networks

    with pytest.MonkeyPatch.context() as patch:  # the load flow that it ends with takes seconds, and is not needed
        patch.setitem(networks.mv_oberrhein.__globals__, "runpp", lambda *_, **__: None)
        return {
            "oberrhein": networks.mv_oberrhein(),
            "oberrhein generation": networks.mv_oberrhein("generation"),
            "cigre": networks.create_cigre_network_mv("all"),
            "multivoltage": networks.example_multivoltage(),
        }


@pytest.fixture(scope="module")
def small():
    """A cable of 2 km behind a breaker, then an overhead line of 4 km behind a load-break switch."""
    net = pp.create_empty_network(name="small")
    buses = [pp.create_bus(net, 20, name=name, geodata=(number, -1.5)) for number, name in enumerate("sab")]
    pp.create_ext_grid(net, buses[0])
    pp.create_line(net, buses[0], buses[1], 2, "NA2XS2Y 1x95 RM/25 12/20 kV", name="cable")
    pp.create_line(net, buses[1], buses[2], 4, "48-AL1/8-ST1A 20.0", name="overhead")
    pp.create_switch(net, buses[0], 0, "l", type="CB", name="head")
    pp.create_switch(net, buses[1], 1, "l", type="LBS", name="middle")
    pp.create_load(net, buses[1], 2, scaling=0.5, name="A")
    pp.create_load(net, buses[2], 3, name="B")
    return net


@pytest.fixture
def net(small):
    return copy.deepcopy(small)


@pytest.mark.parametrize("name", ["oberrhein", "oberrhein generation", "cigre", "multivoltage"])
def test_published_nets_run_and_keep_their_loads(run, tmp_path, published, name):
    net = published[name]
    pp.to_json(net, tmp_path / "net.json")
    result = run("assess", tmp_path / "net.json", "--order", 1, "--json").json
    assert [load["id"] for load in result["loads"]] == list(net.load.name)
    assert all(load["frequency"] > 0 for load in result["loads"])
    assert not any("No switch clears" in warning["message"] for warning in result["warnings"])
    network = gridrel.read(net)
    assert result["assumptions"] == list(network.assumptions)
    assert sum(row["average_mw"] for row in rows(network, "loads").values()) == pytest.approx(
        (net.load.p_mw * net.load.scaling).sum()
    )
    convert(tmp_path / "net.json", tmp_path / "net.yaml")
    assert gridrel.assess(tmp_path / "net.yaml", order=1).system == pytest.approx(result["system"], rel=1e-9)


@pytest.mark.parametrize("name", ["oberrhein", "cigre", "multivoltage"])
def test_each_line_taken_out_cuts_off_the_buses_that_pandapower_finds(published, name):
    from pandapower.topology import create_nxgraph, unsupplied_buses

    net = published[name]
    network = gridrel.read(net)
    assert list(rows(network, "buses")) == list(net.bus.name)
    ours = nx.MultiGraph((row["bus"], "the grid") for row in rows(network, "sources").values())
    ours.add_nodes_from(net.bus.name)
    for table in ("branches", "switches"):
        closed = [row for row in rows(network, table).values() if not row.get("normally_open")]
        ours.add_edges_from((row["from"], row["to"], (table, row["id"]), {}) for row in closed)
    theirs, cut_off = create_nxgraph(net), 0
    for index, line in net.line.iterrows():
        edges = [
            edge for edge in ours.edges(keys=True) if edge[2] in {("branches", line["name"] + n) for n in ("", " (2)")}
        ]
        assert len(edges) == line.parallel
        supplied = nx.node_connected_component(nx.restricted_view(ours, [], edges), "the grid")
        dark = unsupplied_buses(net, nx.restricted_view(theirs, [], [(line.from_bus, line.to_bus, ("line", index))]))
        assert set(net.bus.name) - supplied == set(net.bus.name[list(dark)])
        cut_off += len(dark)
    assert cut_off > 0


def test_a_line_out_of_service_leaves_out_the_loads_that_pandapower_finds_unsupplied(published):
    from pandapower.topology import unsupplied_buses

    net = copy.deepcopy(published["cigre"])
    for index in net.line.index:
        net.line["in_service"] = net.line.index != index
        network = gridrel.read(net)
        dark = list(net.load.name[net.load.bus.isin(unsupplied_buses(net))])
        assert [name for name, row in rows(network, "loads").items() if not row.get("in_service", True)] == dark
        assert listed(network, "no supply") == bool(dark)


def test_typical_data_gives_the_figures_worked_out_by_hand(net):
    cable, overhead = 2 * 0.04, 4 * 0.065
    assert outages(net) == {
        "A": (cable + overhead, cable * 30 + overhead * 1),
        "B": (cable + overhead, cable * 30 + overhead * 5),
    }
    network = gridrel.read(net)
    assert rows(network, "buses")["b"] == {"id": "b", "x": 2, "y": -1.5}
    assert rows(network, "loads")["A"]["average_mw"] == 1
    assert listed(network, "typical_cable", "0.04", "'cable'")
    assert listed(network, "One customer", "'A', 'B'")


def test_an_open_switch_is_a_tie(net):
    pp.create_ext_grid(net, pp.create_bus(net, 20, name="r"))
    pp.create_switch(net, 3, 2, "b", closed=False, type="DS")
    assert outages(net)["A"] == (0.34, 0.08 * 30 + 0.26)
    assert outages(net)["B"] == (0.34, 0.08 * 1 + 0.26 * 5)


def test_a_three_winding_transformer_fails_once_and_a_switch_opens_one_winding(net):
    middle, low = pp.create_bus(net, 10, name="m"), pp.create_bus(net, 6, name="l")
    pp.create_transformer3w(net, 0, middle, low, "63/25/38 MVA 110/20/10 kV", name="T")
    pp.create_load(net, middle, 1, name="M")
    pp.create_load(net, low, 1, name="L")
    found = outages(net)
    assert found["M"] == (0.015, 0.015 * 200)
    assert found["L"] == (0.015, 0.015 * 200)
    assert found["A"] == (0.34, 0.08 * 30 + 0.26)  # the transformer has been given a breaker
    pp.create_switch(net, low, 0, "t3", closed=False)
    assert outages(net).keys() == {"A", "B", "M"}


def test_generators_other_loads_and_what_is_ignored(net):
    pp.create_sgen(net, 1, 0.5, scaling=0.2, name="solar")
    pp.create_gen(net, 1, 2, name="engine")
    pp.create_gen(net, pp.create_bus(net, 20, name="island"), 1, slack=True, name="diesel")
    pp.create_motor(net, 3, 0.9, 0.8, efficiency_percent=90, name="pump")
    pp.create_impedance(net, 2, pp.create_bus(net, 20, name="far"), 0.1, 0.1, 1)
    pp.create_asymmetric_load(net, 4, 0.1, 0.2, 0.3, name="A")
    pp.create_load(net, pp.create_bus(net, 20, in_service=False), 1, name="old")
    pp.create_storage(net, 1, 1, 1)
    network = gridrel.read(net)
    assert rows(network, "generators") == {
        "engine": {"id": "engine", "bus": "a", "mw": 2},
        "solar": {"id": "solar", "bus": "a", "mw": 0.1, "feeds_faults": False},
    }
    assert {name: row["average_mw"] for name, row in rows(network, "loads").items() if row.get("in_service", True)} == {
        "load 0": 1,
        "B": 3,
        "asymmetric_load 0": 0.6,
        "pump": 1,
    }
    assert "diesel" in rows(network, "sources")
    assert listed(network, "Ignored", "storage (1)")


def test_missing_protection_is_added_unless_the_data_file_forbids_it(net, tmp_path):
    pp.create_line(net, 0, pp.create_bus(net, 20, name="c"), 10, "48-AL1/8-ST1A 20.0", name="second")
    assert outages(net)["A"] == (0.34, 0.08 * 30 + 0.26)
    assert listed(gridrel.read(net), "Protection is added", "(1): 'second.from'")
    (tmp_path / "data.yaml").write_text("settings: {typical_protection: no}")
    assert outages(net, data=tmp_path / "data.yaml")["A"] == (0.34 + 0.65, 0.08 * 30 + 0.26 + 0.65 * 5)


def test_columns_with_our_names_are_taken_over(net):
    net.line["failure_rate"], net.line["repair_h"], net.load["customers"] = [0.5, None], [2, 8], [10, 30]
    assert outages(net)["B"] == (0.5 + 0.26, 0.5 * 2 + 0.26 * 8)
    assert not listed(gridrel.read(net), "One customer")


def test_the_example_data_file(net):
    data = ROOT / "examples" / "load_flow" / "data.yaml"
    assert outages(net, data=data)["A"] == (0.03 + 0.32, 0.03 * 20 + 0.32 * 0.75)
    network = gridrel.read(net, data=data)
    assert rows(network, "switches")["head"]["type"] == "breaker"
    assert listed(network, "Ignored: rule 3")
    assert not listed(network, "Typical data")


def test_a_data_workbook_that_corrects_the_typical_data(net, tmp_path):
    tables = {
        "Типы": [["id", "failure_rate_per_km", "repair_h"], ["кабель 20", "0,5", 10], ["typical_line", "", 7]],
        "Правила": [["Тип", "Вид", "Напряжение от"], ["кабель 20", "КЛ", 20]],
    }
    data = write_tables(tables, tmp_path / "data.xlsx")
    assert outages(net, data=data)["B"] == (1 + 0.26, 10 + 0.26 * 7)
    assert not listed(gridrel.read(net, data=data), "nothing uses")


def test_a_rule_may_change_a_kind_and_a_row_may_change_a_cell(net, tmp_path):
    (tmp_path / "data.yaml").write_text(
        "types: [{id: auto, kind: recloser}, {id: slow, repair_h: 50}]\n"
        "rules: [{type: auto, id: 'MID*'}, {type: slow, id: line 0}]\n"
        "branches: [{id: overhead, failure_rate: 1, repair_h: 2}]\n"
    )
    assert outages(net, data=tmp_path / "data.yaml") == {"A": (0.08, 4), "B": (1.08, 6)}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rules:\n- {type: x, kind: line}", "line 2, rules, type: Unknown type 'x'"),
        ("types: [{id: x}]\nrules: [{type: x, min_kv: 1}]", "does not say which elements"),
        ("types: [{id: x}]\nrules: [{type: x, knd: line}]", "Did you mean 'kind'?"),
        ("types:\n- {id: line, failure_rate: -1}", "data.yaml, line 2"),
        ("types: [{id: line, failure_rate: 1}]", "no repair time"),
        ("loads:\n- {id: Z, customers: 5}", "data.yaml, line 2, loads 'Z', bus: A value is required"),
        ("settings: {typical_protection: maybe}", "neither true nor false"),
        ("types: [{id: x}]\nrules: [{type: x, id: a}]", "several tables: buses 'a', loads 'A'"),
        ("rulez: []", "Did you mean 'rules'?"),
    ],
)
def test_a_bad_data_file(net, tmp_path, text, words):
    (tmp_path / "data.yaml").write_text(text)
    assert words in refusal_of(net, data=tmp_path / "data.yaml")


def test_a_variant_and_a_comparison_take_a_net_with_its_data(run, net, tmp_path):
    pp.to_json(net, tmp_path / "net.json")
    (tmp_path / "data.yaml").write_text("types: [{id: line, failure_rate: 1, repair_h: 1}]")
    (tmp_path / "new.yaml").write_text("base: net.json\nswitches: [{id: middle, kind: fuse}]")
    arguments = [
        "compare",
        tmp_path / "net.json",
        tmp_path / "new.yaml",
        "--data",
        tmp_path / "data.yaml",
        "--order",
        1,
    ]
    assert run(*arguments, "--json").json["system"][0]["values"] == pytest.approx([1.08, 0.58])
    assert (
        run(
            "convert", tmp_path / "net.json", tmp_path / "data.yaml", "--data", tmp_path / "data.yaml", "--force"
        ).status
        == 2
    )


def test_a_net_saved_as_a_workbook(net, tmp_path):
    pp.to_excel(net, str(tmp_path / "net.xlsx"))
    assert gridrel.read(tmp_path / "net.xlsx").to_dict() == gridrel.read(net).to_dict()


def test_the_coordinates_of_pandapower_2(net, tmp_path):
    content = json.loads(pp.to_json(net))
    frame = json.dumps({"columns": ["x", "y"], "index": [1], "data": [[7.5, 48.5]]})
    content["_object"]["bus_geodata"] = {"_class": "DataFrame", "_object": frame, "orient": "split"}
    (tmp_path / "net.json").write_text(json.dumps(content))
    assert rows(gridrel.read(tmp_path / "net.json"), "buses")["a"] == {"id": "a", "x": 7.5, "y": 48.5}


@pytest.mark.parametrize(
    ("table", "column", "value", "words"),
    [
        ("line", "to_bus", 99, "line '0', to_bus: The table bus has no index '99'"),
        ("line", "length_km", float("nan"), "length_km: A value is required"),
        ("line", "length_km", -1.0, "is negative"),
        ("line", "parallel", 0, "whole number"),
        ("switch", "bus", 2, "at no end"),
        ("ext_grid", "in_service", False, "no source in service"),
    ],
)
def test_a_broken_net(net, table, column, value, words):
    net[table].loc[0, column] = value
    assert words in refusal_of(net)


def test_a_damaged_file(net, tmp_path):
    (tmp_path / "net.json").write_text(pp.to_json(net)[:3000])
    assert "damaged" in refusal_of(tmp_path / "net.json")
