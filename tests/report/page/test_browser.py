"""The pages in Chromium. The fixture `show` also checks that none logs an error or makes a request."""

import re

import pytest
import yaml

import gridrel
from gridrel.api.page import page
from gridrel.language import speaking
from gridrel.report.page import explorer_data
from gridrel.report.page.text import number, percent
from tests.report.page.pages import NETWORKS, ROOT, RUNS, made

A4_TEXT_WIDTH_PX = 665
HOSTILE = "</script><b>x"
OVERLAPS = """() => Array.from(document.querySelectorAll("svg.chart")).flatMap((chart) => {
  const frame = chart.getBoundingClientRect();
  const texts = Array.from(chart.querySelectorAll("text"), (text) => [text.textContent, text.getBoundingClientRect()]);
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
  return texts.filter(([, box], index) => box.width && (
    box.left < frame.left - 2 || box.right > frame.right + 2 || texts.slice(index + 1).some(([, b]) => meet(box, b))
  )).map(([text]) => text);
})"""


def find(tab, name):
    tab.keyboard.press("/")
    tab.keyboard.type(name)
    tab.keyboard.press("Enter")


def click_group(tab, selector):
    """With the mouse, on the part's own line."""
    tab.locator("#view").scroll_into_view_if_needed()
    x, y = tab.eval_on_selector(
        f"#view {selector} path",
        """(path) => {
          const point = path.getPointAtLength(path.getTotalLength() / 2);
          const { x, y } = new DOMPoint(point.x, point.y).matrixTransform(path.getScreenCTM());
          return [x, y];
        }""",
    )
    tab.mouse.click(x, y)


def rows(table):
    return table.evaluate(
        "t => Array.from(t.tBodies[0].rows, (row) => Array.from(row.cells, (c) => c.innerText.trim()))"
    )


def stages(tab):
    return [re.split(r"\n+", text.strip()) for text in tab.locator(".stages li").all_inner_texts()]


def colour(tab, selector):
    return tab.eval_on_selector(f"#view {selector}", "group => getComputedStyle(group).color")


def view_box(tab):
    return [float(part) for part in tab.get_attribute("#view > svg", "viewBox").split()]


# Russian has the longer labels.
@pytest.mark.parametrize(("name", "language"), [*((name, "ru") for name in RUNS), ("yards", "en"), ("standby", "en")])
def test_a_page_fits_a4_and_no_chart_label_overlaps_or_sticks_out(show, name, language):
    tab = show(made(name, language).html)
    tab.set_viewport_size({"width": A4_TEXT_WIDTH_PX, "height": 900})
    tab.emulate_media(media="print")
    assert tab.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_WIDTH_PX
    assert tab.locator("svg.chart").count() > 0
    assert tab.evaluate(OVERLAPS) == []


def test_printing_gives_a4_sheets_and_the_whole_diagram_after_a_zoom(show):
    tab = show(made("bus6").html)
    whole = [float(part) for part in re.search(r'id="view".*?viewBox="(.*?)"', made("bus6").html)[1].split()]
    tab.click("#zoom-in")
    zoomed = view_box(tab)
    tab.evaluate("addEventListener('beforeprint', () => (printed = view.firstChild.getAttribute('viewBox')))")
    tab.evaluate("addEventListener('beforeprint', () => (enlarged = sheets.children.length))")
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", tab.pdf(prefer_css_page_size=True))
    assert {(round(float(width) / 72 * 25.4), round(float(height) / 72 * 25.4)) for width, height in sizes} == {
        (210, 297)
    }
    assert list(map(float, tab.evaluate("printed").split())) == whole
    assert tab.evaluate("enlarged") > 1
    tab.wait_for_function("left => view.firstChild.viewBox.baseVal.x != left", arg=whole[0])
    assert view_box(tab) == pytest.approx(zoomed)


@pytest.mark.parametrize("loads_in_detail", [24, 0])
def test_clicking_a_load_shows_the_textbook_figures(show, monkeypatch, loads_in_detail):
    """Billinton and Allan, chapter 7, case 4: load point A, with fuses that fail one time in ten."""
    monkeypatch.setattr(explorer_data, "MOST_LOADS_IN_DETAIL", loads_in_detail)
    tab = show(page("assess", NETWORKS / "textbook_feeder_4.yaml").html)
    click_group(tab, '[data-load="0"]')
    assert tab.inner_text("#panel h3") == "Load A"
    assert tab.locator("#panel dd").all_inner_texts()[:2] == ["1.120", "1.560"]
    causes = {row[0].split("\n")[0]: (float(row[1]), float(row[2])) for row in rows(tab.locator("#panel table"))}
    assert causes == {
        **{"1": (0.2, 0.8), "2": (0.1, 0.05), "3": (0.3, 0.15), "4": (0.2, 0.1)},
        **{"a": (0.2, 0.4), "b": (0.06, 0.03), "c": (0.04, 0.02), "d": (0.02, 0.01)},
    }


@pytest.mark.parametrize("loads_in_detail", [24, 0])
def test_a_loads_causes_add_up_to_its_figures_at_order_2(show, monkeypatch, loads_in_detail):
    monkeypatch.setattr(explorer_data, "MOST_LOADS_IN_DETAIL", loads_in_detail)
    detailed = made("substation") if loads_in_detail else page("assess", NETWORKS / "two_transformer_substation.yaml")
    tab = show(detailed.html)
    expected = yaml.safe_load((NETWORKS / "two_transformer_substation.expected.yaml").read_text())["loads"][1]
    find(tab, "P2")
    sustained, momentary = tab.locator("#panel table").all()
    for table, column, name in (
        (sustained, 2, "frequency"),
        (sustained, 3, "outage_h"),
        (momentary, 2, "momentary_frequency"),
    ):
        values = table.locator(f"td:nth-child({column})").evaluate_all("cells => cells.map((c) => +c.dataset.v)")
        assert sum(values) == pytest.approx(expected[name], rel=1e-7)
    assert ("while W2 is in maintenance" if loads_in_detail else "Net change in repair") in sustained.inner_text()


def test_clicking_a_line_plays_its_fault(show):
    tab = show(made("feeder").html)
    elements = gridrel.read(NETWORKS / "textbook_feeder_4.yaml").elements
    line, breaker = (f'[data-e="{elements.find_element(name)}"]' for name in ("3", "1.from"))
    click_group(tab, line)
    assert tab.locator("#panel dd").all_inner_texts()[:2] == ["0.3000", "4"]
    assert stages(tab) == [
        [
            "At the failure",
            "Trips: 1.from",
            "Fault area (15): 1, 2, 3, 4, a, b and 9 more",
            "Without supply: A, B, C, D",
        ],
        [
            "After 0.5 h",
            "Opened: 3.from, 4.from, c.from",
            "Isolated: 3",
            "Closed again: 1.from",
            "Supply is back: A, B",
            "Still without supply: C, D",
        ],
        ["After the repair, 4 h", "Supply is back: C, D", "The normal state is restored."],
    ]
    key = tab.locator("#key span:has(i)").evaluate_all(
        "all => Object.fromEntries(all.map((one) => [one.innerText, getComputedStyle(one.firstChild).backgroundColor]))"
    )
    watched = (line, breaker, '[data-load="0"]', '[data-load="3"]')
    states = ("fault area", "tripped or opened", "without supply", "without supply")
    assert [colour(tab, one) for one in watched] == [key[state] for state in states]
    tab.get_by_role("button", name="After 0.5 h").click()
    assert [colour(tab, one) for one in watched] == [key[s] for s in ("fault area", "live", "live", "without supply")]


def test_a_fault_can_be_played_with_a_stuck_transfer_breaker(show):
    tab = show(made("substation").html)
    find(tab, "T1")
    assert stages(tab)[1] == [
        "At once, automatically",
        "Ties closed: QC (6 MW)",
        "Back after a momentary interruption: P1",
    ]
    tab.get_by_label("Assumed").select_option("QC is stuck")
    assert stages(tab)[1] == ["After 0.5 h", "Ties closed: QC (6 MW)", "Supply is back: P1"]
    find(tab, "shared_towers")
    assert stages(tab)[-1][:2] == ["After the repair, 20 h", "Supply is back: P1, P2"]


def test_it_works_by_keyboard_alone(show):
    tab = show(made("bus6").html)
    find(tab, "lp40")
    assert tab.inner_text("#panel h3") == "Load LP40"
    tab.keyboard.press("Tab")
    cause = tab.evaluate("document.activeElement.innerText")
    tab.keyboard.press("Enter")
    assert tab.inner_text("#panel h3") == f"Branch {cause}"
    for _ in range(40):
        tab.keyboard.press("Tab")
        if tab.evaluate("document.activeElement.ariaPressed") == "false":
            break
    tab.keyboard.press("Space")
    assert tab.locator('[aria-pressed="true"]').inner_text().startswith("After")
    tab.keyboard.press("Escape")
    assert "Click a load" in tab.inner_text("#panel")

    tab.keyboard.press("/")
    tab.keyboard.type("LP1")
    tab.keyboard.press("ArrowDown")
    tab.keyboard.press("Enter")
    assert tab.inner_text("#panel h3") == "Load LP10"
    tab.keyboard.press("Shift+Tab")
    tab.keyboard.press("0")
    whole = view_box(tab)
    tab.keyboard.press("+")
    zoomed = view_box(tab)
    tab.keyboard.press("ArrowRight")
    assert zoomed[2] == pytest.approx(whole[2] / 1.5)
    assert view_box(tab)[0] > zoomed[0]


def test_the_mouse_pans_and_zooms_without_selecting(show):
    tab = show(made("bus6").html)
    tab.locator("#view").scroll_into_view_if_needed()
    box = tab.locator("#view").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    before = view_box(tab)
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x - 60, y, steps=3)
    tab.mouse.up()
    assert view_box(tab)[0] - before[0] == pytest.approx(60 * before[2] / box["width"], rel=0.02)
    assert "Click a load" in tab.inner_text("#panel")
    scrolled = tab.evaluate("scrollY")
    tab.mouse.wheel(0, -100)
    tab.wait_for_function("width => view.firstChild.viewBox.baseVal.width < 0.9 * width", arg=before[2])
    assert tab.evaluate("scrollY") == scrolled


def test_tables_sort_by_value_and_unfold(show):
    tab = show(made("bus6").html)
    table = tab.locator("table", has_text="Loads, worst first")
    assert table.locator("tbody tr:visible").count() == 15
    tab.get_by_role("button", name="Show all 40 rows").first.click()
    assert table.locator("tbody tr:visible").count() == 40
    table.get_by_role("button", name="Customers").press("Enter")
    customers = made("bus6").result.rows["loads"]["customers"]
    assert [float(row[2]) for row in rows(table)] == sorted(customers, reverse=True)
    table.get_by_role("button", name="Load", exact=True).click()
    assert [row[0] for row in rows(table)] == [f"LP{count}" for count in range(1, 41)]
    table.get_by_role("button", name="LP7").click()
    assert tab.inner_text("#panel h3") == "Load LP7"


def test_a_worse_load_or_a_larger_cause_is_darker(show):
    tab = show(made("feeder").html)
    elements = gridrel.read(NETWORKS / "textbook_feeder_4.yaml").elements

    def lightness(selector):
        red, green, blue = map(int, re.findall(r"\d+", colour(tab, selector)))
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    a, b, c, d = (lightness(f'[data-load="{row}"]') for row in range(4))
    assert a > b > c > d  # 1.56, 2.69, 3.35 and 3.66 h
    tab.select_option("#colouring", "Interruptions a year")
    a, b, c, d = (lightness(f'[data-load="{row}"]') for row in range(4))
    assert a == d > c > b  # 1.12, 1.48, 1.30 and 1.12
    tab.select_option("#colouring", "Share of SAIDI")
    lateral, head = (lightness(f'[data-e="{elements.find_element(name)}"]') for name in ("d", "1"))
    assert lateral > head


def test_the_panel_speaks_russian_with_decimal_commas(show):
    tab = show(made("feeder", "ru").html)
    find(tab, "A")
    assert tab.inner_text("#panel h3") == "Потребитель A"
    assert tab.locator("#panel dd").all_inner_texts()[:2] == ["1,120", "1,560"]
    find(tab, "3")
    assert stages(tab)[1][0] == "Через 0,5 ч"


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_script_writes_figures_as_the_tables_do(show, language):
    values = [0, 1, 0.99996, 9.9996e-4, 1.0625, 0.10125, 1234.56, 98765.4, 1.5e-12, -2.5e-5, 3e10, 0.001]
    tab = show(made("feeder", language).html)
    written = tab.evaluate(
        "values => values.map((v) => new Wording(JSON.parse(engine.textContent).words).number(v))", values
    )
    shares = [0, 1e-9, -3.97e-4, 9.1e-5, 0.0625, 0.30432, 1]
    percents = tab.evaluate(
        "all => all.map((v) => new Wording(JSON.parse(engine.textContent).words).percent(v))", shares
    )
    with speaking(language):
        assert written == list(map(number, values))
        assert percents == list(map(percent, shares))


def test_names_stay_text_in_the_page_of_a_network(show):
    other = '"><img src=x onerror=alert(1)>$&<!--'
    network = gridrel.Network(
        name=HOSTILE,
        sources=[{"id": other, "bus": HOSTILE}],
        branches=[
            {"id": other + "2", "from": HOSTILE, "to": other, "from_switch": "breaker", "code": "<b>"}
            | {"failure_rate": 1, "repair_h": 2}
        ],
        loads=[{"id": HOSTILE, "bus": other, "category": 1}],
    )
    tab = show(page("assess", network).html)
    assert tab.inner_text("h1") == HOSTILE
    find(tab, HOSTILE)
    assert tab.inner_text("#panel h3") == f"Load {HOSTILE}"
    tab.locator("#panel .link").first.click()
    assert stages(tab)[0] == [
        "At the failure",
        f"Trips: {other}2.from",
        f"Fault area: {other}2",
        f"Without supply: {HOSTILE}",
    ]
    assert tab.locator("img, b:text-is('x'), script").count() == 2  # the data and the script
    for html in (page("compare", network, network).html, network._repr_html_(), gridrel.assess(network)._repr_html_()):
        tab = show('<meta charset="utf-8">' + html)
        assert HOSTILE in tab.inner_text("body")
        assert tab.locator("img, b:text-is('x')").count() == 0


@pytest.mark.parametrize(
    ("method", "model"),
    [
        (
            "logic",
            {"between": [HOSTILE, "B"], "elements": [{"id": HOSTILE, "from": HOSTILE, "to": "B", "probability": 0.9}]},
        ),
        ("markov", {"works_when": f'"{HOSTILE}"', "components": [{"id": HOSTILE, "failure_rate": 1, "repair_h": 2}]}),
    ],
)
def test_names_stay_text_in_formulas_and_graphs(show, tmp_path, method, model):
    file = tmp_path / "model.yaml"
    file.write_text(yaml.safe_dump({"name": HOSTILE, **model}))
    tab = show(page(method, file).html)
    assert HOSTILE in "".join(tab.locator("math").all_text_contents())
    assert HOSTILE in "".join(tab.locator("svg").all_text_contents())
    assert tab.locator("b:text-is('x'), script").count() == 1


def test_a_notebook_shows_the_live_page_in_a_frame(show):
    frame = show('<meta charset="utf-8">' + made("feeder")._repr_html_()).frame_locator("iframe")
    frame.get_by_role("button", name="D", exact=True).click()
    assert frame.locator("#panel dd").all_inner_texts()[:2] == ["1.120", "3.660"]


def test_the_8500_node_feeder_has_a_whole_page_under_10_mb(show):
    script = ROOT.parent / "shared" / "outside" / "opendss_8500" / "Run_RecloserSiting.DSS"
    if not script.exists():
        pytest.skip("the IEEE 8500-node feeder is not beside the repository")
    report = page("assess", script, order=1)
    assert len(report.html.encode()) < 10_000_000
    assert "Only connection is judged" in report.html.partition("Assumptions and limits</h2>")[2]
    tab = show(report.html)
    assert tab.locator("#view [data-load]").count() == 1177
    load = report.result.to_dict()["loads"][500]
    find(tab, load["id"])
    hours = tab.locator("#panel table").first.locator("td:nth-child(3)")
    assert sum(hours.evaluate_all("cells => cells.map((c) => +c.dataset.v)")) == pytest.approx(load["outage_h"])
    tab.locator("#panel .link").first.click()
    assert stages(tab)[0][1] == "Trips: SubBreaker"
    assert stages(tab)[0][3].startswith("Without supply (1177):")


def test_long_names_and_every_column_still_fit_a4(show):
    content = gridrel.read(NETWORKS / "two_transformer_substation.yaml").to_dict()
    for load in content["loads"]:
        load |= {"id": "_Подстанция" * 9 + load["id"], "cost_per_kwh": 12345.6, "category": 1}
    tab = show(page("assess", gridrel.Network(**content), order=1, language="ru").html)
    tab.set_viewport_size({"width": A4_TEXT_WIDTH_PX, "height": 900})
    tab.emulate_media(media="print")
    assert tab.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_WIDTH_PX
    assert tab.evaluate(OVERLAPS) == []
