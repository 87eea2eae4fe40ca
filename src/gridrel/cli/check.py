from pathlib import Path

import typer

from gridrel.cli import common
from gridrel.language import tr, tr_count
from gridrel.problems import InputError, Problem
from gridrel.report import terminal

_MOST_SHOWN = 200


def command(
    model: common.Model,
    as_json: common.AsJson = False,
    output: common.ResultFile = None,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """Find every error in a model, and what is probably not meant."""
    from gridrel.api.network import check

    errors: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    assumptions: tuple[str, ...] = ()
    try:
        opened = common.open_model(model, data, encoding, decimal)
        warnings, assumptions, inputs = check(opened.model), opened.assumptions, opened.files
    except InputError as error:
        errors = error.problems
        inputs = tuple({str(model), *(problem.file for problem in errors if problem.file)})
    content = {
        "ok": not errors,
        "errors": [one.to_dict() for one in errors],
        "warnings": [one.to_dict() for one in warnings],
        "assumptions": list(assumptions),
    }
    if output:
        common.check_result_file(output, [*inputs, *filter(None, [data])])
        if errors and output.exists():  # the reading stopped early, so this may be a file that the model names
            _refuse_replacing(output, errors)
        common.write_result(output, content, "errors" if errors else "warnings")
    if as_json:
        common.print_json(content)
    elif errors:
        terminal.print_problems("error", errors, _MOST_SHOWN)
        terminal.say(
            tr_count("{model}: {count:,} error.", "{model}: {count:,} errors.", len(errors), model=str(model)),
            stderr=True,
        )
    else:
        terminal.print_problems("warning", warnings, _MOST_SHOWN, stderr=False)
        terminal.say(
            tr_count(
                "{model}: no errors, {count:,} warning.",
                "{model}: no errors, {count:,} warnings.",
                len(warnings),
                model=str(model),
            )
        )
        common.print_assumptions(assumptions)
    if errors:
        raise typer.Exit(2)


def _refuse_replacing(output: Path, errors: tuple[Problem, ...]) -> None:
    message = tr("The file exists, and a model with errors does not show whether it is one of its inputs.")
    raise InputError(*errors, Problem(message=message, remedy=tr("Choose another name."), file=str(output)))
