"""Boolean expressions: text and the declared names in, a small immutable tree out.

Not binds tighter than and, which binds tighter than or. Nothing here evaluates users' text as code.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from gridrel.language import mark, tr
from gridrel.problems import did_you_mean, quote

NESTING_LIMIT = 100  # of brackets, so that a tree can be walked by recursion


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Constant:
    value: bool


@dataclass(frozen=True, slots=True)
class Not:
    operand: Expression


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class AtLeast:
    count: int
    operands: tuple[Expression, ...]


Expression: TypeAlias = Name | Constant | Not | And | Or | AtLeast


class ExpressionError(ValueError):
    """Text that is no expression. `message` already names the column, which counts from 1."""

    def __init__(self, message: str, remedy: str, column: int) -> None:
        super().__init__(message, remedy, column)
        self.message, self.remedy, self.column = message, remedy, column

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


def parse_expression(text: str, names: Collection[str]) -> Expression:
    """The tree of `text`, in which every name is one of `names`. Raises ExpressionError."""
    return ExpressionParser(names).parse(text)


def evaluate(expression: Expression, is_true: Callable[[str], bool]) -> bool:
    """The value of an expression, given that of each name."""
    match expression:
        case Name(name):
            return is_true(name)
        case Constant(value):
            return value
        case Not(operand):
            return not evaluate(operand, is_true)
        case And(operands):
            return all(evaluate(operand, is_true) for operand in operands)
        case Or(operands):
            return any(evaluate(operand, is_true) for operand in operands)
        case AtLeast(count, operands):
            return sum(evaluate(operand, is_true) for operand in operands) >= count


def names_in(expression: Expression) -> list[str]:
    """The names that an expression uses, each once, in the order written."""
    found: dict[str, None] = {}
    waiting = [expression]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Name):
            found[node.name] = None
        elif isinstance(node, Not):
            waiting.append(node.operand)
        elif not isinstance(node, Constant):
            waiting += reversed(node.operands)
    return list(found)


def written_name(name: str) -> str:
    """A name as an expression must spell it: in quotes if it holds a sign or a space, or is a keyword."""
    if re.fullmatch(_WORD, name) and name not in _KEYWORDS:
        return name
    return '"' + name.replace('"', '""') + '"'


_SIGNS = (
    dict.fromkeys("&∧*·⋅∙×⋀", "and")
    | dict.fromkeys("|∨+⋁", "or")
    | dict.fromkeys("~¬!", "not")
    | {sign: sign for sign in "(),"}
)
_KEYWORDS = ("and", "or", "not", "atleast")
_CONSTANTS = {"true": True, "false": False}
_SIGN_CLASS = re.escape("".join(_SIGNS))
_WORD = rf"""[^\s{_SIGN_CLASS}"'][^\s{_SIGN_CLASS}"]*"""
_TOKEN = re.compile(rf"""(&&|\|\||[{_SIGN_CLASS}])|("(?:[^"]|"")*"|'(?:[^']|'')*')|({_WORD})|\S""")
_LATIN_LOOK = str.maketrans("АВЕКМНОРСТХаеорсух", "ABEKMHOPCTXaeopcyx")
_FOREIGN_SIGNS = ("v", "xor", "и", "или", "не")
_NOTATION = mark("Write 'and' as & or a space, 'or' as |, and 'not' as ~.")


class _Token(NamedTuple):
    kind: str  # a keyword, a bracket, a comma, "name", "constant", "count" or "end"
    text: str
    column: int


class ExpressionParser:
    """Parses any number of expressions over the same names."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = {_composed(name): name for name in names} | {name: name for name in names}
        self._letters_only = all(len(name) == 1 and name.isalpha() for name in map(_composed, names))
        self._tokens: list[_Token] = []  # the next is the last

    def parse(self, text: str) -> Expression:
        self._tokens = list(self._scan(text))[::-1]
        expression = self._either(0)
        extra = self._tokens[-1]
        if extra.kind == ")":
            raise _syntax_error(extra, tr("This ')' closes no bracket."), tr("Remove it, or add its '('."))
        if extra.kind != "end":
            raise _syntax_error(extra, tr("A comma stands outside atleast(...)."), tr(_NOTATION))
        return expression

    def _scan(self, text: str) -> Iterator[_Token]:
        before = ("", "")
        for found in _TOKEN.finditer(text):
            sign, quoted, word = found.groups()
            column = found.start() + 1
            if sign:
                tokens = [_Token(_SIGNS[sign[0]], sign, column)]
            elif quoted:
                tokens = [self._name(quoted[1:-1].replace(quoted[0] * 2, quoted[0]), column)]
            elif not word:
                raise _syntax_error(_Token("", "", column), tr("This quote is not closed."), tr("Close it."))
            elif before == ("atleast", "("):
                tokens = [_Token("count", word, column)]
            else:
                tokens = self._word(word, column)
            before = (before[1], tokens[-1].kind)
            yield from tokens
        yield _Token("end", "", len(text.rstrip()) + 1)

    def _word(self, word: str, column: int) -> list[_Token]:
        composed, folded = _composed(word), word.lower()
        if word in _KEYWORDS or (folded in _KEYWORDS and composed not in self._names):
            return [_Token(folded, word, column)]
        if word in self._names or composed in self._names:
            return [self._name(word, column)]
        known = [letter in self._names for letter in composed]
        if folded in _CONSTANTS and not all(known):
            return [_Token("constant", folded, column)]
        if self._letters_only and all(known):
            return [self._name(letter, column + offset) for offset, letter in enumerate(composed)]
        for offset, letter in enumerate(word):
            if not (letter.isalnum() or letter in "_.-:" or unicodedata.combining(letter)):
                complaint = tr(
                    "{sign} is no sign of logic, and {word} is no declared name.", sign=quote(letter), word=quote(word)
                )
                raise _syntax_error(_Token("", "", column + offset), complaint, tr(_NOTATION))
        if self._letters_only and any(known) and composed.isalpha():
            offset = known.index(False)
            raise self._undeclared(composed[offset], column + offset, within=word)
        raise self._undeclared(word, column)

    def _name(self, word: str, column: int) -> _Token:
        name = self._names.get(word) or self._names.get(_composed(word))
        if name is None:
            raise self._undeclared(word, column)
        return _Token("name", name, column)

    def _undeclared(self, word: str, column: int, within: str = "") -> ExpressionError:
        look = word.translate(_LATIN_LOOK)
        twin = next((name for name in self._names if name.translate(_LATIN_LOOK) == look), None)
        longer = next((name for name in self._names if word in name.split()), None)
        if twin:
            remedy = tr(
                "It only looks like {name}: one has Cyrillic letters where the other has Latin.", name=quote(twin)
            )
        elif word.lower() in _FOREIGN_SIGNS:
            remedy = tr(_NOTATION)
        elif longer:
            remedy = tr("Put a name with spaces in quotes: {name}.", name=written_name(longer))
        elif word and all(letter in self._names for letter in word):
            remedy = tr("Put spaces between names: they run together only where every name is one letter.")
        else:
            remedy = did_you_mean(word, self._names, tr("Declare it, or correct the name."))
        template = (
            mark("Undeclared name {name} (in {word}) at column {column}.")
            if within
            else mark("Undeclared name {name} at column {column}.")
        )
        return ExpressionError(tr(template, name=quote(word), word=quote(within), column=column), remedy, column)

    def _take(self, kind: str) -> bool:
        if self._tokens[-1].kind != kind:
            return False
        self._tokens.pop()
        return True

    def _either(self, depth: int) -> Expression:
        terms = []
        while True:
            factors = [self._factor(depth)]
            while self._take("and") or self._tokens[-1].kind in ("name", "constant", "not", "atleast", "("):
                factors.append(self._factor(depth))
            terms.append(And(tuple(factors)) if len(factors) > 1 else factors[0])
            if not self._take("or"):
                return Or(tuple(terms)) if len(terms) > 1 else terms[0]

    def _factor(self, depth: int) -> Expression:
        negated = False
        while self._take("not"):
            negated = not negated
        token = self._tokens.pop()
        factor: Expression
        if token.kind == "name":
            factor = Name(token.text)
        elif token.kind == "constant":
            factor = Constant(_CONSTANTS[token.text])
        elif token.kind not in ("(", "atleast"):
            complaint = (
                tr("Expected a name or '(', found the end of the expression.")
                if token.kind == "end"
                else tr("Expected a name or '(', found {text}.", text=quote(token.text))
            )
            raise _syntax_error(token, complaint, tr("Add what is missing."))
        elif depth >= NESTING_LIMIT:
            complaint = tr("Brackets nest past the limit of {limit} levels.", limit=NESTING_LIMIT)
            raise _syntax_error(token, complaint, tr("Move inner parts into definitions."))
        elif token.kind == "(":
            factor = self._either(depth + 1)
            self._close(token)
        else:
            factor = self._vote(token, depth + 1)
        return Not(factor) if negated else factor

    def _vote(self, start: _Token, depth: int) -> AtLeast:
        remedy = tr("Write it as atleast(2, a, b, c).")
        bracket = self._tokens[-1]
        if not self._take("("):
            raise _syntax_error(bracket, tr("Expected '(' after {text}.", text=quote(start.text)), remedy)
        count = self._tokens.pop()
        if count.kind != "count" or not re.fullmatch("[0-9]{1,9}", count.text):
            raise _syntax_error(count, tr("Expected a whole number."), remedy)
        operands = []
        while self._take(","):
            operands.append(self._either(depth))
        if not operands:
            raise _syntax_error(self._tokens[-1], tr("Expected a comma."), remedy)
        self._close(bracket)
        if not 1 <= int(count.text) <= len(operands):
            complaint = tr("The vote asks for {least} of {total}.", least=count.text, total=len(operands))
            raise _syntax_error(count, complaint, tr("Use a number from 1 to {total}.", total=len(operands)))
        return AtLeast(int(count.text), tuple(operands))

    def _close(self, bracket: _Token) -> None:
        if self._tokens[-1].kind == ",":
            raise _syntax_error(self._tokens[-1], tr("A comma stands outside atleast(...)."), tr(_NOTATION))
        if not self._take(")"):
            raise _syntax_error(bracket, tr("This '(' is not closed."), tr("Add its ')'."))


def _composed(text: str) -> str:
    """One spelling for letters such as й, which some systems write as two characters."""
    return unicodedata.normalize("NFC", text)


def _syntax_error(token: _Token, complaint: str, remedy: str) -> ExpressionError:
    place = tr("Syntax error at column {column}.", column=token.column)
    return ExpressionError(f"{place} {complaint}", remedy, token.column)
