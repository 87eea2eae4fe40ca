from xml.etree import ElementTree

import pytest

from gridrel.language import speaking
from gridrel.report.page import axes, charts, parts
from gridrel.report.page.text import number, shortened, tag


def sizes(chart, shape, attribute):
    return [float(node.get(attribute)) for node in ElementTree.fromstring(chart).findall(shape)]


@pytest.mark.parametrize(
    ("value", "english", "russian"),
    [
        (0.24821, "0.2482", "0,2482"),
        (9.99996, "10.00", "10,00"),
        (123456.7, "123\u00a0457", "123\u00a0457"),
        (-6.39e-6, "−6.390×10⁻⁶", "−6,390·10⁻⁶"),
        (1.0625, "1.062", "1,062"),
    ],
)
def test_figures(value, english, russian):
    assert number(value) == english
    with speaking("ru"):
        assert number(value) == russian


def test_text_is_escaped_in_content_and_attributes_and_control_characters_show():
    assert tag("p", "<b>\u202e", title='"x') == '<p title="&#34;x">&lt;b&gt;\\u202e</p>'


def test_a_long_name_keeps_both_ends():
    assert shortened("Transformer_" * 9 + "17", 10).startswith("Trans")
    assert shortened("Transformer_" * 9 + "17", 10).endswith("_17")


@pytest.mark.parametrize(("low", "high"), [(0, 0), (0, 3.66), (0, 1e-17), (-2, 7), (0.9999, 1), (5, 5), (0, 1e12)])
def test_an_axis_covers_its_values_with_distinct_labels(low, high):
    axis = axes.linear(low, high)
    assert axis.ticks[0] <= low <= high <= axis.ticks[-1]
    assert 2 <= len(set(map(axis.label, axis.ticks))) == len(axis.ticks) <= 7


def test_bars_start_from_zero():
    one, two, four = sizes(charts.bars("abc", {"": [1, 2, 4]}, "h"), "rect", "width")
    assert (two / one, four / one) == pytest.approx((2, 4), rel=0.01)


def test_values_that_span_decades_are_dots_on_a_scale_that_says_it_is_logarithmic():
    chart = charts.bars("abcd", {"": [1e-6, 1e-4, 1e-2, 0]}, "h")
    first, second, third = sizes(chart, "circle", "cx")
    assert second - first == pytest.approx(third - second, abs=0.2)
    assert "logarithmic" in chart


def test_a_pareto_line_is_the_running_sum_of_its_bars():
    chart = charts.pareto("abc", [5, 2, 1], 10, "%")
    left, lengths = sizes(chart, "rect", "x")[0], sizes(chart, "rect", "width")
    assert [x - left for x in sizes(chart, "circle", "cx")] == pytest.approx(
        [lengths[0] * k / 5 for k in (5, 7, 8)], abs=0.3
    )
    assert ">50.0%<" in chart


def test_a_histogram_has_a_bar_for_each_bin():
    chart = charts.histogram([0, 1, 2, 3], [10, 40, 20], "h", "years", {"mean": 1.6})
    low, high, middle = sizes(chart, "rect", "height")
    assert (high / low, middle / low) == pytest.approx((4, 2), rel=0.01)


def test_a_table_that_is_cut_short_says_so():
    table = parts.table("", [parts.Column("n", range(parts.MOST_ROWS + 1))])
    assert table.count("<td") == parts.MOST_ROWS
    assert "first 2,000 of 2,001 rows" in table
