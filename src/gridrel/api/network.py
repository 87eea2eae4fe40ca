"""The public functions on networks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from gridrel.api.reading import Source, as_model, as_network
from gridrel.language import tr
from gridrel.methods import compare as comparing
from gridrel.methods.assess import method, outage
from gridrel.methods.assess.result import Assessment
from gridrel.methods.explain import causes
from gridrel.methods.explain.fault import explain_fault
from gridrel.methods.explain.result import Explanation
from gridrel.model.network import Network
from gridrel.problems import InputError, Problem, refusal


def ids(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def check(model: Source) -> tuple[Problem, ...]:
    """The warnings on a model. Raises InputError, with every error, if it cannot be assessed."""
    checked = as_model(model)
    if not isinstance(checked, Network):
        return ()
    from gridrel.methods.simulate.inputs import read_conditions, unused_data

    try:
        return (*checked.warnings, *unused_data(checked, read_conditions(checked)))
    except InputError as error:  # only a simulation is refused for these
        return (*checked.warnings, *error.problems)


def assess(
    model: Source,
    *,
    order: int | None = None,
    out_of_service: str | Sequence[str] = (),
    progress: Callable[[float], None] | None = None,
) -> Assessment:
    """How often and for how long each load loses supply, and the accident table.

    `order` overrides the model's setting. With `out_of_service`, the figures are those while that equipment
    is out, and the result's `normal` holds the usual ones. `progress` is called with the share of a pass done.
    """
    network = as_network(model)
    if references := ids(out_of_service):
        return outage.assess_outage(network, references, order, progress)
    return method.assess(network, order, progress)


def explain(
    model: Source,
    *,
    load: str | None = None,
    fault: str | None = None,
    accident: str | None = None,
    order: int | None = None,
    stuck: str | Sequence[str] = (),
    relay_failure: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Explanation:
    """The events behind a `load` or an `accident` code, or the course of a `fault`. Give one of the three.

    A fault is played with all protection working, but for the switches in `stuck` and a `relay_failure`.
    """
    if sum(subject is not None for subject in (load, fault, accident)) != 1:
        raise refusal(tr("Say what to explain."), tr("Give exactly one of --load, --fault and --accident."))
    if fault is None and (stuck or relay_failure):
        raise refusal(
            tr("Stuck switches and a relay failure apply only to a fault."), tr("Give --fault, or leave them out.")
        )
    network = as_network(model)
    if load is not None:
        return causes.explain_load(network, str(load), order, progress)
    if accident is not None:
        return causes.explain_accident(network, accident, order, progress)
    return explain_fault(network, str(fault), ids(stuck), relay_failure)


def compare(
    *models: Source, order: int | None = None, progress: Callable[[float], None] | None = None
) -> comparing.Comparison:
    """Indices, loads and accident codes of two or more models side by side, with ratios to the first."""
    if len(models) < 2:
        raise refusal(tr("There is nothing to compare."), tr("Give two or more models."))
    networks = [as_network(model) for model in models]
    names = [Path(network.file).stem if network.file else network.name or "model" for network in networks]
    names = [name if names.count(name) == 1 else f"{name} ({number})" for number, name in enumerate(names, 1)]
    result = comparing.compare(names, [method.assess(network, order, progress) for network in networks])
    return replace(result, networks=tuple(networks))
