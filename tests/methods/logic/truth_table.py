"""The definitions, applied to every state in exact fractions. Nothing here uses the code under test."""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations

import pytest

from gridrel.model.document import from_python
from gridrel.model.logic import build_logic_model


def model_of(**sections):
    return build_logic_model(from_python(sections))


def close(expected, rel=1e-12):
    return None if expected is None else pytest.approx(float(expected), rel=rel, abs=0)


def subsets(names):
    return [frozenset(chosen) for size in range(len(names) + 1) for chosen in combinations(names, size)]


def minimal(sets):
    return {one for one in sets if not any(other < one for other in sets)}


def true_states(form, names):
    """The sets of true names in which a printed form holds, as Python reads it."""
    code = compile(form.replace("true", "-1").replace("false", "0"), "form", "eval")
    return {state for state in subsets(names) if eval(code, {name: -(name in state) for name in names})}


@cache
def is_read_once(states, names):
    """Whether it splits, again and again, into an and or an or of functions of separate names."""
    if len(names) < 2:
        return True
    for part in subsets(sorted(names))[1:-1]:
        for side in (states, frozenset(subsets(sorted(names))) - states):
            left, right = frozenset(state & part for state in side), frozenset(state - part for state in side)
            if len(left) * len(right) == len(side):
                return is_read_once(left, part) and is_read_once(right, names - part)
    return False


class TruthTable:
    def __init__(self, fails, works):
        """`fails` maps each name to its failure probability; `works` judges a set of working names."""
        self.names = frozenset(fails)
        self.fails = {name: Fraction(chance) for name, chance in fails.items()}
        self.weights = {
            state: math.prod(1 - chance if name in state else chance for name, chance in self.fails.items())
            for state in subsets(list(fails))
        }
        self.up = frozenset(filter(works, self.weights))
        self.down = frozenset(self.weights) - self.up
        self.risk = sum(map(self.weights.get, self.down))
        self.paths = minimal(self.up)
        self.cuts = minimal({self.names - state for state in self.down})
        self.coherent = all(state | {name} in self.up for state in self.up for name in self.names)
        self.no_effect = {name for name in self.names if all(state ^ {name} in self.up for state in self.up)}

    def risk_given(self, name, works):
        held = (state for state in self.down if (name in state) == works)
        return sum(self.weights[state] + self.weights[state ^ {name}] for state in held)

    def fussell_vesely(self, name):
        if not self.coherent or not self.risk:
            return None
        cuts = [cut for cut in self.cuts if name in cut]
        return sum(self.weights[state] for state in self.down if any(not cut & state for cut in cuts)) / self.risk

    def check(self, result):
        assert result.failure_probability == close(self.risk)
        assert result.probability == close(1 - self.risk)
        assert (result.coherent, set(result.no_effect)) == (self.coherent, self.no_effect)
        assert (result.path_count, result.cut_count) == (len(self.paths), len(self.cuts))
        assert (len(result.paths), len(result.cuts)) == (len(self.paths), len(self.cuts))
        assert (set(map(frozenset, result.paths)), set(map(frozenset, result.cuts))) == (self.paths, self.cuts)
        assert list(result.cut_probabilities) == [close(math.prod(map(self.fails.get, cut))) for cut in result.cuts]
        assert list(result.cut_probabilities) == sorted(result.cut_probabilities, reverse=True)
        assert list(result.path_probabilities) == [
            close(math.prod(1 - self.fails[name] for name in path)) for path in result.paths
        ]
        assert {one.id for one in result.importance} == self.names
        for one in result.importance:
            self._check_importance(one)
        self._check_forms(result)

    def _check_importance(self, one):
        failed, working = self.risk_given(one.id, False), self.risk_given(one.id, True)
        # With negation, gains and losses truly cancel.
        slack = 0 if self.coherent else 1e-13 * float(min(failed + working, 2 - failed - working))
        assert one.birnbaum == pytest.approx(float(failed - working), rel=1e-9, abs=slack)
        assert one.fussell_vesely == close(self.fussell_vesely(one.id))
        assert one.risk_achievement_worth == close(failed / self.risk if self.risk else None)
        assert one.risk_reduction_worth == close(self.risk / working if working else None)
        assert one.criticality == close(one.birnbaum * self.fails[one.id] / self.risk if self.risk else None)

    def _check_forms(self, result):
        names, of_failure = sorted(self.names), result.form_of == "fails_when"
        wanted = {self.names - state for state in self.down} if of_failure else self.up
        assert result.read_once == is_read_once(self.up, self.names)
        assert (result.read_once_form is None) == (result.disjoint_form is not None) == (not result.read_once)
        for form in (result.minimal_form, result.read_once_form or result.disjoint_form):
            assert true_states(form, names) == wanted
        if result.read_once:
            assert all(result.read_once_form.count(name) == (name not in self.no_effect) for name in names)
        else:
            assert sum(len(true_states(term, names)) for term in result.disjoint_form.split(" | ")) == len(wanted)
        terms = result.minimal_form.split(" | ")
        for index, term in enumerate(terms if terms[1:] else ()):
            assert true_states(" | ".join(terms[:index] + terms[index + 1 :]), names) != wanted
            for literal in term.split(" & "):
                assert not true_states(term.replace(literal, "true"), names) <= wanted
        chances = {name: chance if of_failure else 1 - chance for name, chance in self.fails.items()}
        assert eval(result.polynomial, chances) == (self.risk if of_failure else 1 - self.risk)
