"""The steps of the method as it is worked by hand. They also check the diagram's result."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from gridrel.methods.logic.probability import Odds
from gridrel.model.logic import LogicModel
from gridrel.model.logic_expression import And, Constant, Expression, Name, Not, Or

MONOMIAL_LIMIT = 40

_AGREEMENT = 1e-9
_SMALLEST_CHECKED = 1e-290

Monomials = dict[frozenset[str], int]


@dataclass(frozen=True)
class Forms:
    """Each is None where it does not exist, or is too long to write."""

    minimal: Expression | None
    is_read_once: bool | None
    read_once: Expression | None
    disjoint: Expression | None

    @property
    def arithmetic(self) -> Expression | None:
        """The form that turns into the polynomial."""
        return self.read_once or self.disjoint


@dataclass(frozen=True)
class Working:
    """What a report needs to draw the structure and to write the steps.

    In the forms and the odds, true means "has failed" if `model.of_failure`, and otherwise "works".
    """

    model: LogicModel
    forms: Forms
    odds: Mapping[str, Odds]  # of each element, in the order of the table
    whole: Odds


@dataclass(frozen=True)
class Fold:
    """Independent operands made into one block. An operand is a literal, or the number of an earlier fold."""

    is_conjunction: bool
    operands: tuple[Expression | int, ...]
    operand_odds: tuple[Odds, ...]
    odds: Odds


def folds_of(form: Expression, odds: Mapping[str, Odds]) -> tuple[list[Fold], Odds]:
    """The folds of a read-once form, innermost first and numbered from 1, and the odds that they end in."""
    folds: list[Fold] = []

    def folded(node: Expression) -> tuple[Expression | int, Odds]:
        if not isinstance(node, And | Or):
            return node, _literal_odds(node, odds)
        operands, inner = zip(*map(folded, node.operands), strict=True)
        every, not_every = 1.0, 0.0
        for one in inner:
            true, false = one.swapped(isinstance(node, Or))
            every, not_every = every * true, not_every + every * false
        result = Odds(every, min(1.0, not_every)).swapped(isinstance(node, Or))
        folds.append(Fold(isinstance(node, And), operands, inner, result))
        return len(folds), result

    return folds, folded(form)[1]


def _literal_odds(literal: Expression, odds: Mapping[str, Odds]) -> Odds:
    if isinstance(literal, Not):
        return _literal_odds(literal.operand, odds).swapped()
    return odds[literal.name] if isinstance(literal, Name) else Odds(1.0, 0.0).swapped(literal != Constant(True))


def odds_of_terms(disjoint: Expression, odds: Mapping[str, Odds]) -> list[Odds]:
    return [folds_of(term, odds)[1] for term in (disjoint.operands if isinstance(disjoint, Or) else (disjoint,))]


def check_forms(forms: Forms, odds: Mapping[str, Odds], result: Odds) -> None:
    """Never print a working that leads to another number than the result."""
    pairs: list[tuple[float, float]] = []
    if forms.read_once:
        pairs += zip(folds_of(forms.read_once, odds)[1], result, strict=True)
    if forms.disjoint:
        pairs.append((math.fsum(term.true for term in odds_of_terms(forms.disjoint, odds)), result.true))
    for by_hand, by_diagram in pairs:
        if not math.isclose(by_hand, by_diagram, rel_tol=_AGREEMENT, abs_tol=_SMALLEST_CHECKED):
            raise AssertionError(f"Two methods give {by_hand!r} and {by_diagram!r}.")  # not a message


def factored(minimal: Expression) -> Expression:
    """A sum of products, with what all its terms share put in front."""
    if not isinstance(minimal, Or):
        return minimal
    terms = [term.operands if isinstance(term, And) else (term,) for term in minimal.operands]
    shared = set(terms[0]).intersection(*terms)
    if not shared:
        return minimal
    rests = [tuple(one for one in term if one not in shared) for term in terms]
    return And(
        (*(one for one in terms[0] if one in shared), Or(tuple(And(rest) if rest[1:] else rest[0] for rest in rests)))
    )


def multiplied_out(form: Expression, disjoint: bool) -> Monomials | None:
    """The polynomial without brackets, as the coefficient of each product; None if it is long."""
    try:
        monomials = _expanded(form, disjoint)
    except OverflowError:
        return None
    return monomials if len(monomials) <= MONOMIAL_LIMIT else None


def _expanded(form: Expression, disjoint: bool) -> Monomials:
    one: Monomials = {frozenset(): 1}
    if isinstance(form, Name):
        return {frozenset((form.name,)): 1}
    if isinstance(form, Constant):
        return one if form.value else {}
    if isinstance(form, Not):
        return _added(one, _expanded(form.operand, False), -1)
    if isinstance(form, Or) and not disjoint:
        return _expanded(Not(And(tuple(map(Not, form.operands)))), False)
    total = {} if isinstance(form, Or) else one
    for operand in form.operands:
        factor = _expanded(operand, False)
        if isinstance(form, Or):
            total = _added(total, factor, 1)
        else:  # the factors share no name, so no two products are alike
            total = {left | right: total[left] * factor[right] for left in total for right in factor}
        if len(total) > 4 * MONOMIAL_LIMIT:
            raise OverflowError
    return total


def _added(left: Monomials, right: Monomials, sign: int) -> Monomials:
    total = Counter(left)
    total.update({names: sign * coefficient for names, coefficient in right.items()})
    return {names: coefficient for names, coefficient in total.items() if coefficient}
