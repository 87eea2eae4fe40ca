"""The Kolmogorov equations of a chain, typeset."""

import re
from collections.abc import Iterator

from markupsafe import Markup

from gridrel.language import localized, tr
from gridrel.methods.markov.chain import Chain
from gridrel.model.markov_arithmetic import Formula
from gridrel.report import markov_working as working
from gridrel.report.page import mathml, parts
from gridrel.report.page.text import given, tag

MOST_EQUATIONS = 64
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LETTERS = {name: letter for letter, name in working.GREEK.items()}


def symbol(state: int) -> str:
    return "P" + str(state).translate(_LOWERED)


class _Plain(working.Notation):
    times = "·"

    def number(self, text: str) -> working.Piece:
        return super().number(text)._replace(text=given(float(f"{float(text):.6g}")))


def rate_text(formula: Formula) -> str:
    return _Plain().written(formula)


class _Typeset(working.Notation):
    times = "·"

    def name(self, name: str) -> str:
        """`l_cable`, `mu_1` and `λp[a]` each become a letter with a subscript."""
        if generated := re.fullmatch(r"([λμ])(p?)\[(.*)\]", name, re.DOTALL):
            scripts = [tag("mtext", text) for text in (generated[3], generated[2]) if text]
            return mathml.sealed(tag("msubsup" if scripts[1:] else "msub", tag("mi", generated[1]), *scripts))
        head, _, tail = name.partition("_")
        head = _LETTERS.get(head, head)
        if 0 < len(head) <= 2 and tail:
            return mathml.sealed(tag("msub", mathml.identifier(head), tag("mtext", tail)))
        return mathml.name(_LETTERS.get(name, name))

    def number(self, text: str) -> working.Piece:
        return super().number(text)._replace(text=localized(f"{float(text):.12g}"))

    def operation(self, sign: str, left: working.Piece, right: working.Piece) -> working.Piece:
        if sign in ("/", "^"):
            base = left.text if sign == "/" else self.bracketed(left, working.ATOM)
            stacked = tag("mfrac" if sign == "/" else "msup", mathml.row(base), mathml.row(right.text))
            return working.Piece(mathml.sealed(stacked), working.POWER)
        if sign.isalpha():
            return working.Piece(f"{sign}({left.text}{mathml.separator()} {right.text})", working.ATOM)
        return super().operation(sign, left, right)


def equations(chain: Chain | None) -> Iterator[Markup]:
    if chain is None or chain.size > MOST_EQUATIONS:
        yield parts.note(tr("The chain is too large to write them here. --equations prints them."))
        return
    arrows, notation = working.arrows_of(chain), _Typeset()
    yield parts.paragraph(tr("Time is in years, and rates are per year. In the limit each derivative is 0."))
    for state, (leaving, entering) in enumerate(working.balances(chain, arrows, notation)):
        derivative = tag("mfrac", tag("mrow", tag("mi", "d"), mathml.row(f"P{state}")), mathml.row("d t"))
        yield mathml.formula(
            f"{mathml.sealed(derivative)} = {' '.join(working.right_side(leaving, entering, state, '·P{}'))}"
        )
    total = (
        " + ".join(f"P{state}" for state in range(chain.size)) if chain.size < 5 else f"P0 + P1 + … + P{chain.size - 1}"
    )
    yield mathml.formula(f"{total} = 1; {mathml.word(' ')} P0(0) = 1")
    values = [
        f"{notation.name(name)} = {localized(f'{chain.symbols[name]:.6g}')}"
        for name, _ in working.symbol_values(chain, arrows)
    ]
    if values:
        yield parts.heading(tr("Values in the equations"))
        yield mathml.formulas(values)
