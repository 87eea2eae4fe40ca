"""The columns and settings that only a simulation reads, and what can be wrong with them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridrel.language import tr
from gridrel.methods.simulate.chance import LOGNORMAL
from gridrel.model.cells import Column
from gridrel.model.network import Network
from gridrel.model.resolve import with_defaults
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import InputError, Problem


class Conditions(NamedTuple):
    switching_family: int
    switching_cv: float
    storm_rate: float
    storm_h: float

    @property
    def storm_share(self) -> float:
        return self.storm_rate * self.storm_h / HOURS_PER_YEAR


def of_causes(network: Network, name: str) -> Column:
    """A column of the elements, and then of the common causes."""
    return np.append(network.elements.column(name), network.tables["common_causes"][name])


def read_conditions(network: Network) -> Conditions:
    """Raises InputError with all that keeps the network from being simulated."""
    settings = with_defaults(network.declared_settings)
    family, cv = int(settings["switching_distribution"][0]), float(settings["switching_cv"][0])
    storm_rate = float(settings["storm_rate"][0])
    conditions = Conditions(family, cv, storm_rate, float(settings["storm_h"][0]) if storm_rate else 0.0)
    message, remedy = tr("This distribution needs a spread."), tr("Give the standard deviation over the mean.")
    lacks_cv = (of_causes(network, "repair_distribution") >= LOGNORMAL) & np.isnan(of_causes(network, "repair_cv"))
    problems = [_at_cause(network, cause, message, remedy, "repair_cv") for cause in _repaired(network, lacks_cv)]
    if family >= LOGNORMAL and np.isnan(cv):
        problems.append(_at_setting(network, message, remedy, "switching_cv"))
    if np.isnan(conditions.storm_h):
        problems.append(_at_setting(network, tr("Storms have a rate but no length."), tr("Give storm_h."), "storm_h"))
    elif conditions.storm_share >= 1:
        message, remedy = tr("The storms fill the whole year."), tr("Check storm_rate and storm_h.")
        problems.append(_at_setting(network, message, remedy, "storm_h"))
    if problems:
        raise InputError(*problems)
    return conditions


def unused_data(network: Network, conditions: Conditions) -> Iterator[Problem]:
    message, remedy = tr("This spread counts for nothing."), tr("Choose the distribution lognormal or weibull.")
    has_cv = ~np.isnan(of_causes(network, "repair_cv"))
    for cause in _repaired(network, has_cv & (of_causes(network, "repair_distribution") < LOGNORMAL))[:1]:
        yield _at_cause(network, cause, message, remedy, "repair_cv")
    if conditions.switching_family < LOGNORMAL and not np.isnan(conditions.switching_cv):
        yield _at_setting(network, message, remedy, "switching_cv")
    failing = network.failures.fault_members.cause
    exposed = failing[of_causes(network, "storm_factor")[failing] != 1].tolist()
    if exposed and not conditions.storm_share:
        message, remedy = tr("There are no storms."), tr("Give the settings storm_rate and storm_h.")
        yield _at_cause(network, exposed[0], message, remedy, "storm_factor")
    if conditions.storm_share and not exposed:
        message, remedy = tr("The storms change nothing."), tr("Give storm_factor to the equipment that they strike.")
        yield _at_setting(network, message, remedy, "storm_rate")


def _repaired(network: Network, where: Column) -> list[int]:
    """The causes that a mask marks, of those that have permanent failures."""
    members = network.failures.spell_members
    causes = members.cause[~members.is_planned]
    return list(causes[where[causes]].tolist())


def _at_cause(network: Network, cause: int, message: str, remedy: str, column: str) -> Problem:
    if cause < network.elements.count:
        return network.elements.problem(cause, message, remedy, column=column)
    return network.tables["common_causes"].problem(cause - network.elements.count, message, remedy, column=column)


def _at_setting(network: Network, message: str, remedy: str, column: str) -> Problem:
    return Problem(message=message, remedy=remedy, file=network.file, table="settings", column=column)
