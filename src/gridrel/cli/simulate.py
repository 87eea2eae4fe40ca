import sys
from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.language import mark, tr
from gridrel.problems import quote, refusal
from gridrel.report import terminal

_TABLES = ("loads", "system", "standard_error", "percentiles", "limits", "accidents")


def _limits(texts: list[str]) -> dict[str, list[float]]:
    limits: dict[str, list[float]] = {}
    for text in texts:
        name, _, value = text.partition("=")
        try:
            limits.setdefault(name.strip().lower(), []).append(float(value))
        except ValueError:
            remedy = tr("Give each index its limit, as in {example}.", example="--limit saidi_h=2.5")
            raise refusal(tr("{value} is not allowed here.", value=quote(text)), remedy, column="--limit") from None
    return limits


def command(
    model: common.Model,
    years: Annotated[
        int | None,
        typer.Option(metavar="N", help=mark("Years to simulate: 10,000, or with --until-error at most 10 million.")),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help=mark("The same seed gives the same result."))] = 0,
    until_error: Annotated[
        float | None, typer.Option(metavar="X", help=mark("Stop at this relative standard error, such as 0.01."))
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(metavar="INDEX=VALUE", help=mark("The chance that a year exceeds this, such as saidi_h=2.")),
    ] = None,
    cemi_n: Annotated[
        int, typer.Option(metavar="N", help=mark("CEMI counts years with more interruptions than this."))
    ] = 3,
    celid_h: Annotated[
        float, typer.Option(metavar="H", help=mark("CELID counts years with an interruption longer than this."))
    ] = 4.0,
    workers: Annotated[int | None, typer.Option(metavar="N", help=mark("Cores to use. Without it, all."))] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help=mark("Run on the Dask cluster with this scheduler."))
    ] = None,
    as_json: common.AsJson = False,
    output: common.ResultFile = None,
    table: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help=mark("What a .csv file gets: loads, system, standard_error, percentiles, limits or accidents."),
        ),
    ] = "loads",
    top: common.Top = 10,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """How bad a bad year is, by Monte Carlo simulation."""
    from gridrel.methods.simulate.method import simulate
    from gridrel.methods.simulate.request import checked_request
    from gridrel.methods.simulate.workers import must_compile_first
    from gridrel.report.simulation import print_simulation

    common.check_table(table, _TABLES)
    request = checked_request(years, seed, until_error, _limits(limit or []), cemi_n, celid_h, workers, scheduler)
    opened = common.open_model(model, data, encoding, decimal, output)
    if sys.stderr.isatty() and not scheduler and must_compile_first(opened.network, request.years):
        terminal.say(tr("Compiling the simulation. This takes up to a minute, and is done once."), "dim", stderr=True)
    with common.progress_bar(tr("Simulating")) as progress:
        result = simulate(opened.network, request, progress)
    headers = common.empty_tables(result.rows)
    common.deliver(result, opened, as_json, output, lambda: print_simulation(result, top), table=table, tables=headers)
    own_warnings = len(set(result.warnings) - set(opened.network.warnings))  # these are never cut short
    terminal.print_problems("warning", result.warnings, own_warnings + common.MOST_WARNINGS)
