from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.language import mark, tr
from gridrel.problems import refusal


def command(
    model: common.Model,
    load: Annotated[
        str | None, typer.Option(metavar="ID", help=mark("List the events behind this load's figures."))
    ] = None,
    fault: Annotated[str | None, typer.Option(metavar="ID", help=mark("Play a failure of this element."))] = None,
    accident: Annotated[
        str | None, typer.Option(metavar="CODE", help=mark("List the combinations that give this code."))
    ] = None,
    stuck: Annotated[
        list[str] | None, typer.Option(metavar="ID ...", help=mark("With --fault: these switches stick."))
    ] = None,
    relay_failure: Annotated[
        bool, typer.Option("--relay-failure", help=mark("With --fault: its main protection fails."))
    ] = False,
    order: common.Order = None,
    as_json: common.AsJson = False,
    output: common.ResultFile = None,
    top: common.Top = 15,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """Why: the events behind a load or an accident code, or one fault step by step."""
    from gridrel.api.network import explain
    from gridrel.report.explanation import print_explanation

    opened = common.open_model(model, data, encoding, decimal, output)
    if output and fault is not None and output.suffix.lower() == ".csv":
        raise refusal(tr("The course of a fault is not one table."), tr("Write it to a .json file."), file=str(output))
    with common.progress_bar(tr("Explaining")) as progress:
        result = explain(
            opened.network,
            load=load,
            fault=fault,
            accident=accident,
            order=order,
            stuck=stuck or (),
            relay_failure=relay_failure,
            progress=progress,
        )
    common.deliver(result, opened, as_json, output, lambda: print_explanation(result, top), table="events")
