"""All that `gridrel new` can write."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridrel import schemes
from gridrel.files.trees import read_yaml
from gridrel.files.writers import yaml_text
from gridrel.language import mark, tr
from gridrel.model.network import Network
from gridrel.problems import did_you_mean, quote, refusal
from gridrel.schemes import starter
from gridrel.schemes.plant import plant_switchboard

_EXAMPLES = Path(__file__).with_name("examples")
_ILLUSTRATIVE = mark("The equipment data is illustrative: replace it with your own.")


@dataclass(frozen=True)
class Model:
    yaml: str  # with its comments
    tables: Callable[[], dict[str, Any]] | None  # for the other formats; None if it is written only as YAML


@dataclass(frozen=True)
class Template:
    summary: str
    counts: dict[str, int]  # the parameters, with their defaults
    build: Callable[..., Model]


def _example(path: Path) -> Template:
    lines = path.read_text(encoding="utf-8").split("\n")
    text = "\n".join(f"# {tr(line[2:])}" if line.startswith("# ") else line for line in lines)
    model = Model(text, lambda: Network.from_document(read_yaml(path)).to_dict())
    return Template(text.partition("\n")[0].removeprefix("# "), {}, lambda: model)


def _scheme(function: Callable[..., Network | str]) -> Template:
    summary = tr((inspect.getdoc(function) or "").partition("\n")[0])

    def build(**counts: int) -> Model:
        made = function(**counts)
        if isinstance(made, str):
            return Model(made, None)
        return Model(yaml_text(made.to_dict(), f"{summary}\n{tr(_ILLUSTRATIVE)}"), made.to_dict)

    return Template(summary, {name: one.default for name, one in inspect.signature(function).parameters.items()}, build)


def templates() -> dict[str, Template]:
    first = Template(
        tr("A small feeder, with every column explained."),
        {},
        lambda: Model(starter.starter_text(), starter.starter_tables),
    )
    functions = [getattr(schemes, name) for name in schemes.__all__] + [plant_switchboard]
    return (
        {"starter": first}
        | {path.stem: _example(path) for path in sorted(_EXAMPLES.glob("*.yaml"))}
        | {function.__name__.replace("_", "-"): _scheme(function) for function in functions}
    )


def build(name: str, assignments: list[str]) -> Model:
    """`assignments` are NAME=COUNT."""
    known = templates()
    template = known.get(name.lower().replace("_", "-"))
    if template is None:
        remedy = did_you_mean(name, known) + " " + tr("'gridrel new --list' shows them all.")
        raise refusal(tr("Unknown model {name}.", name=quote(name)), remedy.strip())
    counts = {}
    for assignment in assignments:
        key, _, value = map(str.strip, assignment.partition("="))
        if key not in template.counts:
            remedy = tr("It has: {names}.", names=", ".join(template.counts)) if template.counts else tr("It has none.")
            raise refusal(tr("{name} has no parameter {key}.", name=name, key=quote(key)), remedy)
        if not (value.isascii() and value.isdigit() and len(value) < 10):
            raise refusal(
                tr("{assignment} gives no count.", assignment=quote(assignment)),
                tr("Write it as {key}={count}.", key=key, count=template.counts[key]),
            )
        counts[key] = int(value)
    return template.build(**counts)
