"""The tables of an aggregation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridrel.methods.aggregate.evaluation import Mask
from gridrel.methods.aggregate.parts import GROUP, NORMAL, Part
from gridrel.methods.aggregate.states import State, state_id
from gridrel.methods.aggregate.subjects import Subjects
from gridrel.methods.assess.figures import planned_interruptions
from gridrel.methods.rows import Rows, ratio
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR

MOST_ESTIMATES = 200_000  # with more, only those of the extremes are listed, in the terms


def _text(cells: Sequence[Any]) -> Any:
    return np.fromiter(cells, object, len(cells))


def subject_tables(
    network: Network, subjects: Subjects, figures: Floats, bounds: tuple[Floats, Floats], short_cut: Floats
) -> dict[str, Rows]:
    frequency, outage_h, momentary = figures.T
    both = np.stack(bounds, axis=-1)
    rows = Rows(
        {
            "id": _text(subjects.names(network)),
            "frequency": frequency,
            "frequency_bounds": _text(both[:, 0].tolist()),
            "outage_h": outage_h,
            "outage_h_bounds": _text(both[:, 1].tolist()),
            "mean_duration_h": ratio(outage_h, frequency),
            "forced_outage_probability": outage_h / HOURS_PER_YEAR,
            "momentary_frequency": momentary,
            "short_cut_frequency": short_cut[:, 0],
            "short_cut_outage_h": short_cut[:, 1],
        }
    )
    objects, loads = rows.take(slice(len(subjects.elements))), rows.take(slice(len(subjects.elements), None))
    places = np.searchsorted(network.layout.load_rows, subjects.load_rows)
    planned_frequency, planned_outage_h, _ = planned_interruptions(network).result
    of_loads = {
        "eens_mwh": loads["outage_h"] * network.tables["loads"]["average_mw"][subjects.load_rows],
        "planned_frequency": planned_frequency[places],
        "planned_outage_h": planned_outage_h[places],
    }
    return {"loads": Rows(loads.columns | of_loads), "objects": objects}


class Working:
    """The sum by total probability. `estimates` and `figures` are by state, with the normal one last."""

    def __init__(
        self,
        network: Network,
        names: list[str],
        states: Sequence[State],
        parts: list[Part],
        estimates: Floats,
        figures: dict[int, Floats],
    ) -> None:
        normal, subjects = len(states), np.arange(len(names))
        self.names, self.states, self.estimates = _text(names), states, estimates
        self.ids = _text([*(state_id(network, state) for state in states), NORMAL])
        self.parts = [Part(NORMAL, "", np.array([normal]), *np.full((2, len(names)), normal)), *parts]
        self.part_ids = _text([part.group if part.kind == GROUP else self.ids[part.states[0]] for part in self.parts])
        rates, weights = ([getattr(state, name) for state in states] for name in ("rate", "probability"))
        self.rate, self.probability = np.array([*rates, sum(rates)]), np.array([*weights, 1.0 - sum(weights)])
        self.part_probability = np.array([self.probability[part.states].sum() for part in self.parts])
        # By part, then by subject.
        self.extremes = {end: np.array([getattr(part, end) for part in self.parts]) for end in ("lowest", "highest")}
        self.extreme_figures = {
            end: np.array([[figures[state][subject] for subject, state in enumerate(row)] for row in picked.tolist()])
            for end, picked in self.extremes.items()
        }
        self.extreme_estimates = {end: estimates[picked, subjects] for end, picked in self.extremes.items()}
        self.values = (self.extreme_figures["lowest"] + self.extreme_figures["highest"]) / 2
        self.terms = self.part_probability[:, None, None] * self.values

    def total(self) -> Floats:
        return np.asarray(self.terms.sum(axis=0))

    def tables(self, is_evaluated: Mask) -> dict[str, Rows]:
        part_of = np.empty(len(self.ids), object)
        for part, name in zip(self.parts, self.part_ids, strict=True):
            part_of[part.states] = name
        states = {"id": self.ids, "part": part_of} | _times(self.rate, self.probability)
        states |= {
            "observed": np.array([*(state.is_observed for state in self.states), False]),
            "evaluated": np.append(is_evaluated, True),
        }
        parts = {
            "id": self.part_ids,
            "kind": _text([part.kind for part in self.parts]),
            "states": np.array([len(part.states) for part in self.parts]),
        } | _times(np.array([self.rate[part.states].sum() for part in self.parts]), self.part_probability)
        listed = np.roll(np.arange(len(self.ids)), 1)
        shown = listed[: None if self.estimates.size <= MOST_ESTIMATES else 0]
        estimates = {
            "object": np.repeat(self.names, len(shown)),
            "state": np.tile(self.ids[shown], len(self.names)),
            "estimate": self.estimates[shown].T.ravel(),
        }
        return {
            "parts": Rows(parts),
            "states": Rows(states).take(listed),
            "estimates": Rows(estimates),
            "terms": self._terms(),
        }

    def _terms(self) -> Rows:
        columns = {
            "object": np.repeat(self.names, len(self.parts)),
            "part": np.tile(self.part_ids, len(self.names)),
            "probability": np.tile(self.part_probability, len(self.names)),
        }
        by_part: dict[str, Any] = {}
        for end, picked in self.extremes.items():
            by_part |= {end: self.ids[picked], f"{end}_estimate": self.extreme_estimates[end]}
            by_part |= {f"{end}_frequency": self.extreme_figures[end][..., 0]}
            by_part |= {f"{end}_outage_h": self.extreme_figures[end][..., 1]}
        by_part |= {"frequency": self.values[..., 0], "outage_h": self.values[..., 1]}
        by_part |= {"weighted_frequency": self.terms[..., 0], "weighted_outage_h": self.terms[..., 1]}
        return Rows(columns | {name: cells.T.ravel() for name, cells in by_part.items()})


def _times(rate: Floats, probability: Floats) -> dict[str, Floats]:
    mean_duration_h = ratio(HOURS_PER_YEAR * probability, rate)
    return {"entry_frequency": rate, "probability": probability, "mean_duration_h": mean_duration_h}
