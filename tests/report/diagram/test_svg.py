"""The picture itself: its labels and colours in a real browser, and what a page that embeds it relies on."""

import re
from pathlib import Path

import pytest

import gridrel
from gridrel import language, schemes
from gridrel.report import diagram
from gridrel.report.diagram import draw
from tests.report.diagram.models import Builder, mapped_feeder
from tests.report.diagram.reading import SVG, Picture

FEEDER_8500 = Path(__file__).parents[4] / "shared" / "outside" / "opendss_8500" / "Master.dss"
HOSTILE = ["</script><b>x", "]]><!--", '" onload="x', "&amp;", "a\x07b\u202e\uffff", "Ж" * 60, "変電所 WWW@%"]

# Labels that meet each other, a visible line or the picture's edge, by the browser's own text extents.
CLASHES = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
    const frame = svg.getBoundingClientRect(), found = [];
    const texts = [...svg.querySelectorAll("text")].map(text => [text.textContent, text.getBoundingClientRect()]);
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const paths = [...svg.querySelectorAll("path:not([stroke-opacity])")].map(p => [p, p.getBoundingClientRect()]);
    texts.forEach(([name, box], at) => {
        for (const [other, its] of texts.slice(at + 1)) if (meet(box, its)) found.push([name, other]);
        if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom)
            found.push([name, "the edge"]);
        for (const [path, its] of paths) {
            if (!meet(box, its)) continue;
            const toScreen = path.getScreenCTM();
            for (let along = path.getTotalLength(); along >= 0; along -= 3) {
                const {x, y} = path.getPointAtLength(along).matrixTransform(toScreen);
                if (meet(box, {left: x, right: x, top: y, bottom: y})) { found.push([name, "a line"]); break; }
            }
        }
    });
    return found.map(pair => [svg.ariaLabel, ...pair]);
})"""


def hostile_network():
    model = Builder({"name": HOSTILE[0] + HOSTILE[2]})
    model["sources"] = [{"id": HOSTILE[0], "bus": "A"}]
    for name in HOSTILE:
        model.busbars(name)
        model["branches"].append({"id": name, "from": "A", "to": name, "from_switch": "breaker"})
        model["loads"].append({"id": name, "bus": name})
    return model.network()


@pytest.mark.parametrize("code", language.LANGUAGES)
def test_no_label_overlaps_anything(tab, networks, code):
    every = [*networks.values(), hostile_network(), mapped_feeder(1, placed=0.7).network()]
    with language.speaking(code):
        tab.set_content("".join(gridrel.draw(network).svg for network in every))
    assert tab.locator("text").count() > 2000
    assert tab.evaluate(CLASHES) == []


def test_the_browser_check_notices_an_overlap(tab):
    tab.set_content(draw(schemes.ring()).svg.replace('font-size="11"', 'font-size="40"'))
    assert {"a line", "S1"} <= {word for found in tab.evaluate(CLASHES) for word in found}


def test_ids_stay_text(tab):
    svg = gridrel.draw(hostile_network()).svg
    assert set(HOSTILE[:4]) <= set(Picture(svg).texts)
    tab.set_content(svg)
    tags = tab.evaluate("[...new Set([...document.body.querySelectorAll('*')].map(one => one.localName))]")
    assert set(tags) == {"svg", "rect", "g", "title", "path", "circle", "text"}
    assert tab.locator("[onload], [id], [style]").count() == 0
    assert "Ж" * 60 in tab.locator("title").all_text_contents()


def test_a_page_can_colour_an_element_and_click_beside_it(tab):
    network = schemes.two_transformer_substation()
    tab.set_content(draw(network).svg)
    for name in ("T1", "QC", "W2", "section1", "grid1", "repair_tie"):
        element = network.elements.find_element(name)
        found = tab.evaluate(
            """element => {
                const group = document.querySelector(`[data-e="${element}"]`), box = group.getBoundingClientRect();
                group.style.color = "rgb(255, 0, 0)";
                const paints = [...group.querySelectorAll("path, circle:not([pointer-events])")]
                    .flatMap(shape => [getComputedStyle(shape).stroke, getComputedStyle(shape).fill]);
                const bar = group.querySelector("[stroke-width='4.5']")?.getBoundingClientRect();
                const [x, y] = bar ? [bar.left + 8, bar.top] : [box.x + box.width / 2, box.y + box.height / 2];
                return [[...new Set(paints)].sort(), document.elementFromPoint(x + 4, y + 4).parentNode.dataset.e];
            }""",
            element,
        )
        assert found == [["none", "rgb(255, 0, 0)"], str(element)], name
    assert "rgb(255, 0, 0)" not in tab.evaluate(
        "[...document.querySelectorAll('text')].map(t => getComputedStyle(t).fill)"
    )


def test_listed_elements_are_labelled(networks, diagrams):
    for name, network in networks.items():
        texts = set(re.findall(">([^<]*)</text>", diagrams[name].svg))
        model = network.to_dict()
        for table in ("sources", "generators", "loads", "branches", "switches"):
            assert {row["id"] for row in model.get(table, [])} <= texts, name


@pytest.mark.parametrize("kind", ["breaker", "recloser", "fuse", "sectionalizer", "disconnector"])
def test_an_open_switch_looks_open(kind):
    def picture(is_open):
        model = Builder()
        model.add("sources", "S", bus="A")
        model.switches("A", "B", kind, normally_open=is_open)
        network = model.network()
        drawn, switch = Picture(draw(network).svg), network.elements.find_element("Q1")
        is_filled = any(path.get("fill") for path in drawn.groups[switch])
        return drawn.is_joined(0, 1), is_filled, "N.O." in drawn.texts

    assert picture(False) == (True, kind == "breaker", False)
    assert picture(True) == (kind == "breaker", False, True)  # an open breaker is a hollow square


def test_marked_elements_are_highlighted_and_named(networks):
    network = networks["rbts-bus2"]
    marked = [network.elements.find_element(name) for name in ("S4.from", "S7", "NO1")]
    picture = Picture(draw(network, marked).svg)
    assert {name for name, group in picture.groups.items() if "data-marked" in group.attrib} == set(marked)
    assert {"S4.from", "Proposed"} <= set(picture.texts)
    x, y = picture.centre(marked[0])
    boxes = [
        [float(rect.get(key)) for key in ("x", "y", "width", "height")] for rect in picture.root.iter(f"{SVG}rect")
    ]
    assert any(left < x < left + width < x + 30 and top < y < top + height for left, top, width, height in boxes)


def test_size_is_that_of_the_view_box():
    drawn = gridrel.draw(schemes.ring())
    assert Picture(drawn.svg).root.get("viewBox").split()[2:] == [str(drawn.width), str(drawn.height)]
    assert drawn._repr_svg_() == drawn.svg


def test_too_large_a_network_is_refused(monkeypatch):
    monkeypatch.setattr(diagram, "MOST_PARTS", 10)
    with pytest.raises(gridrel.InputError, match="at most 10"):
        draw(schemes.ring())


@pytest.mark.skipif(not FEEDER_8500.exists(), reason="the 8500-node feeder is not beside the repository")
def test_the_8500_node_feeder_is_a_few_megabytes():
    network = gridrel.read(FEEDER_8500)
    drawn = draw(network)
    assert len(drawn.svg.encode()) < 4e6
    assert drawn.svg.count("<g data-e=") == network.elements.count
    assert any("not labelled" in note for note in drawn.notes)
