"""Networks and results in a notebook: diagrams, charts and tables that need no script."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from markupsafe import Markup

from gridrel.language import tr
from gridrel.model.network import Network
from gridrel.problems import Problem
from gridrel.report.diagram import draw
from gridrel.report.page import network_basis, parts
from gridrel.report.page.frame import static
from gridrel.report.page.text import given, tag

_MOST_ELEMENTS_DRAWN = 3_000  # a notebook keeps all that it has shown
_ROWS = 15


def fragment(blocks: Iterable[Markup]) -> str:
    return str(tag("div", tag("style", static("page.css")), *blocks, class_="gridrel"))


def _network(network: Network) -> Iterator[Markup]:
    yield parts.heading(network_basis.model_name(network.name, network.file))
    if network.elements.count <= _MOST_ELEMENTS_DRAWN:
        yield parts.diagram(draw(network).svg)
    else:
        yield parts.note(tr("It is too large to draw here. 'gridrel draw' draws it."))
    sizes = {name: table.size for name, table in network.declared.items() if table.size}
    yield parts.note(
        " · ".join(f"{tr(network_basis.TABLE_TITLES[name])}: {given(size)}" for name, size in sizes.items())
    )
    yield _warnings(network.warnings)


def _assessment(result: Any) -> Iterator[Markup]:
    from gridrel.report.page.assessment import AssessmentView

    view = AssessmentView(result, None, _ROWS)
    yield parts.heading(f"{result.name or tr('Unnamed model')} – {view.method}")
    yield from (*view.summary(), view.loads(), *view.accidents())
    yield _warnings(result.warnings)


def _comparison(result: Any) -> Iterator[Markup]:
    from gridrel.report.page import comparison

    yield from comparison.summary(result)
    yield _warnings([warning for one in result.assessments for warning in one.warnings])


def _logic(result: Any) -> Iterator[Markup]:
    from gridrel.report.page import logic

    yield parts.heading(result.name or tr("Logic algebra"))
    yield from logic.summary(result)
    yield parts.bullets(result.notes) + _warnings(result.warnings)


def _markov(result: Any) -> Iterator[Markup]:
    from gridrel.report.page import markov

    yield parts.heading(result.name or tr("Markov chain"))
    yield from markov.summary(result)
    yield markov.states(result, _ROWS)
    yield parts.bullets(result.notes)


def _aggregation(result: Any) -> Iterator[Markup]:
    from gridrel.report.page import aggregation

    yield parts.heading(result.name or tr("State aggregation"))
    yield from aggregation.summary(result, _ROWS)
    yield _warnings(result.warnings)


def _simulation(result: Any) -> Iterator[Markup]:
    from gridrel.report.page import simulation

    yield parts.heading(simulation.method_title(result))
    yield from simulation.summary(result)
    yield _warnings(result.warnings)


def _improvement(result: Any) -> Iterator[Markup]:
    from gridrel.report.page import improvement

    yield from improvement.summary(result)
    yield _warnings(result.warnings)


def _warnings(warnings: Sequence[Problem]) -> Markup:
    if not warnings:
        return Markup()
    return parts.heading(tr("Warnings")) + parts.bullets(network_basis.warning_texts(warnings))


def _explanation(result: Any) -> Iterator[Markup]:
    """Its tables differ with what is explained, and keep the names of the JSON keys."""
    yield parts.facts((key, _plain(value)) for key, value in result.summary.items())
    for title, rows in result.rows.items():
        shown = rows.take(slice(_ROWS))
        columns = [
            parts.Column(
                network_basis.column_name(name), list(map(_plain, cells)) if cells.dtype == object else cells.tolist()
            )
            for name, cells in shown.columns.items()
        ]
        yield parts.table(title, columns, total_rows=len(rows))


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return "(" + "; ".join(f"{key}: {_plain(item)}" for key, item in value.items() if item != []) + ")"
    if isinstance(value, list):
        return ", ".join(map(_plain, value[:_ROWS])) + (", …" if value[_ROWS:] else "")
    return "" if value is None else given(float(f"{value:.4g}")) if isinstance(value, float) else str(value)


# By the name of the class, so that showing one result does not load every method.
_VIEWS: dict[str, Callable[[Any], Iterable[Markup]]] = {
    "Network": _network,
    "Assessment": _assessment,
    "Aggregation": _aggregation,
    "Simulation": _simulation,
    "Improvement": _improvement,
    "Comparison": _comparison,
    "Explanation": _explanation,
    "ProbabilityResult": _logic,
    "MarkovResult": _markov,
}


def display(shown: object) -> str:
    view = next(_VIEWS[kind.__name__] for kind in type(shown).__mro__ if kind.__name__ in _VIEWS)
    return fragment(view(shown))
