"""The `gridrel` command. Each subcommand is one thin module, which imports its method only when it runs."""

import importlib
import io
import pkgutil
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from gridrel._version import __version__
from gridrel.problems import InputError
from gridrel.report import terminal

_MOST_ERRORS = 100

app = typer.Typer(
    help="How often, for how long and why a load loses supply.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gridrel {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


class ManyValuesCommand(TyperCommand):
    """Lets an option whose metavar ends in '...' take several values, as in `--out-of-service T1 W2`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        greedy = {name for param in self.params if (param.metavar or "").endswith("...") for name in param.opts}
        spread, option, taken = [], None, 0
        for argument in args:
            if argument.startswith("-") and (option is None or taken):
                option, taken = argument if argument in greedy else None, 0
            elif option:
                spread += [option] if taken else []
                taken += 1
            spread.append(argument)
        return super().parse_args(ctx, spread)


for _module in pkgutil.iter_modules(__path__):
    _command = getattr(importlib.import_module(f"{__name__}.{_module.name}"), "command", None)
    if _command:
        app.command(_module.name, cls=ManyValuesCommand)(_command)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. The exit status is 0, or 2 for input that is refused."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # an id in any script, on a console of any code page
    try:
        app(arguments, prog_name="gridrel")
    except InputError as error:
        terminal.print_problems("error", error.problems, _MOST_ERRORS)
        sys.exit(2)
