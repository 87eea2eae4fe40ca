"""Scales with round ticks, and the pieces that all charts share."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from gridrel.report.page.text import given, shortened, tag, typeset, width_em

FONT = 12.0
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555", "#b8ad1e")
_MOST_DECADES = 14


@dataclass(frozen=True)
class Axis:
    ticks: tuple[float, ...]
    is_log: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        low, high = self.ticks[0], self.ticks[-1]
        value = min(max(value, low), high)
        return math.log(value / low) / math.log(high / low) if self.is_log else (value - low) / (high - low)

    def label(self, tick: float) -> str:
        sizes = [abs(one) for one in self.ticks if one]  # all the ticks are written alike
        is_plain = max(sizes) < 1e7 and min(sizes) >= (1e-3 if self.is_log or max(sizes) < 1e-3 else 1e-4)
        if tick and not is_plain:
            mantissa, exponent = f"{tick:.9e}".split("e")
            text = typeset(f"{float(mantissa):.10g}e{exponent}")
            return given(tick) if tick in (1, 10) else text[2:] if self.is_log else text
        return given(tick)


def linear(low: float, high: float, steps: int = 5) -> Axis:
    if high - low <= 1e-11 * abs(high):
        high = low + (abs(low) or 1.0)
    rough = (high - low) / steps
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= rough * (1 - 1e-9))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return Axis(tuple(float(f"{count * step:.13g}") for count in range(first, last + 1)))


def logarithmic(values: Iterable[float], steps: int = 6) -> Axis:
    positive = [value for value in values if value > 0] or [1.0]
    last = math.ceil(math.log10(max(positive)) - 1e-9)
    first = max(math.ceil(math.log10(min(positive)) - 1e-9) - 1, last - _MOST_DECADES)
    step = math.ceil((last - first) / steps)
    first = last - step * math.ceil((last - first) / step)
    return Axis(tuple(10.0**power for power in range(first, last + 1, step)), is_log=True)


def spans_decades(values: Iterable[float]) -> bool:
    """Whether the small values would vanish on a linear scale."""
    positive = [value for value in values if value > 0]
    return bool(positive) and max(positive) > 300 * min(positive)


def text_width(texts: Iterable[str]) -> float:
    return FONT * max(map(width_em, texts), default=0.0)


def label(text: str, x: float, y: float, anchor: str = "start", room: float = math.inf, kind: str = "") -> Markup:
    """`y` is the middle of the line. A text that is cut to its `room` shows whole under the pointer."""
    shown = shortened(text, room / FONT + 1e-6)
    whole = tag("title", text) if shown != text else ""
    return tag("text", shown, whole, x=float(x), y=y + 0.35 * FONT, text_anchor=anchor, class_=kind or None)


def line(x1: float, y1: float, x2: float, y2: float, kind: str) -> Markup:
    return tag("path", d=f"M{x1:.1f},{y1:.1f} {x2:.1f},{y2:.1f}", class_=kind)


def points(pairs: Iterable[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs)


def legend(entries: Sequence[tuple[str, Markup]], width: float) -> tuple[list[Markup], float]:
    """Names beside their samples, each drawn in a box 22 wide around y = 0. Returns them, and their height."""
    drawn, x, y = [], 0.0, 9.0
    for name, sample in entries:
        needed = min(width, 42 + text_width([name]))
        if x + needed > width:
            x, y = 0.0, y + 18
        drawn += [tag("g", sample, transform=f"translate({x:.1f},{y})"), label(name, x + 27, y, room=width - 28)]
        x += needed
    return drawn, y + 15 if entries else 0.0


def picture(width: float, height: float, description: str, content: Iterable[Markup], kind: str = "chart") -> Markup:
    """Drawn to the same scale as the others, however wide the page is."""
    box = f"0 0 {width:.0f} {height:.0f}"
    return tag("svg", *content, viewBox=box, role="img", aria_label=description, class_=kind, style=f"--w:{width:.0f}")
