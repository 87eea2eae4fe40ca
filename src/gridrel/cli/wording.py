"""Help pages and usage errors in the current language. Typer has them only in English."""

import inspect
import re
from typing import Any

from gridrel.language import mark, tr
from gridrel.problems import Problem, did_you_mean, quote

# What Typer says, in the versions with and without Click, and what is said instead. The first match counts.
_INVALID = "Invalid value for (?P<name>.+?): .*"  # not a message
_USAGE_ERRORS = {
    r"No such command (?P<name>'.*?'|\".*?\")\.": mark("No such command {name}."),
    r"No such option:? '?(?P<name>[^\s']+)": mark("No such option: {name}."),
    r"Missing command": mark("Missing command."),
    r"Missing argument (?P<name>.+)\.": mark("Missing argument {name}."),
    r"Missing option (?P<name>.+?')\.": mark("Missing option {name}."),
    r"Option (?P<name>\S+) requires": mark("The option {name} needs a value."),
    r"Option (?P<name>\S+) does not take": mark("The option {name} takes no value."),
    r"Got unexpected extra argument\S* \((?P<name>.*)\)": mark("Too many arguments: {name}."),
    _INVALID + r"(?:or equal to |range x>=)(?<!less than or equal to )(?P<limit>[-\d.]*\d)": mark(
        "The option {name} must be {limit} or more."
    ),
    _INVALID + r"(?:or equal to |range x<=)(?P<limit>[-\d.]*\d)": mark("The option {name} must be {limit} or less."),
    _INVALID + r"valid int": mark("The option {name} takes a whole number."),
    _INVALID + r"valid (?:number|float)": mark("The option {name} takes a number, such as 0.5."),
    r"Invalid value for (?P<name>.+?): (?P<reason>.*)": mark("Invalid value for {name}: {reason}"),
}


class Worded:
    """Gives a command, or the group of commands, its help page."""

    def format_help(self: Any, ctx: Any, formatter: Any) -> None:
        arguments = [param for param in self.params if param.param_type_name == "argument"]
        options = [param for param in self.params if param.param_type_name == "option" and not param.hidden]
        commands = getattr(self, "commands", {})
        pieces = [tr("COMMAND")] if commands else [_argument_name(argument) for argument in arguments]
        formatter.write_usage(ctx.command_path, " ".join([*pieces, tr("[OPTIONS]")]), prefix=tr("Usage:") + " ")
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(_description(self))
        sections = {
            tr("Arguments"): [(_argument_name(argument), _meaning(argument)) for argument in arguments],
            tr("Options"): [
                *((option.get_help_record(ctx)[0], _meaning(option)) for option in options),
                ("--lang en|ru", tr("The language. Without it, that of the system.")),
                ("-h, --help", tr("Show this message and exit.")),
            ],
            tr("Commands"): [(name, _description(command).partition("\n\n")[0]) for name, command in commands.items()],
        }
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)


def _description(command: Any) -> str:
    return tr(inspect.cleandoc(command.help or ""))


def _argument_name(argument: Any) -> str:
    return str(argument.metavar or argument.name.upper())


def _meaning(param: Any) -> str:
    text = tr(param.help or "")
    if param.required and param.param_type_name == "option":
        return f"{text}  {tr('[required]')}"
    if param.show_default and type(param.default) in (str, int, float):
        return f"{text}  {tr('[default: {value}]', value=str(param.default))}"
    return text


def usage_problem(error: Any, commands: list[str]) -> Problem:
    """Typer's complaint about a command line, with a remedy."""
    message, values = error.format_message(), {}
    for pattern, template in _USAGE_ERRORS.items():
        if found := re.match(pattern, message, re.DOTALL):
            values = found.groupdict()
            message = tr(template, **values)
            break
    near = getattr(error, "possibilities", None) or ()
    if error.format_message().startswith("No such command"):
        near = commands
    see_help = f"{error.ctx.command_path if error.ctx else 'gridrel'} -h"
    remedy = did_you_mean(
        values.get("name", "").strip("'"), near, tr("Try {command} for help.", command=quote(see_help))
    )
    return Problem(message=message, remedy=remedy)
