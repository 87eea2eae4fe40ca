"""The logic method's result as tables, for CSV files and workbooks."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from gridrel.files.result_tables import SUMMARY, FlatTable
from gridrel.methods.logic.result import LogicResult, ProbabilityResult, TimePoint

_MOST_EXACT_IN_A_CELL = 10**15


def result_tables(result: ProbabilityResult) -> dict[str, FlatTable]:
    """Those that read better than what the JSON object gives by itself."""
    summary = {one.name: _cell(getattr(result, one.name)) for one in fields(result) if one.name != "steps"}
    tables = {
        SUMMARY: FlatTable([{key: cell for key, cell in summary.items() if _is_plain(cell)}], is_record=True),
        "over_time": FlatTable(
            [asdict(point) for point in result.over_time], known_columns=[one.name for one in fields(TimePoint)]
        ),
    }
    if isinstance(result, LogicResult):
        tables["cuts"] = _sets(result.cuts, result.cut_probabilities)
        tables["paths"] = _sets(result.paths, result.path_probabilities)
        tables["cut_probabilities"] = tables["path_probabilities"] = FlatTable([])  # they stand beside their sets
    return tables


def _is_plain(value: Any) -> bool:
    return value is None or isinstance(value, str | int | float)


def _cell(value: Any) -> Any:
    """A spreadsheet would round a long count, so it is given as text."""
    return str(value) if isinstance(value, int) and value >= _MOST_EXACT_IN_A_CELL else value


def _sets(sets: Sequence[Sequence[str]], chances: Sequence[float]) -> FlatTable:
    rows = [
        {"elements": ";".join(members), "size": len(members), "probability": chance}
        for members, chance in zip(sets, chances, strict=True)
    ]
    return FlatTable(rows, known_columns=("elements", "size", "probability"))
