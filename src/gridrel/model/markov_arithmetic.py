"""Arithmetic on parameters, as in `2*l_cable` or `(crews - 1)*m`. It is parsed, and never run as code."""

import decimal
import functools
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from gridrel.language import mark, tr
from gridrel.model.cells import BadCellError, parse_cell
from gridrel.model.fields import LARGEST_NUMBER, Field, Holds
from gridrel.problems import quote

NAME = re.compile(r"[^\W\d]\w*")
LONGEST_FORMULA = 2_000

_GRAMMAR = rf"""
?sum: product | sum "+" product -> add | sum "-" product -> subtract
?product: signed | product "*" signed -> multiply | product "/" signed -> divide
?signed: power | "-" signed -> negate | "+" signed
?power: atom | atom "^" signed -> raise_to
?atom: NUMBER -> number | NAME -> name | NAME "(" sum _SEPARATOR sum ")" -> call | "(" sum ")"
_SEPARATOR: "," | ";"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{{1,4}})?/
NAME: /{NAME.pattern}/
%ignore /\s+/
"""
_SIGNS = str.maketrans("×·⋅−–", "***--")
_OPERATIONS: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "min": min,
    "max": max,
}
_ANY_NUMBER = Field("value", Holds.NUMBER, "", minimum=-LARGEST_NUMBER)
_ONLY_A_NUMBER = re.compile(r"[+\-−]?[\d.,][\d.,\s]*([eE][+-]?\d+)?")
_HOW_TO_WRITE = mark(
    "Use numbers with a decimal point, parameters, + - * / ^, brackets, min(a, b) and max(a, b), as in 2*(a + b)."
)


class Step(NamedTuple):
    kind: Literal["number", "name", "negate", "operation"]
    text: str


@dataclass(frozen=True)
class Formula:
    """Steps in postfix order, so that no depth of brackets needs recursion."""

    steps: tuple[Step, ...]

    @classmethod
    def of_number(cls, value: float) -> "Formula":
        return cls((Step("number", repr(float(value)).removesuffix(".0")),))

    @classmethod
    def of_name(cls, name: str) -> "Formula":
        return cls((Step("name", name),))

    def combined(self, sign: str, other: "Formula") -> "Formula":
        return Formula((*self.steps, *other.steps, Step("operation", sign)))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step.text for step in self.steps if step.kind == "name"))

    def value(self, parameters: Mapping[str, Decimal]) -> Decimal:
        """Worked out in decimal, so that `1 - 0.999999999` keeps its digits and `0.3 - 0.1 - 0.2` is 0."""
        stack: list[Decimal] = []
        try:
            with decimal.localcontext(decimal.Context(prec=60, Emax=9_999, Emin=-9_999)) as context:
                context.traps[decimal.Underflow] = True
                for kind, text in self.steps:
                    if kind == "operation":
                        right = stack.pop()
                        stack[-1] = _OPERATIONS[text](stack[-1], right)
                        if not stack[-1].is_finite():
                            raise ZeroDivisionError
                    elif kind == "negate":
                        stack[-1] = -stack[-1]
                    else:
                        stack.append(parameters[text] if kind == "name" else Decimal(text))
        except ZeroDivisionError:
            raise BadCellError(tr("The formula divides by zero."), tr("Check its parameters.")) from None
        except decimal.DecimalException:
            raise BadCellError(tr("The formula has no finite value."), tr("Check its powers and divisors.")) from None
        return stack[0]


def parse_formula(text: str) -> Formula:
    """Read a number, in any form that a cell may have, or arithmetic. Raises BadCellError."""
    text = text.strip()
    if len(text) > LONGEST_FORMULA:
        message = tr(
            "The formula is over the limit of {longest_formula:,} characters.", longest_formula=LONGEST_FORMULA
        )
        raise BadCellError(message, tr("Give its parts names under 'parameters'."))
    if _ONLY_A_NUMBER.fullmatch(text):
        number = parse_cell(_ANY_NUMBER, text)
        if number == 0 and re.match(r"[^eE]*[1-9]", text):
            raise BadCellError(tr("{text} is too near to zero.", text=quote(text)), tr("Write 0, or a larger number."))
        return Formula.of_number(number)
    if NAME.fullmatch(text):
        return Formula.of_name(text)
    return _parse_arithmetic(text)


@functools.lru_cache(maxsize=4096)
def _parse_arithmetic(text: str) -> Formula:
    from lark import UnexpectedInput

    try:
        formula: Formula = _parser().parse(text.translate(_SIGNS).replace("**", "^ "))
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
        if at_end:
            message = tr("The formula {text} ends too soon.", text=quote(text))
        else:
            place = (error.pos_in_stream or 0) + 1
            message = tr("The formula {text} cannot be read at character {place}.", text=quote(text), place=place)
        raise BadCellError(message, tr(_HOW_TO_WRITE)) from None
    return formula


@functools.cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, start="sum", parser="lalr", transformer=_ToFormula())


def _binary(sign: str) -> Any:
    return staticmethod(lambda parts: parts[0].combined(sign, parts[1]))


class _ToFormula:
    """The parser calls the method of each rule's name with what the rule matched."""

    add, subtract, multiply, divide, raise_to = map(_binary, "+-*/^")

    def number(self, parts: list[Any]) -> Formula:
        return Formula((Step("number", str(parts[0])),))

    def name(self, parts: list[Any]) -> Formula:
        return Formula.of_name(str(parts[0]))

    def negate(self, parts: list[Formula]) -> Formula:
        return Formula((*parts[0].steps, Step("negate", "-")))

    def call(self, parts: list[Any]) -> Formula:
        function, left, right = parts
        if function not in ("min", "max"):
            raise BadCellError(tr("Unknown function {function}.", function=quote(function)), tr(_HOW_TO_WRITE))
        return Formula.combined(left, str(function), right)
