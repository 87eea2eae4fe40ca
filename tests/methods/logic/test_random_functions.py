import random

import networkx as nx
import pytest

import gridrel
from tests.methods.logic.truth_table import TruthTable, model_of

CHANCES = ("0.5", "0.1", "0.221", "0.93", "1e-3", "1e-9", "3e-17", "0.9999999999999999999", "0", "1")


def random_formula(chance, names, depth, negation):
    """As gridrel reads it, and as Python does."""
    if not depth or chance.random() < 0.15:
        ours = python = chance.choice(names)
    else:
        parts = [random_formula(chance, names, depth - 1, negation) for _ in range(chance.randint(2, 4))]
        texts, codes = zip(*parts, strict=True)
        least = chance.choice((1, 1, len(parts), len(parts), chance.randint(1, len(parts))))
        python = f"(sum([{', '.join(codes)}]) >= {least})"
        signs = ("|", "∨", "+", "or") if least == 1 else ("&", "∧", "*", "·", "and", "")
        ours = "(" + f" {chance.choice(signs)} ".join(texts) + ")"
        if 1 < least < len(parts):
            ours = f"atleast({least}, {', '.join(texts)})"
    if chance.random() < negation:
        return chance.choice(("~", "¬", "not ")) + ours, f"(not {python})"
    return ours, python


def random_chances(chance, names):
    return {name: chance.choice(CHANCES[: chance.choice((4, 8, 10))]) for name in names}


def check_formula(seed):
    chance = random.Random(seed)
    names = [f"x{index}" for index in range(chance.randint(1, 7))]
    negation, of_failure = chance.choice((0, 0, 0.2)), chance.random() < 0.4
    # The definition has names of its own half the time, and is then a module.
    split = chance.randrange(len(names)) if chance.random() < 0.5 else None
    inner, inner_code = random_formula(chance, names[split:], 2, negation)
    outer, outer_code = random_formula(chance, [*names[:split], "part"], chance.randint(1, 3), negation)
    fails = random_chances(chance, names)

    def works(state):
        values = {name: (name in state) != of_failure for name in names}
        return eval(outer_code, values | {"part": eval(inner_code, values)}) != of_failure

    model = model_of(
        **{"fails_when" if of_failure else "works_when": outer},
        definitions={"part": inner},
        elements=[{"id": name, "failure_probability": value} for name, value in fails.items()],
    )
    result = gridrel.logic(model, steps="text")
    TruthTable(fails, works).check(result)
    for most in (1, 3):
        capped = gridrel.logic(model, max_sets=most)
        assert capped.cut_probabilities == pytest.approx(result.cut_probabilities[:most], rel=1e-9, abs=0)
        assert capped.path_probabilities == pytest.approx(result.path_probabilities[:most], rel=1e-9, abs=0)
    return result


def test_random_formulas_agree_with_their_truth_tables(both_ways):
    results = [check_formula(seed) for seed in range(120)]
    assert len({(result.coherent, result.read_once) for result in results}) == 4


def check_block_diagram(seed):
    chance = random.Random(seed)
    nodes = "STABCD"[: chance.randint(2, 6)]
    ends = {f"x{index}": chance.sample(nodes, 2) for index in range(chance.randint(len(nodes), 8))}
    fails = random_chances(chance, ends)

    def works(state):
        graph = nx.Graph([ends[name] for name in state])
        graph.add_nodes_from("ST")
        return nx.has_path(graph, "S", "T")

    if not works(ends):
        return None
    elements = [
        {"id": name, "failure_probability": fails[name], "from": start, "to": end}
        for name, (start, end) in ends.items()
    ]
    result = gridrel.logic(model_of(between=["S", "T"], elements=elements), steps="text")
    TruthTable(fails, works).check(result)
    return result.read_once


def test_random_block_diagrams_agree_with_their_truth_tables(both_ways):
    assert {check_block_diagram(seed) for seed in range(60)} >= {True, False}


def multiplied_out(chance, names, is_or):
    """The terms of a random series-parallel structure."""
    if len(names) == 1:
        return [names]
    split = chance.randint(1, len(names) - 1)
    left, right = (multiplied_out(chance, part, not is_or) for part in (names[:split], names[split:]))
    return left + right if is_or else [one + other for one in left for other in right]


@pytest.mark.parametrize("seed", range(12))
def test_a_read_once_form_is_found_behind_a_shuffled_sum_of_products(seed):
    chance = random.Random(seed)
    names = [f"x{index:02}" for index in range(20)]
    literals = [("~" if chance.random() < 0.2 * (seed % 2) else "") + name for name in chance.sample(names, 20)]
    terms = multiplied_out(chance, literals, is_or=seed % 3 == 0)
    padded = [*terms, *({*chance.choice(terms), chance.choice(literals)} for _ in range(5))]
    text = " | ".join(" ".join(sorted(term)) for term in chance.sample(padded, len(padded)))
    elements = [{"id": name, "probability": 0.7} for name in names]
    result = gridrel.logic(model_of(works_when=text, elements=elements))
    assert [result.read_once_form.count(name) for name in names] == [1] * 20
    again = gridrel.logic(model_of(works_when=result.read_once_form, elements=elements))
    found = {frozenset(term.split(" & ")) for term in again.minimal_form.split(" | ")}
    assert found == set(map(frozenset, terms))
