from pathlib import Path
from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.language import mark, tr
from gridrel.report import terminal


def command(
    model: common.Model,
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help=mark("A .yaml, .json or .xlsx file, or a folder for CSV files."))
    ],
    force: common.Force = False,
    as_json: common.AsJson = False,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """Write a model as YAML, JSON, a workbook or CSV files."""
    from gridrel.api.convert import convert

    assumptions = convert(model, target, force=force, data=data, encoding=encoding, decimal=decimal)
    if as_json:
        common.print_json({"file": str(target), "assumptions": list(assumptions)})
    else:
        terminal.say(tr("Wrote {path}.", path=str(target)))
        common.print_assumptions(assumptions)
