import math
import random
from dataclasses import replace

import pytest

from gridrel import InputError
from gridrel.methods.markov import chain as chain_module
from gridrel.methods.markov.generated import generated_chain, works_when
from gridrel.methods.markov.solve import solve
from gridrel.model.logic_expression import evaluate, parse_expression
from gridrel.model.markov_models import Component


def alike(count, **more):
    return [Component(id=f"c{n}", **{"failure_rate": 0.5, "repair_h": 10} | more) for n in range(count)]


def chain_of(components, text, crews=None, depth=None):
    expression = parse_expression(text, [component.id for component in components])
    return generated_chain(components, works_when(expression, components), crews, depth)


def with_conditions(components, **texts):
    ids = [component.id for component in components]
    return [replace(c, fails_only_when=parse_expression(texts[c.id], ids)) if c.id in texts else c for c in components]


def random_components(chance, count):
    components = [
        Component(
            id=f"c{n}",
            failure_rate=chance.choice([0, 0.1, 1, 3, 20]),
            repair_h=chance.uniform(1, 300),
            maintenance_rate=chance.choice([0, 2]),
            maintenance_h=chance.uniform(1, 300),
        )
        for n in range(count)
    ]
    forms = ["~c{}", "c{} & ~c{}", "c{} | ~c{}"]
    texts = {c.id: chance.choice(forms).format(*chance.sample(range(count), 2)) for c in components}
    return with_conditions(components, **{id: text for id, text in texts.items() if chance.random() < 0.3})


def literal_arrows(components, crews):
    """The rules of the manual, a state at a time. A state holds 'up', 'failed' or 'planned' for each."""

    def name(state):
        planned, failed = ([c.id for c, now in zip(components, state, strict=True) if now == kind] for kind in KINDS)
        parts = [f"{id} planned" for id in planned] + [" + ".join(failed) + " failed"] * bool(failed)
        return ", ".join(parts) or "all_up"

    KINDS, arrows, waiting, seen = ("planned", "failed"), {}, [("up",) * len(components)], set()
    while waiting:
        state = waiting.pop()
        if state in seen:
            continue
        seen.add(state)
        up = {c.id for c, now in zip(components, state, strict=True) if now == "up"}
        served = [c for c in components if c.id not in up][:crews]
        for index, c in enumerate(components):
            moves = {}
            if c.id in up and (c.fails_only_when is None or evaluate(c.fails_only_when, up.__contains__)):
                moves["failed"] = c.failure_rate
            if len(up) == len(components):
                moves["planned"] = c.maintenance_rate
            if c in served:
                moves["up"] = 8760 / (c.repair_h if state[index] == "failed" else c.maintenance_h)
            for then, rate in moves.items():
                if rate:
                    waiting.append((*state[:index], then, *state[index + 1 :]))
                    arrows[name(state), name(waiting[-1])] = rate
    return arrows


@pytest.mark.parametrize("seed", range(40))
def test_the_chain_is_that_of_a_literal_reading_of_the_rules(seed):
    chance = random.Random(seed)
    components, crews = random_components(chance, chance.randint(2, 6)), chance.choice([1, 2, 3, None])
    chain = chain_of(components, "c0 | c1", crews)
    arrows = chain.rates.todok().items()
    assert {(chain.name_of(i), chain.name_of(j)): rate for (i, j), rate in arrows} == literal_arrows(components, crews)
    for (source, target), rate in arrows:
        assert chain.symbols[chain.formula_of(source, target).names[0]] == rate
    for state in range(chain.size):
        assert chain.works[state] == ("c0" not in chain.name_of(state) or "c1" not in chain.name_of(state))


def test_cold_standby_has_its_textbook_figures():
    fails, mends = 0.5, 876
    result = solve(chain_of(with_conditions(alike(2), c1="~c0"), "c0 | c1"))
    assert result.mttf_h == pytest.approx(8760 * (2 * fails + mends) / fails**2, rel=1e-13)
    assert result.mean_first_outage_h == 8760 / fails


def test_a_transfer_device_fails_only_while_it_carries_the_load():
    main, reserve, device = Component(id="main", failure_rate=1, repair_h=10), *alike(2)
    components = with_conditions([main, replace(reserve, failure_rate=0), device], c1="~main")
    result = solve(chain_of(components, "main | c0 c1"))
    assert result.mttf_h == pytest.approx(8760 * (1 + 0.5 + 876) / (1 * 0.5), rel=1e-13)


def test_components_that_are_never_repaired_absorb():
    result = solve(chain_of(alike(2, repair_h=None), "c0 | c1", crews=1), [8760])
    assert (result.unavailability, result.mean_down_h) == (1, None)
    assert result.mttf_h == pytest.approx(8760 * 1.5 / 0.5)
    assert result.times[0].unreliability == pytest.approx(math.expm1(-0.5) ** 2, rel=1e-12)
    assert "Never repaired" in result.notes[0]


def test_many_alike_components_with_two_crews_follow_the_birth_and_death_formula():
    count, ratio, weights = 15, 0.5 / 876, [1.0]
    for down in range(count):
        weights.append(weights[-1] * (count - down) * ratio / min(down + 1, 2))
    result = solve(chain_of(alike(count), f"atleast(10, {', '.join(f'c{n}' for n in range(count))})", crews=2))
    assert result.state_count == 2**count
    assert result.unavailability == pytest.approx(sum(weights[6:]) / sum(weights), rel=1e-12, abs=0)
    hours = sum(8760 * sum(weights[: down + 1]) / (weights[down] * (count - down) * 0.5) for down in range(6))
    assert result.mttf_h == pytest.approx(hours, rel=1e-12)
    assert len(result.states) == 1000
    assert min(state.probability for state in result.states[:16]) > result.states[16].probability


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_on_what_was_cut_off_holds(seed):
    chance = random.Random(seed)
    components, crews, depth = random_components(chance, 6), chance.choice([1, 2, None]), chance.randint(1, 3)
    whole, cut = (solve(chain_of(components, "c0 c1 | c2 c3", crews, most)) for most in (None, depth))
    kept = {state.id: state.probability for state in cut.states}
    distance = sum(abs(state.probability - kept.get(state.id, 0)) for state in whole.states) / 2
    assert distance <= cut.dropped_probability_bound + 1e-15
    assert (cut.depth is None) == (cut.state_count == whole.state_count)


def test_the_bound_is_near_what_was_cut_off():
    whole, cut = (solve(chain_of(alike(6), "c0 | c1 | c2", depth=most)) for most in (None, 2))
    dropped = sum(state.probability for state in whole.states if state.id.count("+") >= 2)
    assert dropped < cut.dropped_probability_bound < 6 * dropped
    assert "Use a greater depth" in cut.notes[0]


def test_more_components_than_a_machine_word_has_bits():
    result = solve(chain_of(alike(70), "c0 | c69", depth=2))
    ratio = 0.5 / 876
    assert result.state_count == 1 + 70 + math.comb(70, 2)
    expected = ratio**2 / (1 + 70 * ratio + math.comb(70, 2) * ratio**2)
    assert result.unavailability == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("count", "shown"), [(23, "8,388,608"), (400, r"at least 10\^120")])
def test_too_many_states_are_refused_before_any_is_built(count, shown):
    with pytest.raises(InputError, match=f"{shown} states, which is over the limit of 4,194,304"):
        chain_of(alike(count), "c0")


def test_conditions_that_keep_a_chain_small_are_not_refused(monkeypatch):
    everything = " ".join(f"c{n}" for n in range(40))
    stopped = with_conditions(alike(40), **{f"c{n}": everything for n in range(40)})
    assert solve(chain_of(stopped, everything)).availability == pytest.approx(1 / (1 + 40 * 0.5 / 876))
    monkeypatch.setattr(chain_module, "MOST_STATES", 1000)
    with pytest.raises(InputError, match="at least"):
        chain_of(with_conditions(alike(40), **{f"c{n}": "c0" for n in range(40)}), "c0")


def test_planned_outages_form_a_group_of_their_own():
    result = solve(chain_of(alike(1, maintenance_rate=2, maintenance_h=87.6), "c0"))
    weights = {"all_up": 1, "planned": 0.02, "failed": 0.5 / 876}
    expected = {group: weight / sum(weights.values()) for group, weight in weights.items()}
    assert {group.id: group.probability for group in result.groups} == pytest.approx(expected)
