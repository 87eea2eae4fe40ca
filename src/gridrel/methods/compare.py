"""Several assessments side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gridrel.methods.assess.result import Assessment
from gridrel.model.display import notebook_html
from gridrel.model.network import Network

if TYPE_CHECKING:
    import pandas as pd

_INDICES = (
    "saifi",
    "saidi_h",
    "caidi_h",
    "asai",
    "maifi_e",
    "asifi",
    "asidi_h",
    "eens_mwh",
    "interruption_cost",
    "planned_saifi",
    "planned_saidi_h",
    "undelivered_generation_mwh",
)
_LOAD_FIGURES = ("frequency", "outage_h", "eens_mwh", "momentary_frequency")
_ACCIDENT_FIGURES = ("frequency", "unavailability")
_EQUAL_WITHIN = 1e-9


@dataclass(frozen=True)
class Line:
    """One figure across the models. A value is None where a model has no such load."""

    subject: str  # a load or an accident code; "" for the system
    figure: str
    values: tuple[float | None, ...]

    @property
    def ratios(self) -> list[float | None]:
        """To the first model."""
        first = self.values[0]
        return [value / first if first and value is not None else None for value in self.values]

    @property
    def best(self) -> list[int]:
        """The models with the best value; none if they are all equal."""
        is_asai = self.figure == "asai"
        costs = {n: 1 - value if is_asai else value for n, value in enumerate(self.values) if value is not None}
        least = min(costs.values())
        best = [number for number, cost in costs.items() if cost - least <= _EQUAL_WITHIN * abs(cost)]
        return best if len(best) < len(costs) else []


@dataclass(frozen=True, eq=False)
class Comparison:
    """`system`, `loads` and `accidents` are data frames with one column for each model."""

    names: tuple[str, ...]
    assessments: tuple[Assessment, ...] = field(repr=False)
    lines: dict[str, list[Line]] = field(repr=False)  # internal
    networks: tuple[Network, ...] = field(repr=False, default=())  # internal: for the report

    _repr_html_ = notebook_html

    def _frame(self, section: str, subject: str) -> "pd.DataFrame":
        import pandas as pd

        lines = self.lines[section]
        index = pd.MultiIndex.from_tuples([(line.subject, line.figure) for line in lines], names=[subject, "figure"])
        return pd.DataFrame([line.values for line in lines], index, list(self.names), dtype=float)

    @property
    def system(self) -> "pd.DataFrame":
        return self._frame("system", "id").droplevel("id")

    @property
    def loads(self) -> "pd.DataFrame":
        return self._frame("loads", "id")

    @property
    def accidents(self) -> "pd.DataFrame":
        return self._frame("accidents", "code")

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        content: dict[str, Any] = {
            "models": [
                {
                    "name": name,
                    "order": one.order,
                    "system": one.system,
                    "warnings": [w.to_dict() for w in one.warnings],
                }
                for name, one in zip(self.names, self.assessments, strict=True)
            ]
        }
        for section, subject in (("system", ""), ("loads", "id"), ("accidents", "code")):
            content[section] = [
                ({subject: line.subject} if subject else {})
                | {"figure": line.figure, "values": list(line.values), "ratios": line.ratios}
                | {"best": [self.names[number] for number in line.best]}
                for line in self.lines[section]
            ]
        return content


def _lines(
    assessments: Sequence[Assessment], table: str, key: str, figures: Sequence[str], absent: float | None
) -> list[Line]:
    tables = [{row[key]: row for row in one.rows[table].to_list()} for one in assessments]
    return [
        Line(subject, figure, tuple(rows[subject][figure] if subject in rows else absent for rows in tables))
        for subject in dict.fromkeys(subject for rows in tables for subject in rows)
        for figure in figures
    ]


def compare(names: Sequence[str], assessments: Sequence[Assessment]) -> Comparison:
    lines = {
        "system": [Line("", index, tuple(one.system[index] for one in assessments)) for index in _INDICES],
        "loads": _lines(assessments, "loads", "id", _LOAD_FIGURES, None),
        "accidents": _lines(assessments, "accidents", "code", _ACCIDENT_FIGURES, 0.0),
    }
    return Comparison(tuple(names), tuple(assessments), lines)
