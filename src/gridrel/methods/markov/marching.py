"""Marches the probabilities of a large chain forward in time.

Uniformization adds only non-negative terms, but takes a product for each jump of the fastest state. It
ends early once the probabilities have settled. If they have not after many jumps, the chain is stiff, and
implicit steps take over, whose length the fast states do not limit.
"""

import math

import numpy as np

from gridrel.methods.markov.chain import Rates, Vector, exit_rates
from gridrel.methods.markov.iteration import Sweeper

_FIRST_JUMPS = 64.0
_MOST_JUMPS_AT_ONCE = 512.0  # exp(-512) is still a normal number
_JUMPS_BEFORE_IMPLICIT = 4_000
_WORTH_IMPLICIT_JUMPS = 40_000
_SETTLED = 1e-10  # relative, in every state, over all the time that is skipped
_NEGLIGIBLE = 1e-280
_SUBSTEPS = (1, 2, 3, 4, 6, 8, 12, 16)
_STEP_TOLERANCE = 1e-9
_RELATIVE_DOWN_TO = 1e-30  # implicit steps hold smaller probabilities to the error allowed for this one
_MOST_IMPLICIT_WORK = 2e11  # rates visited
_MOST_IMPLICIT_SWEEPS = 1_000_000


class March:
    def __init__(self, rates: Rates) -> None:
        self._rates = rates
        self._exits = exit_rates(rates)
        self._fastest = 1.0625 * float(self._exits.max())
        self._jumps_made = 0.0
        self._implicit_years = 0.0
        self._sweeper: Sweeper | None = None
        self._doubtful = np.zeros(len(self._exits), bool)

    def advance(self, probabilities: Vector, years: float) -> Vector:
        while years > 0:
            earlier = probabilities
            is_stiff = self._sweeper is not None or (
                self._jumps_made >= _JUMPS_BEFORE_IMPLICIT and years * self._fastest > _WORTH_IMPLICIT_JUMPS
            )
            probabilities, taken = (self._implicit_step if is_stiff else self._uniform_step)(earlier, years)
            probabilities /= probabilities.sum()
            years -= taken
            if years > 0 and self._has_settled(earlier, probabilities, years / taken):
                return self._drain(probabilities, years)
        return probabilities

    def trusted(self, probabilities: Vector) -> Vector:
        """With 0 for the tiny probabilities whose digits the implicit steps did not keep."""
        return np.where(self._doubtful & (probabilities < _RELATIVE_DOWN_TO), 0.0, probabilities)

    def _uniform_step(self, probabilities: Vector, most_years: float) -> tuple[Vector, float]:
        years = min(most_years, min(max(_FIRST_JUMPS, self._jumps_made), _MOST_JUMPS_AT_ONCE) / self._fastest)
        jumps = years * self._fastest
        self._jumps_made += jumps
        entering, staying = self._rates.T, self._fastest - self._exits
        # Left unscaled by exp(-jumps), under which the smallest terms would underflow.
        term, total, count = probabilities, probabilities.copy(), 0
        while count <= jumps or count % 4 or (term > 1e-17 * total + _NEGLIGIBLE).any():
            count += 1
            term = entering @ term + staying * term
            term *= years / count
            total += term
        return total, years

    def _has_settled(self, earlier: Vector, later: Vector, steps_left: float) -> bool:
        """Whether the states that can be left keep their proportions for the rest of the time.

        If a step scales each of them by a factor between two bounds, so does every later step.
        """
        counted = (self._exits > 0) & (np.maximum(earlier, later) > _NEGLIGIBLE)
        if not counted.any():
            return True
        earlier, later = earlier[counted], later[counted]
        if min(earlier.min(), later.min()) < _NEGLIGIBLE * 1e-20:
            return False
        ratios = later / earlier
        return math.log(ratios.max() / ratios.min()) * (1 + steps_left) <= _SETTLED

    def _drain(self, probabilities: Vector, years: float) -> Vector:
        """Let settled probabilities decay, at one common rate, into the states that are never left."""
        is_absorbing = self._exits == 0
        flows = np.where(is_absorbing, self._rates.T @ probabilities, 0.0)
        if not flows.any():
            return probabilities
        alive = probabilities[~is_absorbing].sum()
        decay = flows.sum() / alive * years
        absorbed = probabilities + flows / flows.sum() * alive * -math.expm1(-decay)
        return np.where(is_absorbing, absorbed, probabilities * math.exp(-decay))

    def _implicit_step(self, probabilities: Vector, most_years: float) -> tuple[Vector, float]:
        if self._sweeper is None:
            most_sweeps = int(min(_MOST_IMPLICIT_WORK / self._rates.nnz, _MOST_IMPLICIT_SWEEPS))
            self._sweeper = Sweeper(self._rates, most_sweeps)
            self._implicit_years = self._jumps_made / self._fastest / 8
        while True:
            years = min(most_years, self._implicit_years)
            later, errors = self._extrapolate(self._sweeper, probabilities, years)
            error = _worst(errors, later)
            growth = 0.8 * (_STEP_TOLERANCE / max(error, 1e-30)) ** (1 / len(_SUBSTEPS))
            if years == self._implicit_years or error > _STEP_TOLERANCE:
                self._implicit_years = years * min(4.0, max(0.2, growth))
            if error <= _STEP_TOLERANCE:
                self._doubtful |= errors > _STEP_TOLERANCE * later
                return np.maximum(later, 0.0), years

    def _extrapolate(self, sweeper: Sweeper, probabilities: Vector, years: float) -> tuple[Vector, Vector]:
        """Backward Euler with ever more substeps, carried on to substeps of no length; and its errors."""
        row: list[Vector] = []
        for index, count in enumerate(_SUBSTEPS):
            pace, later = count / years, probabilities
            stays = 1 / (self._exits + pace)
            for _ in range(count):
                later = sweeper.time_spent(stays, pace * later)
            above, row = row, [later / later.sum()]
            for back, coarser in enumerate(above, 1):
                row.append(row[-1] + (row[-1] - coarser) / (count / _SUBSTEPS[index - back] - 1))
            if index >= 2 and _worst(abs(row[-1] - row[-2]), row[-1]) <= _STEP_TOLERANCE / 100:
                break
        return row[-1], abs(row[-1] - row[-2])


def _worst(errors: Vector, probabilities: Vector) -> float:
    return float((errors / np.maximum(probabilities, _RELATIVE_DOWN_TO)).max())
