"""How likely an element is to work. Both outcomes are carried, so that neither is rounded by 1 - x."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Protocol

HOURS_PER_YEAR = 8760.0


class Chance(NamedTuple):
    works: float
    fails: float


class Law(Protocol):
    def at(self, time_h: float) -> Chance:
        """The chance at a time; an infinite time means the long run."""


def complement(probability: float | Decimal) -> float:
    """1 - probability, taken on its decimal digits: 0.999999999999 gives 1e-12 and not 9.99978e-13."""
    return float(1 - Decimal(str(probability)))


@dataclass(frozen=True)
class Fixed:
    chance: Chance

    def at(self, time_h: float) -> Chance:
        return self.chance


@dataclass(frozen=True)
class NotRepaired:
    """Reliability: the element has not failed since time 0."""

    failure_rate: float

    def at(self, time_h: float) -> Chance:
        exposure = self.failure_rate * time_h / HOURS_PER_YEAR if self.failure_rate else 0.0
        return Chance(math.exp(-exposure), -math.expm1(-exposure))


@dataclass(frozen=True)
class Repaired:
    """Availability of an element that works at time 0, and has a crew of its own."""

    failure_rate: float
    repair_h: float

    def at(self, time_h: float) -> Chance:
        down_to_up = self.failure_rate * self.repair_h / HOURS_PER_YEAR
        if not down_to_up:
            return Chance(1.0, 0.0)
        settling = (1 + down_to_up) * time_h / self.repair_h
        return Chance(
            (1 + down_to_up * math.exp(-settling)) / (1 + down_to_up),
            down_to_up * -math.expm1(-settling) / (1 + down_to_up),
        )
