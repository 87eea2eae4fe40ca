from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.problems import did_you_mean, quote, refusal
from gridrel.report import terminal

_TABLES = ("loads", "system", "feeders", "contributions", "ties", "accidents", "categories")


def command(
    model: common.Model,
    order: common.Order = None,
    out_of_service: Annotated[
        list[str] | None, typer.Option(metavar="ID ...", help="Show the risk while this equipment is out.")
    ] = None,
    as_json: common.AsJson = False,
    output: common.ResultFile = None,
    table: Annotated[str, typer.Option(metavar="NAME", help=f"What a .csv file gets: {', '.join(_TABLES)}.")] = "loads",
    top: common.Top = 10,
) -> None:
    """How often and for how long each load loses supply."""
    from gridrel.api.network import assess
    from gridrel.api.reading import as_network
    from gridrel.report.assessment import print_assessment

    if table not in _TABLES:
        raise refusal(
            f"Unknown table {quote(table)}.",
            did_you_mean(table, _TABLES, f"Use one of: {', '.join(_TABLES)}."),
        )
    network = as_network(model)
    common.check_result_file(output, network.files)
    with common.progress_bar("Assessing") as progress:
        result = assess(network, order=order, out_of_service=out_of_service or (), progress=progress)
    content = result.to_dict() if output or as_json else {}
    if output and table == "system":
        common.write_result(output, content, list(result.system), [result.system])
    elif output:
        common.write_result(output, content, list(result.rows[table].columns), content[table])
    if as_json:
        common.print_json(content)
    else:
        print_assessment(result, top)
    terminal.print_problems("warning", result.warnings, common.MOST_WARNINGS)
