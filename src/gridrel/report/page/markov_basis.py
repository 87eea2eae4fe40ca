"""The end of a Markov chain's page: its inputs, assumptions and hash."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from markupsafe import Markup

from gridrel.language import tr
from gridrel.methods.logic.notation import Notation
from gridrel.methods.markov.results import MarkovResult
from gridrel.model.markov_models import DrawnModel, Figure, GeneratedModel
from gridrel.model.markov_tables import COMPONENT_FIGURES
from gridrel.model.network import Network
from gridrel.report import markov_working as working
from gridrel.report.page import network_basis, parts
from gridrel.report.page.frame import Basis
from gridrel.report.page.text import given

_NUMBER = re.compile(r"(-?\d+\.?\d*(e[+-]?\d+)?)?")
Tables = dict[str, dict[str, list[str]]]


def basis(result: MarkovResult, model: DrawnModel | GeneratedModel | Network, assumed: Sequence[str]) -> Basis:
    assumptions = [
        tr("Rates are constant, so the time in each state is exponentially distributed. A year is 8760 h."),
        tr("The chain starts in its first state."),
        *assumed,
    ]
    not_checked = [
        tr("Ageing, seasons, and repairs of a fixed length."),
        tr("The input data. The results are no better than the rates and times given."),
    ]
    name = network_basis.file_name(model.name, model.file)
    if isinstance(model, Network):
        return Basis(
            inputs=list(network_basis.input_tables(model)),
            assumptions=assumptions,
            not_checked=[
                *(result.network.leaves_out if result.network else ()),
                network_basis.rule_limits()[0],
                *not_checked,
            ],
            hashes=[(name, network_basis.digest(model.to_dict()))],
            warnings=network_basis.warning_texts(model.warnings),
        )
    if isinstance(model, GeneratedModel):
        assumptions.append(
            tr("Crews serve components in the order of the table. Maintenance starts only when all is up.")
        )
    else:
        not_checked.insert(0, tr("Whether the graph has all the states and transitions of the real equipment."))
    settings, tables = _content(model)
    return Basis(
        inputs=list(_inputs(settings, tables)),
        assumptions=assumptions,
        not_checked=not_checked,
        hashes=[(name, network_basis.digest([model.name, settings, tables]))],
    )


def _written(figure: Figure | None) -> str:
    return working.Notation().written(figure.formula) if figure else ""


def _content(model: DrawnModel | GeneratedModel) -> tuple[dict[str, str], Tables]:
    """The model in the terms of its file, the same in every language."""
    tables: Tables = {
        "parameters": {"name": list(model.parameters), "value": list(map(_written, model.parameters.values()))}
    }
    if isinstance(model, DrawnModel):
        ids = model.states["id"].tolist()
        tables["states"] = {
            "id": ids,
            "works": ["true" if works else "false" for works in model.states["works"]],
            "group": [group or "" for group in model.states["group"]],
        }
        tables["transitions"] = {
            "from": [ids[state] for state in model.sources],
            "to": [ids[state] for state in model.targets],
            "rate": list(map(working.Notation().written, model.formulas)),
        }
        return {}, tables
    rows, logic = model.rows, Notation().logic
    tables["components"] = {
        "id": [row.id for row in rows],
        **{column: [_written(row.figures.get(column)) for row in rows] for column in COMPONENT_FIGURES},
        "fails_only_when": [logic(row.fails_only_when) if row.fails_only_when else "" for row in rows],
    }
    return {"works_when": logic(model.works_when), "crews": _written(model.crews) or "unlimited"}, tables


def _shown(key: str, cells: list[str]) -> list[Any]:
    """Figures as numbers, unless some are arithmetic on parameters."""
    if key not in (*COMPONENT_FIGURES, "value", "rate") or not all(map(_NUMBER.fullmatch, cells)):
        return cells
    return [parts.Written(float(cell), given(float(cell))) if cell else None for cell in cells]


def _inputs(settings: dict[str, str], tables: Tables) -> Iterator[Markup]:
    if settings:
        yield parts.facts((key, parts.code(text)) for key, text in settings.items())
    titles = {
        "parameters": tr("Parameters"),
        "states": tr("States"),
        "transitions": tr("Transitions"),
        "components": tr("Components"),
    }
    for name, table in tables.items():
        columns = [
            parts.Column(network_basis.column_name(key), _shown(key, cells))
            for key, cells in table.items()
            if any(cells)
        ]
        yield parts.table(titles[name], columns) if columns else Markup()
