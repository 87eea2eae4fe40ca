"""The risk while chosen equipment is out of service."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridrel.events.player import Player
from gridrel.language import tr
from gridrel.methods.assess.engine import Progress
from gridrel.methods.assess.method import assess
from gridrel.methods.assess.result import Assessment
from gridrel.model.network import Network
from gridrel.problems import Problem, quote

_MOST_NAMED = 10


def network_during_outage(network: Network, references: Sequence[str]) -> tuple[Network, list[int], list[int]]:
    """The elements' isolation zones are out, and the ties needed are closed, as in any state of order 2.

    Returns that network, the ties closed, and the rows of the loads that are left without supply.
    """
    elements, layout = network.elements, network.layout
    player = Player(network)
    with player.state([elements.find_element(reference) for reference in references]):
        stage = player.stage([], 0.0)
        is_out = np.append(np.asarray(player.current.is_out)[layout.grid.zone] == 1, False)
        ties = [int(layout.element_at[layout.grid.tie_node[tie]]) for tie in player.state_ties()]
    generators = layout.node_of[elements.span["generators"]]
    is_idle = (np.searchsorted(stage.dark_nodes, generators, "right") % 2 == 1) & (generators < layout.supplied)
    idle_mw = float(network.tables["generators"]["mw"][is_idle].sum())
    dark = sorted(stage.dark_loads)
    taken_out = np.flatnonzero(is_out[layout.node_of])
    tie_rows = [tie - elements.span["switches"].start for tie in ties]
    during = network.with_cells(
        {("switches", "normally_open"): (tie_rows, 0), ("loads", "in_service"): (dark, 0)}, taken_out
    )
    during.settings = replace(network.settings, reserve_mw=max(0.0, network.settings.reserve_mw - idle_mw))
    return during, ties, dark


def assess_outage(
    network: Network, references: Sequence[str], order: int | None = None, progress: Progress | None = None
) -> Assessment:
    during, ties, dark = network_during_outage(network, references)
    result = assess(during, order, progress)
    without_supply = tuple(network.tables["loads"]["id"][dark])
    warnings = list(result.warnings)
    if without_supply:
        named = ", ".join(map(quote, without_supply[:_MOST_NAMED])) + (", ..." if len(dark) > _MOST_NAMED else "")
        message = tr("These loads have no supply for the whole outage: {loads}.", loads=named)
        warnings.insert(0, Problem(message=message, remedy=tr("They are left out of its figures.")))
    for tie in ties:
        chance = network.tables["switches"]["transfer_probability"][tie - network.elements.span["switches"].start]
        if chance < 1:
            message = tr(
                "The outage relies on this tie, which can take load only with probability {chance:g}.", chance=chance
            )
            warnings.insert(0, network.elements.problem(tie, message, tr("The figures assume that it can.")))
    return replace(
        result,
        warnings=tuple(warnings),
        out_of_service=tuple(references),
        closed_ties=tuple(network.cause_name(tie) for tie in ties),
        without_supply=without_supply,
        normal=assess(network, order, progress),
    )
