"""From the loads' figures to the indices of IEEE 1366, and the tables of an assessment."""

import numpy as np

from gridrel.methods.assess.loads import LoadFigures
from gridrel.methods.rows import Rows, ratio
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR

_KW_PER_MW = 1000.0


def load_rows(network: Network, figures: LoadFigures) -> Rows:
    table, rows = network.tables["loads"], network.layout.load_rows
    average_mw = table["average_mw"][rows]
    cost_per_kw = table["cost_per_kw"][rows] * figures.frequency + table["cost_per_kwh"][rows] * figures.outage_h
    return Rows(
        {
            "id": table["id"][rows],
            "feeder": network.feeders.ids[network.feeders.of_load],
            "customers": table["customers"][rows],
            "frequency": figures.frequency,
            "outage_h": figures.outage_h,
            "mean_duration_h": ratio(figures.outage_h, figures.frequency),
            "eens_mwh": average_mw * figures.outage_h,
            "momentary_frequency": figures.momentary_frequency,
            "planned_frequency": figures.planned_frequency,
            "planned_outage_h": figures.planned_outage_h,
            "interruption_cost": _KW_PER_MW * average_mw * cost_per_kw,
        }
    )


def _indices(network: Network, loads: Rows, group: Indices | None, group_count: int) -> dict[str, Floats]:
    """The indices of each group of loads, or of all as one."""
    customers, peak_mw = loads["customers"], network.tables["loads"]["peak_mw"][network.layout.load_rows]

    def total(values: Floats) -> Floats:
        return np.array([values.sum()]) if group is None else np.bincount(group, values, group_count).astype(float)

    all_customers, all_peak_mw = total(customers), total(peak_mw)

    def per_customer(name: str) -> Floats:
        return ratio(total(customers * loads[name]), all_customers)

    saifi, saidi_h = per_customer("frequency"), per_customer("outage_h")
    return {
        "customers": all_customers,
        "saifi": saifi,
        "saidi_h": saidi_h,
        "caidi_h": ratio(saidi_h, saifi),
        "asai": 1.0 - saidi_h / HOURS_PER_YEAR,
        "maifi_e": per_customer("momentary_frequency"),
        "asifi": ratio(total(peak_mw * loads["frequency"]), all_peak_mw),
        "asidi_h": ratio(total(peak_mw * loads["outage_h"]), all_peak_mw),
        "eens_mwh": total(loads["eens_mwh"]),
        "interruption_cost": total(loads["interruption_cost"]),
        "planned_saifi": per_customer("planned_frequency"),
        "planned_saidi_h": per_customer("planned_outage_h"),
    }


def system_indices(network: Network, loads: Rows) -> dict[str, float]:
    return {name: float(values[0]) for name, values in _indices(network, loads, None, 1).items()}


def feeder_rows(network: Network, loads: Rows) -> Rows:
    feeders = network.feeders
    return Rows({"id": feeders.ids} | _indices(network, loads, feeders.of_load, len(feeders.ids)))


def contribution_rows(network: Network, figures: LoadFigures, customers: float) -> Rows:
    causes = np.flatnonzero(figures.effects.any(axis=0))
    interruptions, customer_h, energy_mwh = figures.effects[:, causes]
    per_customer = 1.0 / customers if customers else 0.0
    return Rows(
        {
            "id": network.cause_ids[causes],
            "table": network.cause_tables[causes],
            "saifi": interruptions * per_customer,
            "saidi_h": customer_h * per_customer,
            "eens_mwh": energy_mwh,
        }
    )


def tie_rows(network: Network, figures: LoadFigures) -> Rows:
    switches, layout = network.tables["switches"], network.layout
    listed = slice(network.elements.listed_switches)
    nodes = layout.node_of[network.elements.span["switches"]][listed]
    rows = np.flatnonzero(np.isin(nodes, layout.grid.tie_node))
    by_node = np.argsort(layout.grid.tie_node)
    ties = by_node[np.searchsorted(layout.grid.tie_node[by_node], nodes[rows])]
    return Rows({name: switches[name][rows] for name in ("id", "from", "to")} | {"max_load_mw": figures.tie_mw[ties]})
