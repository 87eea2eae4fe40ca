"""Text, Markdown and LaTeX for the working. In each, users' text stays text."""

import re
import textwrap
from collections.abc import Sequence
from decimal import Decimal

from rich.cells import cell_len

from gridrel.language import localized
from gridrel.methods.logic.notation import Notation, arithmetic_name
from gridrel.model.logic_expression import written_name
from gridrel.report.terminal import safe

_WIDTH = 110
_MOST_NINES = 15


def figure(value: float) -> str:
    return localized(f"{value:.6g}" if value >= 1e-4 or not value else re.sub(r"\.?0*e", "e", f"{value:.5e}"))


def probability(value: float, rest: float) -> str:
    """Six digits; near 1, as many more as it takes to show how far from 1 it is."""
    if not 0 < rest < 1e-3:
        return figure(value)
    if rest < 10**-_MOST_NINES:
        return f"1 - {figure(rest)}"
    return localized(str(1 - Decimal(f"{rest:.4g}")))


class Text:
    """Plain text. The other styles change what they must."""

    notation = Notation(
        name=lambda name: safe(written_name(name)),
        symbol=lambda name: safe(arithmetic_name(name)),
        and_sign=" ",
        or_sign=" ∨ ",
        not_sign="¬",
        times="·",
    )

    def number(self, text: str) -> str:
        """A figure, for use in a formula."""
        return text

    def title(self, text: str) -> str:
        return safe(text)

    def heading(self, text: str) -> str:
        return text

    def paragraph(self, text: str) -> str:
        return self._wrapped(safe(text), "   ", "   ")

    def formulas(self, lines: Sequence[str]) -> str:
        return "\n".join(self._wrapped(line, "   ", "       ") for line in lines)

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        cells = [[safe(cell) for cell in row] for row in (headings, *rows)]
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        padded = (
            [cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)] for row in cells
        )
        return "\n".join(("   " + "  ".join(row)).rstrip() for row in padded)

    def document(self, blocks: Sequence[str]) -> str:
        return "\n\n".join(blocks) + "\n"

    @staticmethod
    def _wrapped(text: str, first: str, later: str) -> str:
        return textwrap.fill(
            text, _WIDTH, initial_indent=first, subsequent_indent=later, break_long_words=False, break_on_hyphens=False
        )


class Markdown(Text):
    def title(self, text: str) -> str:
        return f"# {self.paragraph(text)}"

    def heading(self, text: str) -> str:
        return f"## {text}"

    def paragraph(self, text: str) -> str:
        # The last three would begin a link of their own accord.
        return re.sub(r"[\\`*_\[\]<>|#&~$!@]|:(?=//)|(?<=www)\.", r"\\\g<0>", safe(text))

    def formulas(self, lines: Sequence[str]) -> str:
        body = "\n".join(self._wrapped(line, "", "    ") for line in lines)
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", body))])
        return f"{fence}text\n{body}\n{fence}"

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        lines = [headings, ["---"] * len(headings), *rows]
        return "\n".join(f"| {' | '.join(map(self.paragraph, line))} |" for line in lines)


_LATEX_SIGNS = {sign: "\\" + sign for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "-{}",
}
_CYRILLIC = re.compile("[\u0400-\u045f\u0490\u0491]")
# pdfLaTeX stops at a character for which it has no font, so any other is written as its code.
_NOT_TYPESET = re.compile(
    "[^ -~\u00c0-\u00cf\u00d1-\u00dd\u00df-\u00ef\u00f1-\u00fd\u00ff\u0400-\u045f\u0490\u0491№–—«»\u00a0]"
)


def _latex(text: str) -> str:
    text = _NOT_TYPESET.sub(lambda found: f"<U+{ord(found[0]):04X}>", text)
    return "".join(_LATEX_SIGNS.get(sign, sign) for sign in text)


def _latex_name(name: str) -> str:
    return name if re.fullmatch("[A-Za-z]", name) else rf"\textit{{{_latex(name)}}}"


class Latex(Text):
    """A whole document, for pdfLaTeX."""

    notation = Notation(
        name=lambda name: _latex_name(written_name(name)),
        symbol=lambda name: _latex_name(arithmetic_name(name)),
        word=lambda word: rf"\text{{{_latex(word)}}}",
        and_sign=r"\;\allowbreak ",
        or_sign=r" \vee ",
        not_sign=r"\neg ",
        times=r" \cdot ",
    )

    def number(self, text: str) -> str:
        return re.sub(r"e-0*(\d+)", r"{\\times}10^{-\1}", text.replace(",", "{,}"))

    def title(self, text: str) -> str:
        return rf"\section*{{{_latex(text)}}}"

    def heading(self, text: str) -> str:
        return rf"\subsection*{{{_latex(text)}}}"

    def paragraph(self, text: str) -> str:
        return _latex(text)

    def formulas(self, lines: Sequence[str]) -> str:
        # Only formulas in the line are broken at the margin.
        body = "\n\n".join(self._wrapped(f"${line}$", "", "  ") for line in lines)
        return f"\\begin{{quote}}\\raggedright\n{body}\n\\end{{quote}}"

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        head, *body = (" & ".join(map(_latex, row)) + r" \\" for row in (headings, *rows))
        start = rf"\begin{{longtable}}[l]{{{'l' * len(headings)}}}"
        return "\n".join([start, head, r"\hline", *body, r"\end{longtable}"])

    def document(self, blocks: Sequence[str]) -> str:
        body = super().document(blocks)
        encoding = "T2A" if _CYRILLIC.search(body) else "T1"
        return (
            f"\\documentclass{{article}}\n\\usepackage[{encoding}]{{fontenc}}\n\\usepackage{{amsmath,longtable}}\n"
            "\\usepackage[margin=2cm]{geometry}\n\\setlength{\\parindent}{0pt}\n\\setlength{\\parskip}{1ex}\n"
            f"\\begin{{document}}\n\n{body}\n\\end{{document}}\n"
        )


STYLES = {"text": Text(), "markdown": Markdown(), "latex": Latex()}
