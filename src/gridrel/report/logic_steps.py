"""The working of the logic method, step by step as it is done by hand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gridrel.language import mark, tr
from gridrel.methods.logic.probability import Odds
from gridrel.methods.logic.result import LogicResult
from gridrel.methods.logic.working import Fold, factored, folds_of, multiplied_out, odds_of_terms
from gridrel.model.logic import BlockDiagram
from gridrel.model.logic_expression import Expression
from gridrel.report.logic import time_rows
from gridrel.report.logic_markup import Text, probability

_MOST_LINES = 200
_TOO_LONG = mark("This is too long to write: see the notes.")


def steps_text(result: LogicResult, style: Text) -> str:
    """The working as one document. A further style, such as HTML, is a subclass of Text."""
    steps = _Steps(result, style)
    sections = {
        tr("The function"): steps.as_written(),
        tr("Minimal form"): steps.minimal_form(),
        tr("Read-once form"): steps.read_once_form(),
        tr("Polynomial"): steps.polynomial(),
        tr("The numbers put in"): steps.numbers(),
        tr("Result"): steps.outcome(),
        tr("Series-parallel check"): steps.check(),
    }
    blocks = [style.title(result.name or tr("Logic algebra"))]
    for number, (heading, content) in enumerate(sections.items(), 1):
        blocks += [style.heading(f"{number}. {heading}"), *content]
    if result.notes:
        blocks += [style.heading(tr("Notes")), *map(style.paragraph, result.notes)]
    return style.document(blocks)


class _Steps:
    def __init__(self, result: LogicResult, style: Text) -> None:
        working, idle = result.working, set(result.no_effect)
        self.model, self.forms, self.result, self.style = working.model, working.forms, result, style
        self.odds, self.whole = working.odds, working.whole
        self.used = [name for name in self.odds if name not in idle]
        self.letter = "Q" if self.model.of_failure else "P"

    def _function(self, expression: Expression) -> str:
        notation = self.style.notation
        word = tr("fails") if self.model.of_failure else tr("works")
        return f"{notation.word(word)} = {notation.logic(expression)}"

    def _number(self, odds: Odds, bracketed: bool = False) -> str:
        text = probability(*odds)
        return self.style.number(f"({text})" if bracketed and " " in text else text)

    def _table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
        if rows:
            yield self.style.table(headings, rows[:_MOST_LINES])
        yield from self._left_out(len(rows))

    def _left_out(self, count: int) -> Iterator[str]:
        if count > _MOST_LINES:
            yield self.style.paragraph(tr("... and {count:,} more.", count=count - _MOST_LINES))

    def as_written(self) -> Iterator[str]:
        style, structure = self.style, self.model.structure
        if isinstance(structure, BlockDiagram):
            start, end = structure.between
            yield style.paragraph(
                tr("The whole works while working elements join {start} to {end}.", start=start, end=end)
            )
            yield from self._table(
                (tr("Element"), tr("From node"), tr("To node")),
                [(name, *ends) for name, ends in zip(self.odds, structure.ends, strict=True)],
            )
        elif self.model.is_derived:
            yield style.paragraph(tr("It is derived from the network, with these variables:"))
            yield from self._table(
                (tr("Name"), tr("True when")), [(name, self.result.meanings[name]) for name in self.used]
            )
            minimal = self.forms.minimal
            form = self.forms.read_once or (minimal and factored(minimal))
            yield style.formulas([self._function(form)]) if form else style.paragraph(tr(_TOO_LONG))
        else:
            names, notation = structure.used_definitions()[::-1], style.notation
            lines = [
                f"{notation.name(name)} = {notation.logic(structure.definitions[name])}" for name in names[:_MOST_LINES]
            ]
            yield style.paragraph(
                tr("A name means that its element has failed.")
                if self.model.of_failure
                else tr("A name means that its element works.")
            )
            yield style.formulas([self._function(structure.expression), *lines])
            yield from self._left_out(len(names))

    def minimal_form(self) -> Iterator[str]:
        style, idle = self.style, self.result.no_effect
        if self.forms.minimal is None:
            yield style.paragraph(tr(_TOO_LONG))
        else:
            sets = tr("Each term is a minimal cut.") if self.model.of_failure else tr("Each term is a minimal path.")
            irredundant = tr("No term, and no name in a term, can be dropped.")
            yield style.paragraph(sets if self.result.coherent else irredundant)
            yield style.formulas([self._function(self.forms.minimal)])
        if idle:
            yield style.paragraph(tr("These have no effect: {names}.", names=", ".join(idle[:_MOST_LINES])))
            yield from self._left_out(len(idle))

    def read_once_form(self) -> Iterator[str]:
        style, forms = self.style, self.forms
        if forms.is_read_once is False:
            yield style.paragraph(
                tr(
                    "No read-once form exists: however the function is factored, some name repeats. "
                    "Its terms are made disjoint instead, so that no two can be true together."
                )
            )
        if forms.arithmetic is None:
            yield style.paragraph(tr(_TOO_LONG))
        else:
            yield style.formulas([self._function(forms.arithmetic)])

    def polynomial(self) -> Iterator[str]:
        style, form, disjoint = self.style, self.forms.arithmetic, bool(self.forms.disjoint)
        if form is None:
            yield style.paragraph(tr(_TOO_LONG))
            return
        yield style.paragraph(
            tr("A name now stands for the probability that its element has failed.")
            if self.model.of_failure
            else tr("A name now stands for the probability that its element works.")
        )
        yield style.paragraph(
            tr("Disjoint terms add; 'and' becomes xy; 'not' becomes 1 - x.")
            if disjoint
            else tr("'Or' becomes x + y - xy, which is 1 - (1 - x)(1 - y); 'and' becomes xy; 'not' becomes 1 - x.")
        )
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
            yield style.paragraph(tr("At {time_h:.10g} h:", time_h=self.result.time_h))
        chances = {name: self.odds[name].swapped(self.model.of_failure) for name in self.used}
        rows = [(name, probability(*odds), probability(*odds.swapped())) for name, odds in chances.items()]
        yield from self._table((tr("Element"), tr("Works"), tr("Has failed")), rows)
        if form is not None:
            figures = replace(style.notation, symbol=lambda name: self._number(self.odds[name], bracketed=True))
            lines = [figures.polynomial(form, bool(self.forms.disjoint))]
            if self.forms.disjoint:
                lines.append(" + ".join(self._number(term, True) for term in odds_of_terms(form, self.odds)))
            yield style.formulas([f"{self.letter} = {line}" for line in lines])
            yield style.paragraph(tr("Figures are shown rounded; the result comes from the unrounded ones."))

    def outcome(self) -> Iterator[str]:
        odds = self.whole.swapped(self.model.of_failure)
        yield self.style.paragraph(tr("The whole works with the probability P, and has failed with Q."))
        yield self.style.formulas([f"P = {self._number(odds)}", f"Q = {self._number(odds.swapped())}"])
        if self.result.over_time[1:]:
            yield self.style.table((tr("Time, h"), "P", "Q"), time_rows(self.result.over_time))

    def check(self) -> Iterator[str]:
        style = self.style
        if self.forms.read_once is None:
            no_folds = tr("The structure is not series-parallel, so it cannot be folded.")
            yield style.paragraph(no_folds if self.forms.is_read_once is False else tr(_TOO_LONG))
            if self.forms.disjoint:
                yield style.paragraph(tr("The sum of the disjoint terms agrees with the decision diagram."))
            return
        folds, _ = folds_of(self.forms.read_once, self.odds)
        if not folds:
            yield style.paragraph(tr("There is nothing to fold."))
            return
        yield style.paragraph(tr("In series the probabilities of working multiply, and in parallel those of failing."))
        lines = [line for number, fold in enumerate(folds[:_MOST_LINES], 1) for line in self._fold(number, fold)]
        yield style.formulas(lines)
        yield from self._left_out(len(folds))
        yield style.paragraph(tr("Block [{number}] is the whole, and agrees with the result.", number=len(folds)))

    def _fold(self, number: int, fold: Fold) -> tuple[str, str]:
        notation = self.style.notation
        in_series = fold.is_conjunction != self.model.of_failure
        members = [f"[{one}]" if isinstance(one, int) else notation.logic(one) for one in fold.operands]
        multiplied, other = "PQ" if in_series else "QP"
        *factors, product = (odds.swapped(not fold.is_conjunction) for odds in (*fold.operand_odds, fold.odds))
        return (
            f"[{number}] = {notation.word(tr('series') if in_series else tr('parallel'))}({', '.join(members)})",
            f"{multiplied}[{number}] = {notation.times.join(self._number(odds, True) for odds in factors)}"
            f" = {self._number(product)}; {notation.word(' ')}{other}[{number}] = {self._number(product.swapped())}",
        )
