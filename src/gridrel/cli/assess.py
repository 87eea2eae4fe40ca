from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.language import mark, tr
from gridrel.report import terminal

_TABLES = ("loads", "system", "feeders", "contributions", "ties", "accidents", "categories")


def command(
    model: common.Model,
    order: common.Order = None,
    out_of_service: Annotated[
        list[str] | None, typer.Option(metavar="ID ...", help=mark("Show the risk while this equipment is out."))
    ] = None,
    as_json: common.AsJson = False,
    output: common.ResultFile = None,
    table: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help=mark("What a .csv file gets: loads, system, feeders, contributions, ties, accidents or categories."),
        ),
    ] = "loads",
    top: common.Top = 10,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """How often and for how long each load loses supply."""
    from gridrel.api.network import assess
    from gridrel.report.assessment import print_assessment

    common.check_table(table, _TABLES)
    opened = common.open_model(model, data, encoding, decimal, output)
    with common.progress_bar(tr("Assessing")) as progress:
        result = assess(opened.network, order=order, out_of_service=out_of_service or (), progress=progress)
    headers = common.empty_tables(result.rows)
    common.deliver(result, opened, as_json, output, lambda: print_assessment(result, top), table=table, tables=headers)
    terminal.print_problems("warning", result.warnings, common.MOST_WARNINGS)
