"""Figures and markup. A plain `str` is always text, and is escaped wherever it goes; only `Markup` is markup."""

import math
import unicodedata
from collections.abc import Iterable

from markupsafe import Markup, escape

from gridrel.language import current, localized
from gridrel.report.terminal import safe

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_FROM, _PLAIN_BELOW = 1e-3, 1e10
_NARROW, _WIDE = frozenset(" .,:;!|'ijlIft()[]/-"), frozenset("MWmw@%ЖМФШЩЫЮжмфшщыю—")


def times_sign() -> str:
    return "·" if current() == "ru" else "×"


def typeset(figure: str) -> str:
    """A number as Python writes it, with the language's separators, a true minus and a power of ten."""
    return raised(localized(figure.replace(",", "\u00a0")))  # 16,295 could be read as a decimal


def raised(figure: str) -> str:
    """The same for a number that has its separators already."""
    mantissa, _, exponent = figure.partition("e")
    power = f"{times_sign()}10{str(int(exponent)).translate(_RAISED)}" if exponent else ""
    return mantissa.replace("-", "−") + power


def number(value: float | None, digits: int = 4) -> str:
    """A figure to `digits` significant digits. static/panels.js writes them the same way."""
    if value is None:
        return "–"
    value = float(f"{value:.12g}")  # equal figures must not differ for their last bit
    if value == 0:
        return "0"
    rounded = abs(float(f"{value:.{digits - 1}e}"))
    if not _PLAIN_FROM <= rounded < _PLAIN_BELOW:
        return typeset(f"{value:.{digits - 1}e}")
    decimals = max(0, digits - 1 - math.floor(math.log10(rounded)))
    return typeset(f"{value:,.{decimals}f}" if rounded >= 1e4 else f"{value:.{decimals}f}")


def given(value: float) -> str:
    """An input or a count, with the digits that it has."""
    return typeset(f"{value:,.12g}" if abs(value) >= 1e4 else f"{value:.12g}")


def percent_sign() -> str:
    return "\u00a0%" if current() == "ru" else "%"


def percent(share: float) -> str:
    """One decimal, and more for a small share. static/panels.js writes it the same way."""
    size = abs(100 * share)
    if size < 5e-5:
        return ("≈\u00a00" if share else "0") + percent_sign()
    return typeset(f"{100 * share:.{1 if size >= 0.1 else min(4, 1 - math.floor(math.log10(size)))}f}") + percent_sign()


def cleaned(content: object) -> Markup:
    return content if isinstance(content, Markup) else escape(safe(str(content)))


def tag(name: str, /, *content: object, **attributes: object) -> Markup:
    """An element. In an attribute's name, `class_` is `class` and `text_anchor` is `text-anchor`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{cleaned(round(value, 1) if isinstance(value, float) else value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{joined(content)}</{name}>")


def joined(parts: Iterable[object]) -> Markup:
    return Markup("".join(map(cleaned, parts)))


def width_em(text: str) -> float:
    """A generous guess at a text's width, as the reader's font is unknown."""
    return sum(map(_letter_em, safe(text)))


def _letter_em(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.34 if letter in _NARROW else 0.92 if letter in _WIDE else 0.72 if letter.isupper() else 0.58


def shortened(text: str, most_em: float) -> str:
    """Cut in the middle: long ids tend to differ at their ends."""
    if width_em(text) <= most_em:
        return text
    kept = min(len(text) // 2, int(most_em / 0.6))
    while kept > 1 and width_em(f"{text[:kept]}…{text[-kept:]}") > most_em:
        kept -= 1
    return f"{text[:kept]}…{text[-kept:]}"
