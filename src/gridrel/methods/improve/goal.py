"""What is asked for, and which of two sets of measures answers it better."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrel.model.failures import Floats
from gridrel.model.network import Network

INDICES = ("saifi", "saidi_h", "eens_mwh", "interruption_cost")
SAME = 1e-11  # relative: figures that differ by less differ by rounding
_KW_PER_MW = 1000.0

Chosen = tuple[int, ...]  # numbers of measures, in rising order


class Plan(NamedTuple):
    chosen: Chosen
    price: float
    value: float  # of the index


@dataclass(frozen=True)
class Goal:
    """`count` alone asks for exactly that many measures. Beside a budget or a target, it is the most."""

    index: str
    count: int | None = None
    budget: float | None = None
    target: float | None = None

    @property
    def is_count_only(self) -> bool:
        return self.budget is None and self.target is None

    def allows(self, size: int, price: float) -> bool:
        within_budget = self.budget is None or price <= self.budget * (1 + SAME)
        return within_budget and (self.count is None or size <= self.count)

    def is_reached(self, value: float) -> bool:
        return self.target is not None and value <= self.target * (1 + SAME)

    def rank(self, plan: Plan, scale: float) -> tuple[float, float, float, int]:
        """Lower is better. `scale` is the size of the index, which says what is mere rounding."""
        value, price = level(plan.value, scale), float(f"{plan.price:.12g}")
        if self.is_count_only:
            return -len(plan.chosen), value, price, 0
        if self.is_reached(plan.value):
            return 0, price, value, len(plan.chosen)
        return 1, value, price, len(plan.chosen)

    def most_measures(self, prices: Floats) -> int:
        """No set that is allowed has more."""
        spent = np.cumsum(np.sort(prices))
        affordable = int(np.sum(spent <= (math.inf if self.budget is None else self.budget * (1 + SAME))))
        return affordable if self.count is None else min(affordable, self.count)


def level(value: float, scale: float) -> float:
    """A figure without its rounding noise, for comparing."""
    return round(value / (SAME * scale)) if scale > 0 else value


def load_weights(network: Network, index: str) -> tuple[Floats, Floats]:
    """By row of the loads: what one interruption and one hour of outage add to the index."""
    loads = network.tables["loads"]
    nothing = np.zeros(loads.size)
    customers = loads["customers"][network.layout.load_rows].sum()
    share = loads["customers"] / customers if customers else nothing
    average_kw = _KW_PER_MW * loads["average_mw"]
    return {
        "saifi": (share, nothing),
        "saidi_h": (nothing, share),
        "eens_mwh": (nothing, np.array(loads["average_mw"])),
        "interruption_cost": (average_kw * loads["cost_per_kw"], average_kw * loads["cost_per_kwh"]),
    }[index]
