import math
from fractions import Fraction

import pytest

import gridrel
from gridrel.methods.logic import solve
from tests.methods.logic.test_published import grid
from tests.methods.logic.truth_table import close, model_of


def formula(text, count, failure_probability="0.1", **more):
    elements = [{"id": f"x{index}", "failure_probability": failure_probability} for index in range(count)]
    return model_of(works_when=text, elements=elements, **more)


def vote(least, count, failure_probability="0.1"):
    return formula(f"atleast({least}, {', '.join(f'x{index}' for index in range(count))})", count, failure_probability)


@pytest.mark.parametrize("model", [vote(50, 100), grid(6)], ids=["formula", "mesh"])
def test_a_function_past_the_node_limit_is_refused_with_that_limit(model):
    with pytest.raises(gridrel.InputError, match=r"too large.* 1,000 nodes.*--max-nodes"):
        gridrel.logic(model, max_nodes=1000)


def test_a_mesh_that_is_too_wide_is_refused_at_once():
    with pytest.raises(gridrel.InputError, match="15 nodes across"):
        gridrel.logic(grid(16))


def test_memory_that_runs_out_is_a_refusal(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(solve, "function_of", exhausted)
    with pytest.raises(gridrel.InputError, match="memory ran out"):
        gridrel.logic(vote(2, 3))


def test_a_measure_past_its_limit_is_left_out_with_a_note():
    result = gridrel.logic(grid(5), max_nodes=20_000)
    assert {one.fussell_vesely for one in result.importance} == {None}
    assert any("Fussell-Vesely" in note and "--max-nodes" in note for note in result.notes)
    assert result.probability == gridrel.logic(grid(5), probability_only=True).probability


def test_sets_are_counted_far_past_what_can_be_listed():
    result = gridrel.logic(vote(40, 80, "1e-6"), max_sets=3, steps="text")
    assert (result.path_count, result.cut_count) == (math.comb(80, 40), math.comb(80, 41))
    assert [len(cut) for cut in result.cuts] == [41] * 3
    fails = Fraction(1, 10**6)
    risk = sum(math.comb(80, down) * fails**down * (1 - fails) ** (80 - down) for down in range(41, 81))
    assert result.failure_probability == close(risk)
    assert (result.minimal_form, result.polynomial, result.read_once) == (None, None, False)
    assert "The minimal form is not written. The limit is 1,000 terms." in result.steps


def test_a_long_chain_of_definitions_needs_no_recursion():
    definitions = {f"d{index}": f"x{index} d{index + 1}" for index in range(1500)} | {"d1500": "x1500"}
    result = gridrel.logic(formula("d0", 1501, "1e-4", definitions=definitions), max_sets=1, steps="text")
    assert (result.probability, result.cut_count) == (close(Fraction(9999, 10000) ** 1501), 1501)


def test_a_probability_too_small_for_a_float_is_noted():
    result = gridrel.logic(vote(1, 40, "1e-10"))
    assert any("lost its precision" in note for note in result.notes)
