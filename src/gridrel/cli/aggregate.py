from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.language import mark, tr
from gridrel.report import terminal


def command(
    model: common.Model,
    objects: Annotated[
        list[str] | None,
        typer.Option(
            "--object", "--load", metavar="ID ...", help=mark("Loads, buses or other elements. By default, all loads.")
        ),
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="X", help=mark("Evaluate more states, until the result is within this share, such as 0.01.")
        ),
    ] = None,
    significant: Annotated[
        list[str] | None, typer.Option(metavar="ID ...", help=mark("Evaluate in full the states of these elements."))
    ] = None,
    heaviest: Annotated[
        int | None, typer.Option(metavar="N", help=mark("Evaluate in full the N heaviest states. By default, 3."))
    ] = None,
    groups: Annotated[int, typer.Option(metavar="N", help=mark("Divide the other states into N groups."))] = 1,
    two_state: Annotated[
        bool, typer.Option("--two-state", help=mark("The short form: only the normal and the worst state."))
    ] = False,
    states: Annotated[
        Path | None, typer.Option(metavar="FILE", help=mark("A table of observed states, or an operating log."))
    ] = None,
    years: Annotated[float | None, typer.Option(metavar="N", help=mark("The period of observation."))] = None,
    dates: Annotated[
        str | None, typer.Option(metavar="day-first|month-first", help=mark("How the log writes its dates."))
    ] = None,
    classes: Annotated[
        list[str] | None,
        typer.Option(metavar="STATE ...", help=mark("Show the classes of cause in these states, such as 'normal'.")),
    ] = None,
    steps: Annotated[bool, typer.Option("--steps", help=mark("Show the working."))] = False,
    as_json: common.AsJson = False,
    output: common.ResultFile = None,
    top: common.Top = 10,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """State aggregation: evaluate a few states, average the rest, and bound the error."""
    from gridrel.api.aggregate import aggregate, read_states
    from gridrel.report.aggregation import print_aggregation

    opened = common.open_model(model, data, encoding, decimal, output)
    assumptions = list(opened.assumptions)
    table = read_states(states, opened.options, assumptions) if states else None
    common.check_result_file(output, [states] if states else [])
    with common.progress_bar(tr("Evaluating states")) as progress:
        result = aggregate(
            opened.network,
            objects=objects or (),
            significant=significant or (),
            heaviest=heaviest,
            groups=groups,
            two_state=two_state,
            tolerance=tolerance,
            states=table,
            years=years,
            dates=dates,
            classes=classes or (),
            progress=progress,
        )
    opened = replace(opened, assumptions=tuple(assumptions))
    for_csv = "loads" if len(result.rows["loads"]) else "objects"
    common.deliver(result, opened, as_json, output, lambda: print_aggregation(result, steps, top), table=for_csv)
    terminal.print_problems("warning", result.warnings, common.MOST_WARNINGS)
