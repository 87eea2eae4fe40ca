"""Writes expressions, and the polynomials that they turn into, in a notation that the caller chooses."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from gridrel.model.logic_expression import And, AtLeast, Constant, Expression, Name, Not, Or, written_name


def arithmetic_name(name: str) -> str:
    """A name in quotes wherever it could be taken for a number or for arithmetic."""
    return name if re.fullmatch(r"[^\W\d][\w.:]*", name) else '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class Notation:
    """The default is plain ASCII, which a logic file accepts again."""

    name: Callable[[str], str] = written_name
    symbol: Callable[[str], str] = arithmetic_name  # for the probability of a name
    word: Callable[[str], str] = str
    and_sign: str = " & "
    or_sign: str = " | "
    not_sign: str = "~"
    times: str = "*"
    minus: str = " - "

    def logic(self, expression: Expression) -> str:
        match expression:
            case Name(name):
                return self.name(name)
            case Constant(value):
                return self.word(str(value).lower())
            case Not(operand):
                return self.not_sign + self._operand(operand, (And, Or))
            case And(operands):
                return self.and_sign.join([self._operand(operand, (And, Or)) for operand in operands])
            case Or(operands):
                return self.or_sign.join([self._operand(operand, (Or,)) for operand in operands])
            case AtLeast(count, operands):
                return f"{self.word('atleast')}({count}, {', '.join(map(self.logic, operands))})"

    def _operand(self, expression: Expression, bracketed: tuple[type, ...]) -> str:
        text = self.logic(expression)
        return f"({text})" if isinstance(expression, bracketed) else text

    def polynomial(self, form: Expression, disjoint: bool) -> str:
        """The probability of a read-once form, or of a sum of disjoint terms."""
        match form:
            case Name(name):
                return self.symbol(name)
            case Constant(value):
                return str(int(value))
            case Not(operand):
                return f"1{self.minus}{self._factor(operand)}"
            case And(operands):
                return self.times.join(map(self._factor, operands))
            case Or(operands) if disjoint:
                return " + ".join(map(self._factor, operands))
            case Or((left, right)) if _is_product(left) and _is_product(right):
                x, y = self._factor(left), self._factor(right)
                return f"{x} + {y}{self.minus}{x}{self.times}{y}"
            case Or(operands):
                return f"1{self.minus}" + self.times.join(self._factor(Not(operand)) for operand in operands)
        raise ValueError("A vote has no polynomial until it is multiplied out.")  # not a message

    def _factor(self, form: Expression) -> str:
        text = self.polynomial(form, disjoint=False)
        return f"({text})" if isinstance(form, Or | Not) else text


def _is_product(form: Expression) -> bool:
    return not isinstance(form, And) or not any(isinstance(operand, Or) for operand in form.operands)
