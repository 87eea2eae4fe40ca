import sys
from pathlib import Path
from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.files.text import check_not_input, write_whole
from gridrel.language import mark, tr
from gridrel.problems import refusal
from gridrel.report import terminal


def command(
    model: common.Model,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help=mark("Write the diagram to an .svg file."))
    ] = None,
    schematic: Annotated[bool, typer.Option("--schematic", help=mark("Ignore the coordinates of the buses."))] = False,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """Draw the single-line diagram of a network, as SVG. Without -o it is printed."""
    from gridrel.api.draw import draw

    if output and output.suffix.lower() != ".svg":
        raise refusal(tr("A diagram is written only as SVG."), tr("Use a name that ends in .svg."), file=str(output))
    opened = common.open_model(model, data, encoding, decimal)
    network = opened.network
    if output:
        check_not_input(output, opened.files)
    diagram = draw(network, schematic=schematic)
    terminal.print_problems("warning", network.warnings, common.MOST_WARNINGS)
    for note in diagram.notes:
        terminal.say(note, stderr=True)
    if output is None:
        sys.stdout.write(diagram.svg.encode("ascii", "xmlcharrefreplace").decode() + "\n")  # right in any code page
        return
    write_whole({output: diagram.svg + "\n"})
    terminal.say(tr("Wrote {path}.", path=output))
