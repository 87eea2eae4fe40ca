"""`gridrel markov`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from gridrel.cli import common
from gridrel.files.text import check_not_input, write_whole
from gridrel.language import mark, tr
from gridrel.problems import InputError, quote, refusal
from gridrel.report import terminal

_COMPARED_UP_TO_STATES = 100_000  # showing what --set changed takes a second solution


def _option(name: str, metavar: str, meaning: str, *short: str) -> Any:
    return typer.Option(name, *short, metavar=metavar, help=meaning, show_default=False)


def command(
    model: common.Model,
    load: Annotated[str | None, _option("--load", "ID", mark("For a network: the load to study."))] = None,
    crews: Annotated[str | None, _option("--crews", "N", mark("The number of repair crews, or 'unlimited'."))] = None,
    depth: Annotated[
        int | None, _option("--depth", "N", mark("Leave out states with more than N components down."))
    ] = None,
    settings: Annotated[
        list[str] | None, _option("--set", "NAME=VALUE", mark("Use another value of a parameter. May be repeated."))
    ] = None,
    sweep: Annotated[
        list[str] | None,
        _option("--sweep", "NAME=VALUES", mark("Solve for each value: crews=1,2,3 or NAME=FIRST:LAST:COUNT.")),
    ] = None,
    times: Annotated[
        list[str] | None,
        _option("--time", "H", mark("Add the probabilities after H hours. May be repeated, or be FIRST:LAST:COUNT.")),
    ] = None,
    equations: Annotated[
        str | None, _option("--equations", "text|latex", mark("Print the Kolmogorov equations instead of tables."))
    ] = None,
    graph: Annotated[
        str | None, _option("--graph", "dot|mermaid", mark("Print the state graph instead of tables."))
    ] = None,
    output: Annotated[
        Path | None, _option("--output", "FILE", mark("Write the equations, the graph, or else the result."), "-o")
    ] = None,
    top: common.Top = 30,
    as_json: common.AsJson = False,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """Solve a Markov chain: drawn by hand, generated from components, or taken from a network."""
    from gridrel.api.markov import markov
    from gridrel.report.markov import print_markov

    is_working = bool(equations or graph) and not as_json
    if is_working and ((equations and graph) or times or sweep):
        raise refusal(
            tr("--equations and --graph each print one thing, with no tables beside it."),
            tr("Ask for each in a run of its own, or add --json to have all in one object."),
        )
    result_file = None if is_working else output
    opened = common.open_model(model, data, encoding, decimal, result_file)
    if output:
        check_not_input(output, opened.files)
    changes = _assignments(settings or [], "--set")
    for name, value in changes.items():
        if "," in value:
            remedy = tr("Write a fraction with a decimal point. For several values, use --sweep.")
            raise refusal(tr("--set {text} could be one value or several.", text=quote(f"{name}={value}")), remedy)
    shared: dict[str, Any] = {"load": load, "depth": depth}
    result = markov(
        opened.model,
        crews=crews,
        parameters=changes,
        time_h=[time for text in times or [] for time in _time_values(text)],
        sweep=_sweep(sweep or []),
        equations=equations,
        graph=graph,
        **shared,
    )
    working = result.equations or result.graph or ""

    def show() -> None:
        if working:
            print("" if output else working, end="")
            return
        shown, unchanged = changes | ({} if crews is None else {"crews": crews}), None
        if shown and not sweep and result.state_count <= _COMPARED_UP_TO_STATES:
            with suppress(InputError):  # the change may be what makes the model solvable
                unchanged = markov(opened.model, **shared)
        print_markov(result, top, shown, unchanged)

    if output and is_working:
        write_whole({output: working})
    table = "sweep.points" if sweep else "times" if times else "states"
    options = {"crews": crews, "parameters": changes, **shared}
    common.deliver(result, opened, as_json, result_file, show, table=table, is_document=is_working, options=options)
    if output and not as_json:
        terminal.say(tr("Wrote {path}.", path=output))
    terminal.print_problems("warning", result.warnings, common.MOST_WARNINGS)


def _assignments(texts: list[str], option: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, _, value = map(str.strip, text.rpartition("="))
        if not name or not value:
            raise refusal(
                tr("{option} {text} is not NAME=VALUE.", option=option, text=quote(text)),
                tr("Write it as in {option} crews=1.", option=option),
            )
        if name in values:
            raise refusal(tr("{option} gives {name} twice.", option=option, name=quote(name)), tr("Keep one of them."))
        values[name] = value
    return values


def _sweep(texts: list[str]) -> tuple[str, list[str]] | None:
    if len(texts) > 1:
        raise refusal(tr("A sweep varies one parameter."), tr("Keep one --sweep, and fix the others with --set."))
    for name, text in _assignments(texts, "--sweep").items():
        return name, _evenly_spaced(text, name) if ":" in text else text.split(";" if ";" in text else ",")
    return None


def _time_values(text: str) -> list[str]:
    if "," in text:
        raise refusal(
            tr("--time {text} could be one time or several.", text=quote(text)),
            tr("Write a fraction with a decimal point, and repeat --time for each time."),
        )
    return _evenly_spaced(text, "time") if ":" in text else [text]


def _evenly_spaced(text: str, what: str) -> list[str]:
    from gridrel.api.markov import MOST_POINTS
    from gridrel.model.markov_changes import number_of

    parts = [number_of(part, what) for part in text.split(":")]
    if len(parts) != 3 or not parts[2].is_integer() or not 2 <= parts[2] <= MOST_POINTS:
        remedy = tr(
            "The count is from 2 to {most_points:,}: 0:100:5 gives 0, 25, 50, 75 and 100.", most_points=MOST_POINTS
        )
        raise refusal(tr("{text} is not FIRST:LAST:COUNT.", text=quote(text)), remedy, column=what)
    first, last, gaps = parts[0], parts[1], int(parts[2]) - 1
    return [f"{(first * (gaps - index) + last * index) / gaps:.15g}" for index in range(gaps + 1)]
