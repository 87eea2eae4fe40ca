"""The working of the logic method, step by step as it is done by hand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gridrel.methods.logic.probability import Odds
from gridrel.methods.logic.result import LogicResult
from gridrel.methods.logic.working import Fold, factored, folds_of, multiplied_out
from gridrel.model.logic import BlockDiagram
from gridrel.model.logic_expression import Expression
from gridrel.report.logic import time_rows
from gridrel.report.logic_markup import Text, probability

_MOST_LINES = 200
_TOO_LONG = "This is too long to write: see the notes."


def steps_text(result: LogicResult, style: Text) -> str:
    """The working as one document. A further style, such as HTML, is a subclass of Text."""
    steps = _Steps(result, style)
    sections = {
        "The function": steps.as_written(),
        "Minimal form": steps.minimal_form(),
        "Read-once form": steps.read_once_form(),
        "Polynomial": steps.polynomial(),
        "The numbers put in": steps.numbers(),
        "Result": steps.outcome(),
        "Series-parallel check": steps.check(),
    }
    blocks = [style.title(result.name or "Logic algebra")]
    for number, (heading, content) in enumerate(sections.items(), 1):
        blocks += [style.heading(f"{number}. {heading}"), *content]
    if result.notes:
        blocks += [style.heading("Notes"), *map(style.paragraph, result.notes)]
    return style.document(blocks)


class _Steps:
    def __init__(self, result: LogicResult, style: Text) -> None:
        working, idle = result.working, set(result.no_effect)
        self.model, self.forms, self.result, self.style = working.model, working.forms, result, style
        self.odds, self.whole = working.odds, working.whole
        self.used = [name for name in self.odds if name not in idle]
        self.state = "has failed" if self.model.of_failure else "works"
        self.letter = "Q" if self.model.of_failure else "P"

    def _function(self, expression: Expression) -> str:
        notation = self.style.notation
        return f"{notation.word('fails' if self.model.of_failure else 'works')} = {notation.logic(expression)}"

    def _number(self, odds: Odds, bracketed: bool = False) -> str:
        text = probability(*odds)
        return self.style.number(f"({text})" if bracketed and " " in text else text)

    def _table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
        if rows:
            yield self.style.table(headings, rows[:_MOST_LINES])
        yield from self._left_out(len(rows))

    def _left_out(self, count: int) -> Iterator[str]:
        if count > _MOST_LINES:
            yield self.style.paragraph(f"... and {count - _MOST_LINES:,} more.")

    def as_written(self) -> Iterator[str]:
        style, structure = self.style, self.model.structure
        if isinstance(structure, BlockDiagram):
            yield style.paragraph("The whole works while working elements join {} to {}.".format(*structure.between))
            yield from self._table(
                ("Element", "From", "To"), [(name, *ends) for name, ends in zip(self.odds, structure.ends, strict=True)]
            )
        elif self.model.is_derived:
            yield style.paragraph("It is derived from the network, with these variables:")
            yield from self._table(("Name", "True when"), [(name, self.result.meanings[name]) for name in self.used])
            minimal = self.forms.minimal
            form = self.forms.read_once or (minimal and factored(minimal))
            yield style.formulas([self._function(form)]) if form else style.paragraph(_TOO_LONG)
        else:
            names, notation = structure.used_definitions()[::-1], style.notation
            lines = [
                f"{notation.name(name)} = {notation.logic(structure.definitions[name])}" for name in names[:_MOST_LINES]
            ]
            yield style.paragraph(f"A name means that its element {self.state}.")
            yield style.formulas([self._function(structure.expression), *lines])
            yield from self._left_out(len(names))

    def minimal_form(self) -> Iterator[str]:
        style, idle = self.style, self.result.no_effect
        if self.forms.minimal is None:
            yield style.paragraph(_TOO_LONG)
        else:
            sets = "cut" if self.model.of_failure else "path"
            irredundant = "No term, and no name in a term, can be dropped."
            yield style.paragraph(f"Each term is a minimal {sets}." if self.result.coherent else irredundant)
            yield style.formulas([self._function(self.forms.minimal)])
        if idle:
            yield style.paragraph(f"These have no effect: {', '.join(idle[:_MOST_LINES])}.")
            yield from self._left_out(len(idle))

    def read_once_form(self) -> Iterator[str]:
        style, forms = self.style, self.forms
        if forms.is_read_once is False:
            yield style.paragraph(
                "No read-once form exists: however the function is factored, some name repeats. "
                "Its terms are made disjoint instead, so that no two can be true together."
            )
        if forms.arithmetic is None:
            yield style.paragraph(_TOO_LONG)
        else:
            yield style.formulas([self._function(forms.arithmetic)])

    def polynomial(self) -> Iterator[str]:
        style, form, disjoint = self.style, self.forms.arithmetic, bool(self.forms.disjoint)
        if form is None:
            yield style.paragraph(_TOO_LONG)
            return
        yield style.paragraph(f"A name now stands for the probability that its element {self.state}.")
        either = "Disjoint terms add" if disjoint else "'Or' becomes x + y - xy, which is 1 - (1 - x)(1 - y)"
        yield style.paragraph(f"{either}; 'and' becomes xy; 'not' becomes 1 - x.")
        lines = [style.notation.polynomial(form, disjoint)]
        if "(" in lines[0] and (monomials := multiplied_out(form, disjoint)):
            place = {name: index for index, name in enumerate(self.odds)}
            text = ""
            for names in sorted(monomials, key=lambda names: (len(names), sorted(map(place.__getitem__, names)))):
                factors = [style.notation.symbol(name) for name in sorted(names, key=place.__getitem__)]
                size = abs(monomials[names])
                text += style.notation.minus if monomials[names] < 0 else " + "
                text += style.notation.times.join([str(size)] * (size != 1 or not factors) + factors)
            lines.append(text.removeprefix(" + "))
        yield style.formulas([f"{self.letter} = {line}" for line in lines])

    def numbers(self) -> Iterator[str]:
        style, form = self.style, self.forms.arithmetic
        if self.result.time_h is not None:
            yield style.paragraph(f"At {self.result.time_h:.10g} h:")
        chances = {name: self.odds[name].swapped(self.model.of_failure) for name in self.used}
        rows = [(name, probability(*odds), probability(*odds.swapped())) for name, odds in chances.items()]
        yield from self._table(("Element", "Works", "Has failed"), rows)
        if form is not None:
            figures = replace(style.notation, symbol=lambda name: self._number(self.odds[name], bracketed=True))
            yield style.formulas([f"{self.letter} = {figures.polynomial(form, bool(self.forms.disjoint))}"])

    def outcome(self) -> Iterator[str]:
        odds = self.whole.swapped(self.model.of_failure)
        yield self.style.paragraph("The whole works with the probability P, and has failed with Q.")
        yield self.style.formulas([f"P = {self._number(odds)}", f"Q = {self._number(odds.swapped())}"])
        if self.result.over_time[1:]:
            yield self.style.table(("Time, h", "P", "Q"), time_rows(self.result.over_time))

    def check(self) -> Iterator[str]:
        style = self.style
        if self.forms.read_once is None:
            no_folds = "The structure is not series-parallel, so it cannot be folded."
            yield style.paragraph(no_folds if self.forms.is_read_once is False else _TOO_LONG)
            if self.forms.disjoint:
                yield style.paragraph("The sum of the disjoint terms agrees with the decision diagram.")
            return
        folds, _ = folds_of(self.forms.read_once, self.odds)
        if not folds:
            yield style.paragraph("There is nothing to fold.")
            return
        yield style.paragraph("In series the probabilities of working multiply, and in parallel those of failing.")
        lines = [line for number, fold in enumerate(folds[:_MOST_LINES], 1) for line in self._fold(number, fold)]
        yield style.formulas(lines)
        yield from self._left_out(len(folds))
        yield style.paragraph(f"Block [{len(folds)}] is the whole, and agrees with the result.")

    def _fold(self, number: int, fold: Fold) -> tuple[str, str]:
        notation = self.style.notation
        in_series = fold.is_conjunction != self.model.of_failure
        members = [f"[{one}]" if isinstance(one, int) else notation.logic(one) for one in fold.operands]
        multiplied, other = "PQ" if in_series else "QP"
        *factors, product = (odds.swapped(not fold.is_conjunction) for odds in (*fold.operand_odds, fold.odds))
        return (
            f"[{number}] = {notation.word('series' if in_series else 'parallel')}({', '.join(members)})",
            f"{multiplied}[{number}] = {notation.times.join(self._number(odds, True) for odds in factors)}"
            f" = {self._number(product)}, {notation.word(' ')}{other}[{number}] = {self._number(product.swapped())}",
        )
