"""All that `gridrel new` can write."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridrel import schemes
from gridrel.files.trees import read_yaml
from gridrel.files.writers import yaml_text
from gridrel.model.network import Network
from gridrel.problems import did_you_mean, quote, refusal
from gridrel.schemes import starter
from gridrel.schemes.plant import plant_switchboard

_EXAMPLES = Path(__file__).with_name("examples")
_ILLUSTRATIVE = "The equipment data is illustrative: replace it with your own."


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
    text = path.read_text(encoding="utf-8")
    model = Model(text, lambda: Network.from_document(read_yaml(path)).to_dict())
    return Template(text.partition("\n")[0].removeprefix("# "), {}, lambda: model)


def _scheme(function: Callable[..., Network | str]) -> Template:
    summary = (inspect.getdoc(function) or "").partition("\n")[0]

    def build(**counts: int) -> Model:
        made = function(**counts)
        if isinstance(made, str):
            return Model(made, None)
        return Model(yaml_text(made.to_dict(), f"{summary}\n{_ILLUSTRATIVE}"), made.to_dict)

    return Template(summary, {name: one.default for name, one in inspect.signature(function).parameters.items()}, build)


def templates() -> dict[str, Template]:
    first = Template(
        "A small feeder, with every column explained.", {}, lambda: Model(starter.starter_text(), starter.STARTER.copy)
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
        raise refusal(
            f"Unknown model {quote(name)}.", f"{did_you_mean(name, known)} 'gridrel new --list' shows them all.".strip()
        )
    counts = {}
    for assignment in assignments:
        key, _, value = map(str.strip, assignment.partition("="))
        if key not in template.counts:
            remedy = f"It has: {', '.join(template.counts)}." if template.counts else "It has none."
            raise refusal(f"{name} has no parameter {quote(key)}.", remedy)
        if not (value.isascii() and value.isdigit() and len(value) < 10):
            raise refusal(f"{quote(assignment)} gives no count.", f"Write it as {key}={template.counts[key]}.")
        counts[key] = int(value)
    return template.build(**counts)
