import pytest

from gridrel.model.logic_expression import (
    And,
    AtLeast,
    Constant,
    ExpressionError,
    Name,
    Not,
    Or,
    evaluate,
    names_in,
    parse_expression,
    written_name,
)

A, B, C = map(Name, "abc")


@pytest.mark.parametrize(
    "text",
    ["a & ~b | c", "a∧¬b∨c", "a*~b+c", "a·¬b ∨ c", "a and not b or c", "a ~b | c", "a AND NOT b OR (c)"],
)
def test_every_notation_gives_the_same_tree(text):
    assert parse_expression(text, "abc") == Or((And((A, Not(B))), C))


def test_letters_run_together_and_not_takes_only_the_first():
    assert parse_expression("¬abc", "abc") == And((Not(A), B, C))
    assert parse_expression("аб ∨ в", "абв") == Or((And((Name("а"), Name("б"))), Name("в")))


def test_votes_count_with_a_number_that_may_also_be_a_name():
    one, two = Name("1"), Name("2")
    assert parse_expression("atleast(2, 1, 2, 1 2)", ["1", "2"]) == AtLeast(2, (one, two, And((one, two))))


@pytest.mark.parametrize("name", ["b.from", "Т-1", "line 1", "or", "OR", 'a"b', "010", "a+b", "true", "x'"])
def test_any_id_can_be_written(name):
    assert parse_expression(f"{written_name(name)} | z", [name, "z"]) == Or((Name(name), Name("z")))


def test_constants():
    assert parse_expression("a true", "a") == And((A, Constant(True)))


@pytest.mark.parametrize(
    ("text", "names", "column", "words"),
    [
        ("a & | b", "ab", 5, "found '|'"),
        ("a (b | a", "ab", 3, "not closed"),
        ("a b)", "ab", 4, "closes no bracket"),
        ("a |", "ab", 4, "the end"),
        ("", "ab", 1, "the end"),
        ("a, b", "ab", 2, "comma"),
        ("a ^ b", "ab", 3, "'^' is no sign"),
        ("a | abx", "ab", 7, "Undeclared name 'x'"),
        ("a с", "ac", 3, "Cyrillic"),
        ("a или b", "ab", 3, "'or' as |"),
        ("avb", "ab", 2, "'or' as |"),
        ("ab", ["a", "b", "long"], 1, "Put spaces"),
        ("12", ["1", "2"], 1, "Undeclared name '12'"),
        ("line 1", ["line 1"], 1, '"line 1"'),
        ("atleast(3, a, b)", "ab", 9, "3 of 2"),
        ("atleast(a, b)", "ab", 9, "whole number"),
        ("__import__('os')", "ab", 1, "Undeclared"),
        ("(" * 500 + "a" + ")" * 500, "a", 101, "limit of 100"),
    ],
)
def test_errors_show_their_column(text, names, column, words):
    with pytest.raises(ExpressionError) as caught:
        parse_expression(text, names)
    assert caught.value.column == column
    assert f"column {column}" in caught.value.message
    assert words in str(caught.value)


def test_evaluation_and_names():
    vote = parse_expression("atleast(2, c, ~a, b c)", "abc")
    assert names_in(vote) == ["c", "a", "b"]
    states = ["", "a", "b", "c", "ab", "ac", "bc", "abc"]
    assert [state for state in states if evaluate(vote, state.__contains__)] == ["c", "bc", "abc"]
