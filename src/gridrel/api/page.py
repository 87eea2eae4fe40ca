"""`gridrel.page`: the HTML report of any method."""

import html
import importlib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridrel import language as languages
from gridrel.api.reading import Opened, Source, as_model, open_source
from gridrel.files.options import DEFAULTS
from gridrel.files.text import check_not_input, write_whole
from gridrel.language import tr
from gridrel.problems import did_you_mean, quote, refusal

_MOST_STATES_SHOWN = 10_000


@dataclass(frozen=True)
class Page:
    """A report. `html` is its text, and `result` what the method returned. Jupyter displays it."""

    html: str = field(repr=False)
    result: Any = field(repr=False)
    _inputs: tuple[str, ...] = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file, whole or not at all."""
        check_not_input(Path(path), self._inputs)
        write_whole({Path(path): self.html})

    def _repr_html_(self) -> str:
        size = "width:100%;height:760px;border:1px solid #d3d9de;background:#fff"  # not a message
        return f'<iframe sandbox="allow-scripts" style="{size}" srcdoc="{html.escape(self.html)}"></iframe>'


def _assess(result: Any, opened: Opened, options: Mapping[str, Any]) -> str:
    from gridrel.report.page.assessment import assessment_page

    return assessment_page(result, opened.network)


def _compare(result: Any, opened: Opened, options: Mapping[str, Any]) -> str:
    from gridrel.report.page.comparison import comparison_page

    return comparison_page(result)


def _logic(result: Any, opened: Opened, options: Mapping[str, Any]) -> str:
    from gridrel.report.page.logic import logic_page

    model: Any = opened.model
    return logic_page(result, model, opened.assumptions, options.get("gate"))


def _markov(result: Any, opened: Opened, options: Mapping[str, Any]) -> str:
    from gridrel.api.markov import study_of
    from gridrel.report.page.markov import markov_page

    model: Any = opened.model
    changes = dict(options.get("parameters") or {})
    if options.get("crews") is not None:
        changes["crews"] = options["crews"]
    chain = None
    if result.state_count <= _MOST_STATES_SHOWN:
        chain = study_of(model, options.get("load"), options.get("depth")).chain(changes)
    return markov_page(result, model, chain, changes, opened.assumptions)


def _aggregate(result: Any, opened: Opened, options: Mapping[str, Any]) -> str:
    from gridrel.report.page.aggregation import aggregation_page

    return aggregation_page(result, opened.network, opened.assumptions)


def _simulate(result: Any, opened: Opened, options: Mapping[str, Any]) -> str:
    from gridrel.report.page.simulation import simulation_page

    return simulation_page(result, opened.network)


def _improve(result: Any, opened: Opened, options: Mapping[str, Any]) -> str:
    from gridrel.report.page.improvement import improvement_page

    return improvement_page(result, opened.assumptions)


# For each method with a page: the class of its result, and what builds the page from that, the model and the
# keywords that the method was given.
_PAGES: dict[str, tuple[str, Callable[[Any, Opened, Mapping[str, Any]], str]]] = {
    "assess": ("Assessment", _assess),  # not a message
    "compare": ("Comparison", _compare),  # not a message
    "logic": ("ProbabilityResult", _logic),
    "markov": ("MarkovResult", _markov),
    "aggregate": ("Aggregation", _aggregate),  # not a message
    "simulate": ("Simulation", _simulate),  # not a message
    "improve": ("Improvement", _improve),  # not a message
}


def html_of(result: object, opened: Opened, options: Mapping[str, Any]) -> str:
    """Internal: the page of a result that a command has worked out."""
    kinds = {kind.__name__ for kind in type(result).__mro__}
    for kind, build in _PAGES.values():
        if kind in kinds:
            return build(result, opened, options)
    raise refusal(tr("This command writes no HTML page."), tr("Use one of: {names}.", names=".json, .csv, .xlsx"))


def page(method: str, *models: Source, language: str | None = None, **options: Any) -> Page:
    """Run a method, and make the page that its command writes with `-o report.html`.

    `method` names a function, such as "assess". It is given the `models` and the `options`.
    `language` is "en" or "ru".
    """
    if not isinstance(method, str) or method not in _PAGES:
        remedy = did_you_mean(str(method), _PAGES, tr("Use one of: {names}.", names=", ".join(_PAGES)))
        raise refusal(tr("There is no page for the method {name}.", name=quote(method)), remedy)
    if language not in (None, *languages.LANGUAGES):
        remedy = tr("Use one of: {names}.", names=", ".join(languages.LANGUAGES))
        raise refusal(tr("There is no page in the language {name}.", name=quote(language)), remedy)
    with languages.speaking(language or languages.current()):
        sources = list(map(_opened, models))
        result = getattr(importlib.import_module("gridrel"), method)(*(one.model for one in sources), **options)
        text = _PAGES[method][1](result, sources[0], options)
    files = [file for source in sources for file in source.files]
    files += [str(options["states"])] if isinstance(options.get("states"), str | os.PathLike) else []
    return Page(text, result, tuple(files))


def _opened(source: Source) -> Opened:
    if isinstance(source, str | os.PathLike):
        return open_source(source)
    model = as_model(source)
    files = getattr(model, "files", [model.file] if model.file else [])
    return Opened(model, tuple(files), getattr(model, "assumptions", ()), DEFAULTS)
