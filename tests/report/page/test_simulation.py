import html
import re

import pytest

import gridrel
from gridrel.language import speaking
from gridrel.report.page.simulation import simulation_page
from gridrel.report.simulation import with_error
from tests.methods.simulate.support import CASES, lines


def page_of(network, language="en", **options):
    with speaking(language):
        result = gridrel.simulate(network, **{"years": 400} | options)
        return result, simulation_page(result, network)


def captions(text):
    return re.findall(r"<figcaption>(.*?)</figcaption>", text)


def test_the_page_has_the_figures_the_histograms_and_the_convergence(show):
    result, text = page_of(gridrel.read(CASES / "textbook_feeder_4.yaml"), limits={"saidi_h": 6})
    assert captions(text) == [
        *(f"{name} from year to year" for name in ("SAIFI", "SAIDI", "EENS")),
        *(f"How {name} settles" for name in ("SAIFI", "SAIDI")),
    ]
    shown = show(text).inner_text("body").replace("\u00a0", " ")
    assert with_error(result.system["saidi_h"], result.standard_error["saidi_h"]) in shown
    assert with_error(*result.limits.iloc[0][["probability", "standard_error"]]) in shown
    assert "limit 6" in shown
    assert captions(result._repr_html_()) == captions(text)[:3]


def test_a_histogram_has_a_bar_as_high_as_each_share_of_the_years():
    result, text = page_of(lines(1, failure_rate=1, repair_h=1), years=150)
    first = text[text.index("SAIFI from year to year") : text.index("SAIDI from year to year")]
    heights = [height for height in map(float, re.findall(r'<rect [^>]*height="([\d.]+)"', first)) if height]
    counts = result.yearly["saifi"].value_counts().sort_index()
    assert [height / heights[0] for height in heights] == pytest.approx(list(counts.loc[1:] / counts.loc[1]), abs=0.005)
    assert f"Not drawn: {100 * counts.loc[0] / 150:.1f} % of the years at 0" in first


def test_the_russian_page_has_no_english_sentence():
    network = lines(1, {"storm_rate": 3, "storm_h": 5}, failure_rate=1, repair_h=3, storm_factor=9, code="L")
    text = page_of(network, "ru", limits={"saifi": 2})[1]
    assert "SAIDI: распределение по годам" in captions(text)
    words = html.unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", "|", text, flags=re.DOTALL))
    assert not re.findall(r"[a-z]{2,} [a-z]{2,}", words)


@pytest.mark.parametrize("years", [1, 2, 50])
@pytest.mark.parametrize("cells", [{}, {"failure_rate": 3, "repair_h": 2, "repair_distribution": "fixed"}])
def test_a_short_or_empty_run_has_a_page_in_which_ids_stay_text(years, cells):
    text = page_of(lines(1, load={"id": "<i>P</i>"}, **cells), years=years)[1]
    assert "<i>P" not in text
    assert "&lt;i&gt;P" in text
    assert not re.search(r"\b(nan|inf)\b", re.sub(r"<script.*?</script>", "", text, flags=re.DOTALL))
    assert ("No interruption came up" in text) == (not cells)
