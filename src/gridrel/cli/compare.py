from pathlib import Path
from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.report import terminal


def command(
    models: Annotated[
        list[Path], typer.Argument(metavar="A B ...", help="Two or more models. Ratios are to the first.")
    ],
    order: common.Order = None,
    as_json: common.AsJson = False,
    output: common.ResultFile = None,
    top: common.Top = 10,
) -> None:
    """Indices, loads and accident codes of several schemes side by side."""
    from gridrel.api.network import compare
    from gridrel.api.reading import as_network
    from gridrel.report.comparison import print_comparison

    networks = [as_network(model) for model in models]
    common.check_result_file(output, [file for network in networks for file in network.files])
    with common.progress_bar("Assessing") as progress:
        result = compare(*networks, order=order, progress=progress)
    if output:
        rows = (
            {
                "table": table,
                "subject": line.subject,
                "figure": line.figure,
                "model": name,
                "value": value,
                "ratio": ratio,
            }
            for table, lines in result.lines.items()
            for line in lines
            for name, value, ratio in zip(result.names, line.values, line.ratios, strict=True)
        )
        common.write_result(output, result.to_dict(), ("table", "subject", "figure", "model", "value", "ratio"), rows)
    if as_json:
        common.print_json(result.to_dict())
    else:
        print_comparison(result, top)
    for one in result.assessments:
        terminal.print_problems("warning", one.warnings, common.MOST_WARNINGS)
