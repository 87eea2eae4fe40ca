"""Charts, as static SVG. `title` names the quantity and its unit. Put each into `parts.figure`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, cycle

from markupsafe import Markup

from gridrel.language import tr
from gridrel.report.page import axes
from gridrel.report.page.axes import COLOURS, Axis, label, line, text_width
from gridrel.report.page.text import number, percent, tag

HALF, FULL = 420.0, 860.0
_ROW, _LINE = 21.0, 13.0
_NAMES_SHARE = 0.38  # of a chart's width, at most
_DASHES = (None, "7 3", "2 3", "9 3 2 3")
_PLOT_HEIGHT = 190.0
_MOST_DOTS = 25


@dataclass(frozen=True)
class _Rows:
    """A chart with names on the left, an axis below, and a column of figures on the right."""

    names: Sequence[str]
    figures: Sequence[str]
    axis: Axis
    width: float
    top: float
    least_pitch: float = _ROW

    @cached_property
    def pitch(self) -> float:
        return max(self.least_pitch, *(_LINE * len(_wrapped(name, self.width)) + 5 for name in self.names))

    @cached_property
    def left(self) -> float:
        lines = (text for name in self.names for text in _wrapped(name, self.width))
        return min(text_width(lines), _NAMES_SHARE * self.width) + 8

    @property
    def bottom(self) -> float:
        return self.top + self.pitch * len(self.names)

    def x(self, value: float) -> float:
        right = self.width - max(text_width(self.figures) + 10, 26)
        return self.left + self.axis.share(value) * (right - self.left)

    def y(self, row: int) -> float:
        return self.top + self.pitch * (row + 0.5)

    def bar(self, y: float, value: float, height: float, colour: str) -> Markup:
        length = max(self.x(value) - self.left, 1.0 if value > 0 else 0.0)
        return tag("rect", x=self.left, y=y - height / 2, width=length, height=float(height), fill=colour)

    def drawn(self, title: str, marks: Sequence[Markup], write: Callable[[float], str] | None = None) -> Markup:
        ticks = self.axis.ticks
        texts = list(map(write or self.axis.label, ticks))
        every = 1 if text_width(texts) + 4 < self.x(ticks[1]) - self.left else 2
        content = [line(self.x(tick), self.top, self.x(tick), self.bottom, "grid") for tick in ticks]
        content += [
            label(text, self.x(tick), self.bottom + 11, "middle", kind="tick")
            for tick, text in list(zip(ticks, texts, strict=True))[::every]
        ]
        for row, name in enumerate(self.names):
            lines = _wrapped(name, self.width)
            for place, text in enumerate(lines):
                y = self.y(row) + _LINE * (place - (len(lines) - 1) / 2)
                content.append(label(text, self.left - 8, y, "end", self.left - 8))
        content += [*marks, line(self.left, self.top, self.left, self.bottom, "axis")]
        content.append(label(_axis_title(title, self.axis), self.width / 2, self.bottom + 29, "middle", kind="tick"))
        return axes.picture(self.width, self.bottom + 40, title, content)


def _wrapped(name: str, width: float) -> list[str]:
    """A long name is broken at the space nearest its middle."""
    spaces = [place for place, letter in enumerate(name) if letter == " "]
    if not spaces or text_width([name]) <= _NAMES_SHARE * width:
        return [name]
    middle = min(spaces, key=lambda place: abs(2 * place - len(name)))
    return [name[:middle], name[middle + 1 :]]


def _axis_title(title: str, axis: Axis) -> str:
    return tr("{title} (logarithmic scale)", title=title) if axis.is_log else title


def _swatch(colour: str) -> Markup:
    return tag("rect", x=4, y=-5, width=18, height=10, fill=colour)


def bars(
    names: Sequence[str],
    series: Mapping[str, Sequence[float | None]],
    title: str,
    width: float = HALF,
    colour_rows: bool = False,
) -> Markup:
    """A row for each name, with a bar for each series. Values that span decades are dots on a logarithmic scale."""
    values = [value for one in series.values() for value in one if value is not None]
    axis = axes.logarithmic(values) if axes.spans_decades(values) else axes.linear(0.0, max(values, default=0.0), 4)
    is_grouped = len(series) > 1
    marks, top = axes.legend(list(zip(series, map(_swatch, cycle(COLOURS)), strict=False)) * is_grouped, width)
    step = 14.0 if is_grouped else _ROW
    rows = _Rows(names, list(map(number, values)), axis, width, top, step * len(series) + 9 * is_grouped)
    for row in range(1, len(names) * is_grouped):
        marks.append(line(0, rows.y(row) - rows.pitch / 2, width, rows.y(row) - rows.pitch / 2, "grid"))
    for place, one in enumerate(series.values()):
        for row, value in enumerate(one):
            colour = COLOURS[(row if colour_rows else place) % len(COLOURS)]
            y = rows.y(row) + step * (place - (len(series) - 1) / 2)
            if value and axis.is_log:  # such a scale has no zero for a bar to start from
                marks += [line(rows.left, y, rows.x(value), y, "stem"), _dot(rows.x(value), y, colour, 4.5)]
            elif value:
                marks.append(rows.bar(y, value, 12 if is_grouped else 13, colour))
            marks.append(label(number(value), rows.x(value or 0.0) + 7, y, kind="value"))
    return rows.drawn(title, marks)


def _dot(x: float, y: float, colour: str, radius: float = 2.5) -> Markup:
    return tag("circle", cx=x, cy=y, r=radius, fill=colour)


def pareto(names: Sequence[str], values: Sequence[float], total: float, title: str, width: float = HALF) -> Markup:
    """The largest parts of a total, largest first, as shares of it, with a line for their running sum."""
    shares = [value / total for value in values]
    sums = list(accumulate(shares))
    sample = line(2, 0, 22, 0, "sum") + _dot(12, 0, "#222")
    marks, top = axes.legend([(tr("share"), _swatch(COLOURS[0])), (tr("running sum"), sample)], width)
    figures = list(map(percent, shares))
    rows = _Rows(names, figures, axes.linear(0.0, min(1.0, max(sums)), 5), width, top)
    for row, share in enumerate(shares):
        marks += [rows.bar(rows.y(row), share, 13, COLOURS[0]), label(figures[row], width, rows.y(row), "end")]
    corners = [(rows.x(share), rows.y(row)) for row, share in enumerate(sums)]
    marks += [tag("polyline", points=axes.points(corners), class_="sum"), *(_dot(x, y, "#222") for x, y in corners)]
    return rows.drawn(title, marks, lambda tick: rows.axis.label(round(100 * tick, 9)))


def intervals(
    names: Sequence[str],
    values: Sequence[float],
    bounds: Sequence[Sequence[float]],
    title: str,
    width: float = HALF,
) -> Markup:
    """A dot for each value, on a line from its low bound to its high one."""
    ends = [*values, *(end for pair in bounds for end in pair)]
    axis = axes.logarithmic(ends) if axes.spans_decades(ends) else axes.linear(0.0, max(ends, default=0.0), 4)
    rows = _Rows(names, list(map(number, values)), axis, width, 4.0)
    marks = []
    for row, (value, (low, high)) in enumerate(zip(values, bounds, strict=True)):
        y, start, end = rows.y(row), rows.x(low), rows.x(high)
        whisker = f"M{start:.1f},{y - 6:.1f}v12m0,-6H{end:.1f}m0,-6v12"
        marks += [tag("path", d=whisker, class_="sum"), _dot(rows.x(value), y, COLOURS[0], 3.5)]
        marks.append(label(rows.figures[row], width, y, "end"))
    return rows.drawn(title, marks)


@dataclass(frozen=True)
class _Plot:
    across: Axis
    up: Axis
    width: float
    top: float

    @property
    def left(self) -> float:
        return text_width(map(self.up.label, self.up.ticks)) + 8

    def x(self, value: float) -> float:
        right = self.width - text_width([self.across.label(self.across.ticks[-1])]) / 2 - 2
        return self.left + self.across.share(value) * (right - self.left)

    def y(self, value: float) -> float:
        return self.top + 24 + (1 - self.up.share(value)) * _PLOT_HEIGHT

    def drawn(self, x_title: str, title: str, marks: Sequence[Markup]) -> Markup:
        right, bottom = self.x(self.across.ticks[-1]), self.y(self.up.ticks[0])
        content = [label(_axis_title(title, self.up), 0, self.top + 7, kind="tick")]
        for tick in self.up.ticks:
            content.append(line(self.left, self.y(tick), right, self.y(tick), "grid"))
            content.append(label(self.up.label(tick), self.left - 6, self.y(tick), "end", kind="tick"))
        for tick in self.across.ticks:
            content.append(line(self.x(tick), bottom, self.x(tick), bottom + 4, "axis"))
            content.append(label(self.across.label(tick), self.x(tick), bottom + 14, "middle", kind="tick"))
        content += [*marks, line(self.left, bottom, right, bottom, "axis")]
        content.append(
            label(_axis_title(x_title, self.across), (self.left + right) / 2, bottom + 32, "middle", kind="tick")
        )
        return axes.picture(self.width, bottom + 43, title, content)


def curves(
    x: Sequence[float],
    series: Mapping[str, Sequence[float]],
    x_title: str,
    title: str,
    width: float = HALF,
    is_log: bool = False,
) -> Markup:
    """A line for each series over the same rising `x`. With `is_log`, the values' scale is logarithmic."""
    values = [value for one in series.values() for value in one]
    strokes = [
        {"stroke": colour, "stroke_dasharray": dashes, "class_": "curve"}
        for _, colour, dashes in zip(series, cycle(COLOURS), cycle(_DASHES), strict=False)
    ]
    samples = [tag("path", d="M0,0H22", **stroke) for stroke in strokes]
    marks, top = axes.legend(list(zip(series, samples, strict=True)) * (len(series) > 1), width)
    up = (
        axes.logarithmic([max(one) / fall for one in series.values() for fall in (1, 3)])
        if is_log
        else axes.linear(min(0.0, *values), max(values))
    )
    steps = 4 if width <= HALF else 8
    is_whole = all(float(one).is_integer() for one in x)
    across = axes.linear(x[0], x[-1], max(1, min(steps, int(x[-1] - x[0]))) if is_whole else steps)
    plot = _Plot(across, up, width, top)
    for one, stroke in zip(series.values(), strokes, strict=True):
        corners = [(plot.x(at), plot.y(value)) for at, value in zip(x, one, strict=True) if value >= up.ticks[0]]
        marks.append(tag("polyline", points=axes.points(corners), **stroke))
        marks += [_dot(*corner, str(stroke["stroke"])) for corner in corners if len(x) <= _MOST_DOTS]
    return plot.drawn(x_title, title, marks)


def histogram(
    edges: Sequence[float],
    heights: Sequence[float],
    x_title: str,
    title: str,
    marked: Mapping[str, float] | None = None,
    width: float = HALF,
) -> Markup:
    """`edges` has one more item than `heights`. `marked` names places on the x axis, such as the mean."""
    marked = marked or {}
    strokes = [
        {"stroke": colour, "stroke_dasharray": dashes, "class_": "curve"}
        for _, colour, dashes in zip(marked, cycle(("#222", COLOURS[5], COLOURS[2])), cycle(_DASHES), strict=False)
    ]
    marks, top = axes.legend(list(zip(marked, (tag("path", d="M0,0H22", **s) for s in strokes), strict=True)), width)
    places = [*edges, *marked.values()]
    across = axes.linear(min(places), max(places), 4 if width <= HALF else 8)
    plot = _Plot(across, axes.linear(0.0, max(heights, default=0.0)), width, top)
    for start, end, height in zip(edges, edges[1:], heights, strict=False):
        size = {"width": max(1.0, plot.x(end) - plot.x(start) - 0.6), "height": plot.y(0) - plot.y(height)}
        marks.append(tag("rect", x=plot.x(start), y=plot.y(height), fill=COLOURS[4], **size))
    for place, stroke in zip(marked.values(), strokes, strict=True):
        marks.append(tag("path", d=f"M{plot.x(place):.1f},{plot.y(0):.1f}v{-_PLOT_HEIGHT}", **stroke))
    return plot.drawn(x_title, title, marks)
