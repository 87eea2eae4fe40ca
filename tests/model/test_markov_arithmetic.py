from decimal import Decimal

import pytest

from gridrel.model.cells import BadCellError
from gridrel.model.markov_arithmetic import parse_formula

VALUES = {"a": Decimal(2), "λ_1": Decimal("0.5"), "lambda": Decimal(3)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1e-3", "0.001"),
        ("0,25", "0.25"),
        ("8 760", "8760"),
        ("1 + a*lambda", "7"),
        ("(1 + a)*lambda", "9"),
        ("8 - a - 1", "5"),
        ("8/a/2", "2"),
        ("-a^2", "-4"),
        ("a**3**2", "512"),
        ("a^-1", "0.5"),
        ("2×λ_1 − 1", "0"),
        ("min(a, 1) + max(a,lambda)", "4"),
        ("min(a,1)", "1"),
        ("1 - 0.999999999999", "1e-12"),
        ("0.3 - 0.1 - 0.2", "0"),
        ("(" * 900 + "a" + ")" * 900, "2"),
    ],
    ids=lambda text: text[:30],
)
def test_arithmetic(text, expected):
    assert parse_formula(text).value(VALUES) == Decimal(expected)


def test_a_comma_in_arithmetic_is_no_decimal_mark():
    with pytest.raises(BadCellError, match="character 2"):
        parse_formula("0,25*a")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("__import__('os')", "character 12"),
        ("a.real", "character 2"),
        ("pow(a, 2)", "Unknown function"),
        ("2 a", "character 3"),
        ("a +", "ends too soon"),
        ("min(5)", "cannot be read"),
        ("1,500", "could mean"),
        ("1e-999", "too near to zero"),
        ("1/(a - 2)", "divides by zero"),
        ("0^-1", "divides by zero"),
        ("9^9^9^9", "no finite value"),
        ("(-1)^0.5", "no finite value"),
        ("a+" * 2000 + "a", "over the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_no_arithmetic_is_refused(text, complaint):
    with pytest.raises(BadCellError, match=complaint):
        parse_formula(text).value(VALUES)
