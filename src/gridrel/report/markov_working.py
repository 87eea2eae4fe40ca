"""The working of a Markov chain: its Kolmogorov equations and its state graph."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple

from gridrel.language import tr
from gridrel.methods.markov.chain import Chain
from gridrel.model.markov_arithmetic import Formula
from gridrel.problems import refusal
from gridrel.report.markov_names import state_text
from gridrel.report.terminal import safe

MOST_STATES_SHOWN = 2_000
_TERMS_A_LINE = 3  # in LaTeX, which breaks no formula by itself

_SUM, _PRODUCT, POWER, ATOM = range(4)  # how tightly a piece of a formula binds
GREEK = {
    letter: name.capitalize() if letter.isupper() else name
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}
_LATEX_TEXT = (
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {letter: rf"\ensuremath{{\{name}}}" for letter, name in GREEK.items()}
    | {
        sign: rf"\text{name}{{}}"
        for sign, name in {
            "\\": "backslash",
            "^": "asciicircum",
            "~": "asciitilde",
            "<": "less",
            ">": "greater",
            "|": "bar",
        }.items()
    }
)


class Piece(NamedTuple):
    text: str
    binding: int


class Notation:
    """Plain text."""

    times = "*"

    def name(self, name: str) -> str:
        return safe(name)

    def number(self, text: str) -> Piece:
        return Piece(text, _SUM if text.startswith("-") else ATOM)

    def bracketed(self, piece: Piece, unless_binding: int) -> str:
        return piece.text if piece.binding >= unless_binding else f"({piece.text})"

    def operation(self, sign: str, left: Piece, right: Piece) -> Piece:
        if sign in ("+", "-"):
            needed = _PRODUCT if sign == "-" or right.text.startswith("-") else _SUM
            return Piece(f"{left.text} {sign} {self.bracketed(right, needed)}", _SUM)
        if sign == "*":
            return Piece(self.bracketed(left, _PRODUCT) + self.times + self.bracketed(right, _PRODUCT), _PRODUCT)
        if sign == "/":
            return Piece(f"{self.bracketed(left, _PRODUCT)}/{self.bracketed(right, POWER)}", _PRODUCT)
        if sign == "^":
            return Piece(f"{self.bracketed(left, ATOM)}^{self.bracketed(right, ATOM)}", POWER)
        return Piece(f"{sign}({left.text}, {right.text})", ATOM)

    def written(self, formula: Formula, as_factor: bool = False) -> str:
        stack: list[Piece] = []
        for kind, text in formula.steps:
            if kind == "operation":
                right = stack.pop()
                stack[-1] = self.operation(text, stack[-1], right)
            elif kind == "negate":
                stack[-1] = Piece(f"-{self.bracketed(stack[-1], _PRODUCT)}", _SUM)
            else:
                stack.append(Piece(self.name(text), ATOM) if kind == "name" else self.number(text))
        return self.bracketed(stack[0], _PRODUCT if as_factor else _SUM)


class _Latex(Notation):
    times = r" \cdot "

    def name(self, name: str) -> str:
        """`l_cable`, `mu_1` and `λp[a]` each become a letter with a subscript."""
        if generated := re.fullmatch(r"([λμ])(p?)\[(.*)\]", name, re.DOTALL):
            planned = r"^{\mathrm{p}}" if generated[2] else ""
            return rf"\{GREEK[generated[1]]}{planned}_{{{_latex_text(generated[3])}}}"
        head, _, tail = name.partition("_")
        if not head or not tail:
            head, tail = name, ""
        if GREEK.get(head, head) in GREEK.values():
            head = f"\\{GREEK.get(head, head)}"
        elif not re.fullmatch("[A-Za-z]", head):
            head = _latex_text(head)
        return f"{head}_{{{_latex_text(tail)}}}" if tail else head

    def number(self, text: str) -> Piece:
        mantissa, _, exponent = text.lower().partition("e")
        plain = super().number(mantissa)
        if not exponent:
            return plain
        return Piece(rf"{mantissa} \cdot 10^{{{int(exponent)}}}", min(plain.binding, _PRODUCT))

    def operation(self, sign: str, left: Piece, right: Piece) -> Piece:
        if sign == "/":
            return Piece(rf"\frac{{{left.text}}}{{{right.text}}}", POWER)
        if sign == "^":
            return Piece(f"{{{self.bracketed(left, ATOM)}}}^{{{right.text}}}", POWER)
        return super().operation(f"\\{sign}" if sign.isalpha() else sign, left, right)


def _latex_text(text: str) -> str:
    return r"\text{" + "".join(_LATEX_TEXT.get(letter, letter) for letter in safe(text)) + "}"


class _Arrow(NamedTuple):
    source: int
    target: int
    formula: Formula


def arrows_of(chain: Chain) -> list[_Arrow]:
    if chain.size > MOST_STATES_SHOWN:
        raise refusal(
            tr(
                "The chain has {size:,} states; its working is written for up to {most_states_shown:,}.",
                size=chain.size,
                most_states_shown=MOST_STATES_SHOWN,
            ),
            tr("Keep to fewer components down at once with --depth N."),
        )
    sources, targets = chain.rates.nonzero()
    pairs = sorted(zip(sources.tolist(), targets.tolist(), strict=True))
    return [_Arrow(source, target, chain.formula_of(source, target)) for source, target in pairs]


def _state_label(chain: Chain, state: int) -> str:
    name = chain.name_of(state)
    return f"P{state}: {safe(name if chain.in_file_order else state_text(name))}"


def symbol_values(chain: Chain, arrows: list[_Arrow]) -> Iterator[tuple[str, str]]:
    used = {name for arrow in arrows for name in arrow.formula.names}
    return ((name, f"{value:.15g}") for name, value in chain.symbols.items() if name in used)


def balances(
    chain: Chain, arrows: list[_Arrow], notation: Notation
) -> Iterator[tuple[list[str], list[tuple[str, int]]]]:
    """For each state, the rates that leave it, and those that enter it with their sources."""
    leaving: list[dict[str, int]] = [{} for _ in range(chain.size)]
    entering: list[list[tuple[str, int]]] = [[] for _ in range(chain.size)]
    for source, target, formula in arrows:
        rate = notation.written(formula, as_factor=True)
        leaving[source][rate] = leaving[source].get(rate, 0) + 1
        entering[target].append((rate, source))
    for counts, sources in zip(leaving, entering, strict=True):
        yield (
            [rate if count == 1 else f"{count}{notation.times}{rate}" for rate, count in counts.items()],
            sources,
        )


def _loss(rates: list[str]) -> list[str]:
    """Minus the sum of the rates, as signed terms."""
    terms = [f"-({rates[0]}" if rates[1:] else f"-{rates[0]}", *(f"+ {rate}" for rate in rates[1:])]
    terms[-1] += ")" if rates[1:] else ""
    return terms


def right_side(leaving: list[str], entering: list[tuple[str, int]], state: int, factor: str) -> list[str]:
    """The right side of one equation. `factor` is the format of a state's probability as a factor."""
    terms = _loss(leaving) if leaving else []
    if terms:
        terms[-1] += factor.format(state)
    terms += [f"+ {rate}{factor.format(source)}" for rate, source in entering]
    return [terms[0].removeprefix("+ "), *terms[1:]] if terms else ["0"]


def _text_equations(chain: Chain) -> list[str]:
    arrows, notation, last = arrows_of(chain), Notation(), chain.size - 1
    lines = [tr("States")]
    lines += [
        f"  {_state_label(chain, state)}" + ("" if chain.works[state] else " " + tr("(does not work)"))
        for state in range(chain.size)
    ]
    if symbols := [f"  {notation.name(name)} = {value}" for name, value in symbol_values(chain, arrows)]:
        lines += ["", tr("Parameters"), *symbols]
    lines += ["", tr("Kolmogorov equations, with t in years and rates per year")]
    for state, (leaving, entering) in enumerate(balances(chain, arrows, notation)):
        lines.append(f"  dP{state}/dt = {' '.join(right_side(leaving, entering, state, '*P{}'))}")
    total = " + ".join(f"P{state}" for state in range(chain.size)) if last < 4 else f"P0 + P1 + ... + P{last}"
    return [*lines, "", tr("At t = 0, P0 = 1. In the limit each derivative is 0, and {total} = 1.", total=total)]


def _latex_equations(chain: Chain) -> list[str]:
    arrows, notation = arrows_of(chain), _Latex()
    states = [rf"P_{{{state}}} &: {_latex_text(chain.name_of(state))}" for state in range(chain.size)]
    symbols = [
        f"{notation.name(name)} &= {notation.number(value).text}" for name, value in symbol_values(chain, arrows)
    ]
    equations = []
    for state, (leaving, entering) in enumerate(balances(chain, arrows, notation)):
        terms = right_side(leaving, entering, state, r"\,P_{{{}}}")
        parts = [" ".join(terms[first : first + _TERMS_A_LINE]) for first in range(0, len(terms), _TERMS_A_LINE)]
        equations += [
            rf"\frac{{dP_{{{state}}}}}{{dt}} &= {parts[0]}",
            *(rf"&\quad {part}" for part in parts[1:]),
        ]
    equations += [rf"\sum_{{i=0}}^{{{chain.size - 1}}} P_i &= 1, \qquad P_0(0) = 1"]
    lines = ["% " + tr("Kolmogorov equations, with t in years and rates per year. They need the package amsmath.")]
    lines += [r"\begingroup\allowdisplaybreaks"]
    for rows in filter(None, (states, symbols, equations)):
        lines += [r"\begin{align*}", " \\\\\n".join(rows), r"\end{align*}"]
    return [*lines, r"\endgroup"]


def _dot_text(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def _dot(chain: Chain) -> list[str]:
    arrows, notation = arrows_of(chain), Notation()
    lines = ["digraph states {", "  rankdir=LR;", "  node [shape=ellipse];"]  # not a message
    for state in range(chain.size):
        style = ", peripheries=2" if state == 0 else ""
        style += "" if chain.works[state] else ', shape=box, style=filled, fillcolor="#f6d5d5"'  # not a message
        lines.append(f"  P{state} [label={_dot_text(_state_label(chain, state))}{style}];")
    lines += [f"  P{i} -> P{j} [label={_dot_text(notation.written(formula))}];" for i, j, formula in arrows]
    return [*lines, "}"]


def _mermaid_text(text: str) -> str:
    """Mermaid reads HTML and Markdown in labels, so the signs of both are written by their codes."""
    return '"' + re.sub(r"[^\w +,./()=-]|(?<![^\W_])_|_(?![^\W_])", lambda sign: f"#{ord(sign[0])};", text) + '"'


def _mermaid(chain: Chain) -> list[str]:
    arrows, notation = arrows_of(chain), Notation()
    lines = ["flowchart LR"]
    for state in range(chain.size):
        label = _mermaid_text(_state_label(chain, state)).replace("#58;", ":", 1)
        lines.append(f"  P{state}([{label}])" if chain.works[state] else f"  P{state}[{label}]:::down")
    lines += [f"  P{i} -->|{_mermaid_text(notation.written(formula))}| P{j}" for i, j, formula in arrows]
    return [*lines, "  classDef down fill:#f6d5d5,color:#000", "  style P0 stroke-width:3px"]  # not a message


def _joined(lines: Callable[[Chain], list[str]]) -> Callable[[Chain], str]:
    return lambda chain: "\n".join(lines(chain)) + "\n"


EQUATIONS = {"text": _joined(_text_equations), "latex": _joined(_latex_equations)}
GRAPHS = {"dot": _joined(_dot), "mermaid": _joined(_mermaid)}
