"""The `gridrel` command. Each subcommand is one thin module, which imports its method only when it runs."""

import glob
import importlib
import io
import pkgutil
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from gridrel._version import __version__
from gridrel.cli.wording import Worded, usage_problem
from gridrel.language import LANGUAGES, mark, of_system, speaking, tr
from gridrel.problems import InputError, quote, refusal
from gridrel.report import terminal

_MOST_ERRORS = 100
_UsageError: Any = typer.BadParameter.__base__  # Typer has no public name for it


class _Group(Worded, TyperGroup):
    pass


app = typer.Typer(
    cls=_Group,
    help=mark("How often, for how long and why a load loses supply."),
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
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help=mark("Print the version."))
    ] = False,
) -> None:
    pass


class ManyValuesCommand(Worded, TyperCommand):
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


def _without_language(arguments: list[str]) -> tuple[list[str], str | None]:
    """Takes out `--lang`, wherever it stands: help and usage errors need it before Typer has read anything."""
    kept, language, remaining = [], None, iter(arguments)
    for argument in remaining:
        name, equals, value = argument.partition("=")
        if name == "--lang":
            language = value if equals else next(remaining, "")
        else:
            kept += [argument, *remaining] if argument == "--" else [argument]
    return kept, language


def _expanded(arguments: list[str]) -> list[str]:
    """Windows leaves wildcards to the program, as in `gridrel compare *.yaml`."""
    return [found for argument in arguments for found in sorted(glob.glob(argument)) or [argument]]  # noqa: PTH207


def _run(arguments: list[str]) -> int:
    try:
        status = app(arguments, prog_name="gridrel", standalone_mode=False)
    except _UsageError as error:
        if not arguments:
            print(error.format_message(), file=sys.stderr)
            return 2
        raise InputError(usage_problem(error, [str(command.name) for command in app.registered_commands])) from None
    return status if isinstance(status, int) else 0


def main(arguments: list[str] | None = None) -> None:
    """Run a command. The exit status is 0, or 2 for input that is refused."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # an id in any script, on a console of any code page
    kept, asked = _without_language(sys.argv[1:] if arguments is None else arguments)
    chosen = (of_system() if asked is None else asked).lower()
    with speaking(chosen if chosen in LANGUAGES else of_system()):
        try:
            if chosen not in LANGUAGES:
                raise refusal(tr("Unknown language {name}.", name=quote(asked)), tr("Use --lang en or --lang ru."))
            sys.exit(_run(_expanded(kept) if arguments is None and sys.platform == "win32" else kept))
        except InputError as error:
            terminal.print_problems("error", error.problems, _MOST_ERRORS)
            sys.exit(2)
