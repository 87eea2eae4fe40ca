"""The chain of a graph that was drawn by hand."""

import functools

import numpy as np
from scipy import sparse

from gridrel.language import tr
from gridrel.methods.markov.chain import Chain, check_size, listing
from gridrel.methods.markov.limit import reachable
from gridrel.model.markov_arithmetic import Formula
from gridrel.model.markov_models import DrawnModel
from gridrel.problems import quote


def drawn_chain(model: DrawnModel) -> Chain:
    size, ids = model.states.size, model.states["id"].tolist()
    check_size(size, tr("Merge states that behave alike."))
    ends = (np.array(model.sources, np.int32), np.array(model.targets, np.int32))
    rates = sparse.csr_array((np.array(model.rates(), np.float64), ends), shape=(size, size))
    rates.eliminate_zeros()

    formulas: dict[tuple[int, int], list[Formula]] = {}
    for arrow, formula in zip(zip(model.sources, model.targets, strict=True), model.formulas, strict=True):
        formulas.setdefault(arrow, []).append(formula)

    notes = []
    if twice := [ends for ends, found in formulas.items() if found[1:]]:
        repeated = [tr("{source} to {target}", source=quote(ids[i]), target=quote(ids[j])) for i, j in twice]
        notes.append(
            tr("Transitions that are given more than once have their rates added: {names}.", names=listing(repeated))
        )
    if unreached := [quote(ids[state]) for state in np.flatnonzero(~reachable(rates))]:
        notes.append(tr("Unreachable, because the rates that lead there are 0: {names}.", names=listing(unreached)))

    groups = model.states["group"].tolist()
    group_names = {name: index for index, name in enumerate(filter(None, dict.fromkeys(groups)))}
    return Chain(
        rates=rates,
        works=model.states["works"] == 1,
        group_names=tuple(group_names),
        group_of=np.array([group_names.get(name, -1) for name in groups]),
        name_of=ids.__getitem__,
        formula_of=lambda source, target: functools.reduce(
            lambda total, formula: total.combined("+", formula), formulas[source, target]
        ),
        symbols={name: float(value) for name, value in model.parameter_values().items()},
        in_file_order=True,
        notes=tuple(notes),
    )
