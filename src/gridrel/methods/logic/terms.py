"""Sums of products: the minimal one, and one whose terms exclude each other."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, product

from gridrel.language import tr
from gridrel.methods.logic.effort import Budget, TooLargeError
from gridrel.methods.logic.function import Function
from gridrel.methods.logic.table import Diagram, Table
from gridrel.methods.logic.table_kernels import FALSE, TRUE
from gridrel.model.logic_expression import And, Constant, Expression, Name, Not, Or

TERM_LIMIT = 1_000
DISJOINT_TERM_LIMIT = 5_000

_MOST_LEVELS = 300  # the search for a cover recurses once a level
_MOST_SPLITS = 10_000
_MOST_COMPARISONS = 3_000_000

Term = tuple[int, ...]  # literals: twice an element, plus 1 if it is negated


def too_many_terms(limit: int = TERM_LIMIT) -> TooLargeError:
    return TooLargeError(tr("The limit is {limit:,} terms.", limit=limit))


def in_reading_order(terms: Iterable[Iterable[int]]) -> list[Term]:
    return sorted((tuple(sorted(term)) for term in terms), key=lambda term: (len(term), term))


def irredundant_terms(function: Function, budget: Budget) -> list[Term]:
    """For a function with negation: a sum from which no term, and no literal, can be dropped."""
    if function.top is None:
        return [()] * function.negated
    top = 2 * function.top + function.negated
    covers: dict[int, list[Term]] = {}
    wanted = {top}
    while wanted:
        literal = wanted.pop()
        if part := function.parts.get(literal >> 1):
            cover = _Cover(part.diagram, budget).of(part.diagram.root ^ (literal & 1))
            covers[literal] = [tuple(2 * part.inputs[one >> 1] + (one & 1) for one in term) for term in cover]
            wanted.update(one for term in covers[literal] for one in term if one not in covers)
    terms: dict[int, list[Term]] = {}
    for literal in sorted(covers):
        choices = [[terms.get(one, [(one,)]) for one in term] for term in covers[literal]]
        if sum(math.prod(map(len, choice)) for choice in choices) > TERM_LIMIT:
            raise too_many_terms()
        terms[literal] = [tuple(chain(*pieces)) for choice in choices for pieces in product(*choice)]
    return in_reading_order(terms[top])


class _Cover:
    """Minato and Morreale's irredundant sum of products."""

    def __init__(self, diagram: Diagram, budget: Budget) -> None:
        if diagram.level_count > _MOST_LEVELS:
            raise TooLargeError(
                tr("With negation, the limit is {limit} elements in a part that cannot be split.", limit=_MOST_LEVELS)
            )
        if diagram.size > _MOST_SPLITS:
            raise too_many_terms()
        diagram, self.variables = diagram.with_variables()
        self.table = Table(diagram, budget)
        self.known: dict[tuple[int, int], tuple[list[Term], int]] = {}

    def of(self, edge: int) -> list[Term]:
        return self._between(edge, edge)[0]

    def _between(self, least: int, most: int) -> tuple[list[Term], int]:
        """Terms that cover `least` and stay within `most`, and the edge of their sum."""
        if least == FALSE or most == TRUE:
            return ([], FALSE) if least == FALSE else ([()], TRUE)
        if (least, most) in self.known:
            return self.known[least, most]
        both = self.table.conjoin
        nodes = self.table.node(least), self.table.node(most)
        level = min(nodes[0][0], nodes[1][0])
        least_0, least_1 = nodes[0][1:] if nodes[0][0] == level else (least, least)
        most_0, most_1 = nodes[1][1:] if nodes[1][0] == level else (most, most)
        terms_0, sum_0 = self._between(both(least_0, most_1 ^ 1), most_0)
        terms_1, sum_1 = self._between(both(least_1, most_0 ^ 1), most_1)
        uncovered = both(both(least_0, sum_0 ^ 1) ^ 1, both(least_1, sum_1 ^ 1) ^ 1) ^ 1
        rest, sum_rest = self._between(uncovered, both(most_0, most_1))
        terms = [(2 * level + 1, *term) for term in terms_0] + [(2 * level, *term) for term in terms_1] + rest
        if len(terms) > TERM_LIMIT or len(self.known) > _MOST_SPLITS:
            raise too_many_terms()
        variable = self.variables[level]
        neither = both(both(variable ^ 1, sum_0) ^ 1, both(variable, sum_1) ^ 1)
        self.known[least, most] = terms, both(neither, sum_rest ^ 1) ^ 1
        return self.known[least, most]


def disjoint_terms(terms: Sequence[Term]) -> list[Term]:
    """Orthogonalization: each term is multiplied by the negations of those before it."""
    literals = sorted({one ^ negation for term in terms for one in term for negation in (0, 1)})
    place = {literal: index for index, literal in enumerate(literals)}
    masks = [sum(1 << place[one] for one in term) for term in terms]
    opposites = [sum(1 << place[one ^ 1] for one in term) for term in terms]
    result: list[int] = []
    comparisons = 0
    for index, mask in enumerate(masks):
        pieces = [mask]
        for earlier in sorted(range(index), key=lambda earlier: (masks[earlier] & ~mask).bit_count()):
            comparisons += len(pieces)
            pieces = [part for piece in pieces for part in _outside(piece, masks[earlier], opposites[earlier])]
            if len(result) + len(pieces) > DISJOINT_TERM_LIMIT or comparisons > _MOST_COMPARISONS:
                raise too_many_terms(DISJOINT_TERM_LIMIT)
        result += pieces
    return [tuple(literals[bit] for bit in _bits(mask)) for mask in result]


def _outside(piece: int, term: int, opposite: int) -> list[int]:
    """A piece less a term: not x, or x and not y, and so on through what the term has and the piece lacks."""
    if piece & opposite:
        return [piece]
    parts = []
    for bit in _bits(term & ~piece):
        parts.append(piece | 1 << (bit ^ 1))
        piece |= 1 << bit
    return parts


def _bits(mask: int) -> list[int]:
    bits = []
    while mask:
        bits.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return bits


def sum_of(terms: Sequence[Term], ids: Sequence[str]) -> Expression:
    products: list[Expression] = []
    for term in terms:
        factors = [Not(Name(ids[one >> 1])) if one & 1 else Name(ids[one >> 1]) for one in term]
        products.append(And(tuple(factors)) if factors[1:] else factors[0] if factors else Constant(True))
    return Or(tuple(products)) if products[1:] else products[0] if products else Constant(False)
