"""How much room a text takes, without a font at hand."""

import re
import unicodedata
from collections.abc import Sequence

from gridrel.report.terminal import safe

# These three fonts share their widths.
FONT = "Arial,'Liberation Sans',Helvetica,sans-serif"  # not a message
NAME_SIZE = 11
NOTE_SIZE = 9
LINE_HEIGHT = 12
_LONGEST_LABEL = 28
_NOT_IN_XML = re.compile("[\ufffe\uffff]")

# Upper bounds on the widths of letters, in units of the font size.
_WIDTHS = {
    letter: width
    for width, letters in (
        (0.28, " !',./:;I[\\]fijlt|\u00a0"),  # not a message
        (0.39, '"()*-`r{}г'),  # not a message
        (0.51, "Jcksvxyzзкстухэ"),  # not a message
        (0.56, "#$0123456789?L^_abdeghnopquГавеийнопрчьяё"),  # not a message
        (0.62, "+<=>FTZ~КТЗбдлц"),  # not a message
        (0.68, "&ABEKPSVXYАБВДЕЁЛРУХЧЬжъ"),  # not a message
        (0.73, "CDHNRUwИЙНПСЭЯмы"),  # not a message
        (0.84, "GMOQmМОФЦЪфшщю"),  # not a message
    )
    for letter in letters
}
_WIDEST = 1.05
_SYMBOL = 1.4  # emoji


def printable(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", safe(text))


def shortened(name: str) -> str:
    """A long name loses its middle, since names of one kind tend to differ at an end."""
    text = printable(name)
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[: half - 1]}…{text[-half:]}"


def _rare_width(letter: str) -> float:
    return _SYMBOL if unicodedata.category(letter) == "So" else _WIDEST


def text_width(text: str, size: float) -> float:
    return size * sum(_WIDTHS.get(letter) or _rare_width(letter) for letter in text)


def label_width(lines: Sequence[str]) -> float:
    """The first line is a name, and the others are notes."""
    return max((text_width(line, NOTE_SIZE if row else NAME_SIZE) for row, line in enumerate(lines)), default=0.0)


def label_height(lines: Sequence[str]) -> float:
    return LINE_HEIGHT * len(lines) + 1
