import typer

from gridrel.cli import common
from gridrel.problems import InputError, Problem
from gridrel.report import terminal

_MOST_SHOWN = 200


def command(model: common.Model, as_json: common.AsJson = False) -> None:
    """Find every error in a model, and what is probably not meant."""
    from gridrel.api.network import check

    errors: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    try:
        warnings = check(model)
    except InputError as error:
        errors = error.problems
    if as_json:
        found = {"errors": [one.to_dict() for one in errors], "warnings": [one.to_dict() for one in warnings]}
        common.print_json({"ok": not errors} | found)
    else:
        terminal.print_problems("error", errors, _MOST_SHOWN)
        terminal.print_problems("warning", warnings, _MOST_SHOWN, stderr=False)
        kind, count = ("error", len(errors)) if errors else ("warning", len(warnings))
        counted = f"{count:,} {kind}{'' if count == 1 else 's'}"
        terminal.say(f"{model}: {counted}." if errors else f"{model}: no errors, {counted}.", stderr=bool(errors))
    if errors:
        raise typer.Exit(2)
