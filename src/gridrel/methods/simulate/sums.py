"""What is kept of simulated years: sums that can be added, and a few figures of each year."""

from typing import NamedTuple

import numpy as np

from gridrel.methods.simulate import ledger
from gridrel.methods.simulate.ledger import YEARLY
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats

# The indices whose every year is kept, for percentiles, limits and charts.
KEPT = ("saifi", "saidi_h", "maifi_e", "eens_mwh", "interruption_cost", "undelivered_generation_mwh")
_PER_CUSTOMER = ("saifi", "saidi_h", "maifi_e", "planned_saifi", "planned_saidi_h", "cemi", "celid")
_PER_PEAK_MW = ("asifi", "asidi_h")
# An accident code's sums: its first two are laid out as a load's.
CODE_COUNT_TIMES_HOURS, CODE_MW = 4, 5
_CODE_SUMS = 6
FAILURES, MAINTENANCE, WAITED_H = range(3)


class Sums(NamedTuple):
    years: int
    counts: Floats
    system: Floats  # by YEARLY index: the sum, and the sum of squares
    saifi_times_saidi: float
    loads: Floats  # a row for each load in service, as in the ledger
    code_keys: Indices
    codes: Floats
    yearly: dict[str, Floats]  # of one block; an index that stayed 0 is left out

    def plus(self, other: "Sums") -> "Sums":
        keys = np.union1d(self.code_keys, other.code_keys)
        codes = np.zeros((len(keys), _CODE_SUMS))
        for part in (self, other):
            codes[np.searchsorted(keys, part.code_keys)] += part.codes
        return Sums(
            self.years + other.years,
            self.counts + other.counts,
            self.system + other.system,
            self.saifi_times_saidi + other.saifi_times_saidi,
            self.loads + other.loads,
            keys,
            codes,
            {},
        )


def block_sums(
    objects: ledger.Objects,
    books: ledger.Ledger,
    counts: Floats,
    stage_year: Indices,
    stage_key: Indices,
    stage_h: Floats,
    stage_w: Floats,
) -> Sums:
    weights = objects.weights.reshape(-1, ledger.WEIGHTS).sum(axis=0)
    divisors = dict.fromkeys(_PER_CUSTOMER, weights[ledger.CUSTOMERS]) | dict.fromkeys(
        _PER_PEAK_MW, weights[ledger.PEAK_MW]
    )
    yearly = dict(zip(YEARLY, np.reshape(books.yearly, (len(YEARLY), -1)), strict=True))
    system, kept = np.zeros((len(YEARLY), 2)), {}
    for row, (name, values) in enumerate(yearly.items()):
        if total := values.sum():
            divisor = divisors.get(name, 1.0)
            values /= divisor
            system[row] = total / divisor, np.square(values).sum()
            if name in KEPT:
                kept[name] = values.copy()
    is_load = objects.load != ledger.NO_LOAD
    loads = np.empty((np.count_nonzero(is_load), ledger.LOAD_SUMS))
    loads[objects.load[is_load]] = np.reshape(books.sums, (-1, ledger.LOAD_SUMS))[is_load]
    keys, codes = _code_sums(books.years, stage_year, stage_key, stage_h, stage_w)
    product = float((yearly["saifi"] * yearly["saidi_h"]).sum())
    return Sums(books.years, counts, system, product, loads, keys, codes, kept)


def _code_sums(years: int, year: Indices, key: Indices, hours: Floats, output_w: Floats) -> tuple[Indices, Floats]:
    if not len(key):
        return np.zeros(0, np.intp), np.zeros((0, _CODE_SUMS))
    keys = np.unique(key)
    code = np.searchsorted(keys, key)
    code_years, group = np.unique(code * years + year, return_inverse=True)
    count, total_h = np.bincount(group).astype(float), np.bincount(group, hours)
    parts = (count, count * count, total_h, total_h * total_h, count * total_h)
    columns = [np.bincount(code_years // years, part) for part in parts]
    return keys, np.column_stack([*columns, np.bincount(code, output_w) / ledger.WATTS_PER_MW])
