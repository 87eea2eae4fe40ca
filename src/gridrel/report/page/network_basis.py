"""The end of a network's page: its inputs, the assumptions of the rules, and its hash."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from gridrel.language import mark, tr, tr_count
from gridrel.model.cells import Table
from gridrel.model.fields import Field, Holds
from gridrel.model.network import Network
from gridrel.problems import Problem
from gridrel.report.page import parts
from gridrel.report.page.frame import Basis
from gridrel.report.page.text import cleaned, given

TABLE_TITLES = {
    "types": mark("Equipment types"),
    "sources": mark("Sources"),
    "buses": mark("Buses"),
    "branches": mark("Branches"),
    "switches": mark("Switches"),
    "loads": mark("Loads"),
    "generators": mark("Generators"),
    "common_causes": mark("Common causes"),
}
_MOST_COLUMNS = 9  # beside the id: more would not fit on A4
_ROWS_OF_A_SAMPLE = 300  # of a table that is too long to hold whole
_MOST_WARNINGS = 30


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def model_name(name: str, file: str | None) -> str:
    return name or (Path(file).stem if file else tr("Unnamed model"))


def file_name(name: str, file: str | None) -> str:
    """Without its folder, which says nothing to the reader of a report."""
    return Path(file).name if file else model_name(name, file)


def network_basis(
    network: Network,
    assumptions: Sequence[str],
    warnings: Sequence[Problem],
    not_checked: Sequence[str] = (),
    most_rows: int = parts.MOST_ROWS,
) -> Basis:
    """`assumptions` and `not_checked` are the method's own. Those of the rules of a failure are added to them."""
    return Basis(
        inputs=list(input_tables(network, most_rows)),
        assumptions=[*assumptions, *setting_assumptions(network), *rule_assumptions(), *network.assumptions],
        not_checked=[*rule_limits(), *not_checked],
        hashes=[(file_name(network.name, network.file), digest(network.to_dict()))],
        warnings=warning_texts(warnings),
    )


def warning_texts(warnings: Sequence[Problem]) -> list[str]:
    texts = [
        str(one).replace(one.file, Path(one.file).name, 1) if one.file else str(one)
        for one in warnings[:_MOST_WARNINGS]
    ]
    if len(warnings) > _MOST_WARNINGS:
        texts.append(tr("Warnings left out: {count:,}. The JSON result has all.", count=len(warnings) - _MOST_WARNINGS))
    return texts


def warning_notice(count: int) -> Markup:
    return parts.notice(
        tr_count(
            "There is {count:,} warning. Read the section Warnings before you rely on these figures.",
            "There are {count:,} warnings. Read the section Warnings before you rely on these figures.",
            count,
        )
    )


def order_assumptions(network: Network, order: int) -> list[str]:
    if order == 1:
        return [tr("Order 1: one failure at a time, each in the normal state of the network.")]
    return [
        tr("Order 2: single failures, and failures while one other element or group is in repair or maintenance."),
        tr("A repair of r hours overlaps an outage of t hours for min(r, t/2).")
        if network.settings.overlap == "half"
        else tr("A repair of r hours overlaps an outage of t hours for r·t/(r + t)."),
    ]


def order_limit(order: int) -> str:
    if order == 1:
        return tr("Failures during the repair or maintenance of other equipment. Order 2 counts them.")
    return tr("Three or more independent outages at once, and the switching time before and after a planned outage.")


def setting_assumptions(network: Network) -> Iterator[str]:
    settings = network.settings
    yield tr(
        "Switching takes {hours:g} h where a switch gives no time of its own. Switching times are not added up.",
        hours=settings.switching_h,
    )
    yield tr(
        "An interruption of up to {minutes:g} min is momentary, and is counted apart. So are planned interruptions.",
        minutes=settings.momentary_limit_min,
    )
    if network.tables["generators"].size:
        yield tr("The system's reserve of {mw:g} MW covers lost generation.", mw=settings.reserve_mw)


def rule_assumptions() -> list[str]:
    return [
        tr("Rates are constant, and failures are independent but for the common causes listed. A year is 8760 h."),
        tr("An element with no failure rate never fails. A source or generator has a perfect breaker of its own."),
        tr("A failure that is no short circuit takes out the element's whole isolation zone until it is repaired."),
    ]


def rule_limits() -> list[str]:
    return [
        tr("Ratings and voltages. Only connection is judged: a tie or a standby source carries all that it reaches."),
        tr("Fault currents and the grading of protection. The nearest device that is called on trips, unless stuck."),
        tr("Stability, storms, ageing, and the wait for a free repair crew."),
        tr("The input data. The results are no better than the rates and times given."),
    ]


def input_tables(network: Network, most_rows: int = parts.MOST_ROWS) -> Iterator[Markup]:
    """The tables as they were given, under the names of their columns in the file."""
    for name, table in network.declared.items():
        if not table.size:
            continue
        rows = table.size if table.size <= most_rows else min(most_rows, _ROWS_OF_A_SAMPLE)
        fields = [field for field in table.spec.fields if field.name in table.columns and table.given(field.name).any()]
        first, *rest = (_input_column(table, field, rows) for field in sorted(fields, key=lambda f: f.name != "id"))
        for part, columns in enumerate(_in_parts(rest)):
            title = tr(TABLE_TITLES.get(name, name))
            title = tr("{title}, continued", title=title) if part else title
            yield parts.table(title, [first, *columns], total_rows=table.size)


def _in_parts(columns: list[parts.Column]) -> Iterable[list[parts.Column]]:
    size = math.ceil(len(columns) / math.ceil(len(columns) / _MOST_COLUMNS)) if columns else 1
    return (columns[first : first + size] for first in range(0, max(1, len(columns)), size))


def column_name(name: str) -> Markup:
    return cleaned(name).replace("_", Markup("_<wbr>"))


def _input_column(table: Table, field: Field, most_rows: int) -> parts.Column:
    cells: list[Any] = [None] * min(table.size, most_rows)
    rows = np.flatnonzero(table.given(field.name)[:most_rows])
    for row, value in zip(rows.tolist(), table[field.name][rows].tolist(), strict=True):
        if field.holds is Holds.CHOICE:
            value = field.choices[value]
        elif field.holds is Holds.FLAG:
            value = tr("yes") if value else tr("no")
        elif field.holds is Holds.NAMES:
            value = "; ".join(value)
        cells[row] = value
    return parts.Column(column_name(field.name), cells, tr(field.unit) if field.unit else "", given)
