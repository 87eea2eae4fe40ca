"""Typesets a formula that is written as a line of text. Browsers draw MathML themselves, so nothing is fetched.

Users' names never stand in the line as they are: `name`, `word` and `sealed` hide them from the parser.
"""

import re
from collections.abc import Sequence

from markupsafe import Markup

from gridrel.language import current, tr
from gridrel.report.page import parts
from gridrel.report.page.text import tag, times_sign

_MOST_TOKENS, _TOKENS_IF_CUT = 360, 90  # nobody reads a longer formula; its start shows its form
_TOKEN = re.compile(
    r"(?P<negated>¬)?\ue000(?P<sealed>[0-9a-f]*)\ue001"
    r"|(?P<letter>[PQ])(?P<index>\d+|\[\d+\])"
    r"|(?P<number>\d+(?:[.,]\d+)?)(?:e(?P<power>[+-]?\d+))?"
    r"|(?P<word>[^\W\d]+)"
    r"|(?P<sign>\S)"
)
_BREAKS = "=+−∨∧·,;"


def sealed(content: Markup) -> str:
    """MathML, as one token of a line."""
    return f"\ue000{content.encode().hex()}\ue001"


def identifier(text: str) -> Markup:
    return tag("mi", text, class_="name" if len(text) > 1 else None)


def name(text: str) -> str:
    return sealed(identifier(text))


def word(text: str) -> str:
    return sealed(tag("mtext", text) if text.strip() else tag("mspace", width="1em"))


def separator() -> str:
    """Between arguments. A comma would be read as part of a Russian number."""
    return ";" if current() == "ru" else ","


def row(line: str) -> Markup:
    """A part of a formula that is not broken across lines."""
    return tag("mrow", *map(_typeset, _TOKEN.finditer(line)))


def formula(line: str) -> Markup:
    """A browser breaks no MathML across lines, so each stretch between two signs is an element of its own."""
    tokens = list(_TOKEN.finditer(line))
    is_cut = len(tokens) > _MOST_TOKENS
    if is_cut:
        term_ends = [place + 1 for place, token in enumerate(tokens[:_TOKENS_IF_CUT]) if token["sign"] in ("+", "∨")]
        tokens = [*tokens[: max(term_ends, default=_TOKENS_IF_CUT)], *_TOKEN.finditer("…")]
    stretches: list[list[Markup]] = [[]]
    for place, token in enumerate(tokens):
        sign = (token["sign"] or "").replace("-", "−")
        is_unary = sign == "−" and (not place or tokens[place - 1]["sign"] in ("=", "("))
        stretches[-1].append(tag("mo", sign, form="prefix") if is_unary else _typeset(token))
        if sign and sign in _BREAKS and not is_unary:
            stretches.append([])
    written = tag("p", *(tag("math", *one, displaystyle="true") for one in stretches if one), class_="formula")
    return (
        written + parts.note(tr("The formula is cut short here. The terminal prints it whole.")) if is_cut else written
    )


def formulas(lines: Sequence[str]) -> Markup:
    """Many short ones stand in columns."""
    is_list = len(lines) > 5 and all(len(_TOKEN.findall(line)) <= 11 for line in lines)
    return tag("div", *map(formula, lines), class_="values" if is_list else None)


def _typeset(token: re.Match[str]) -> Markup:
    if token["sealed"] is not None:
        content = Markup(bytes.fromhex(token["sealed"]).decode())
        return tag("mrow", content, class_="negated") if token["negated"] else content
    if token["letter"]:
        return tag("msub", tag("mi", token["letter"]), tag("mn", token["index"]))
    if token["power"]:
        power = tag("msup", tag("mn", 10), tag("mn", str(int(token["power"])).replace("-", "−")))
        return tag("mrow", tag("mn", token["number"]), tag("mo", times_sign(), lspace="0", rspace="0"), power)
    if token["number"]:
        return tag("mn", token["number"])
    if token["word"]:
        return tag("mi", token["word"])
    sign = token["sign"].replace("-", "−")
    return tag("mo", sign, form="infix") if sign in _BREAKS else tag("mo", sign, stretchy="false")
