"""The starter model, and the reference of the columns. Both come from the declared fields."""

from typing import Any

from gridrel.files.writers import yaml_text
from gridrel.language import mark, tr
from gridrel.model import schema
from gridrel.model.document import FORMAT
from gridrel.model.fields import Field, Holds, TableSpec

_SHARED = (*schema.ELEMENT_FIELDS, *schema.FAILURE_FIELDS)

STARTER: dict[str, Any] = {
    "format": FORMAT,
    "name": mark("My feeder"),
    "settings": {"switching_h": 1},
    "types": [
        {"id": "overhead", "kind": "line", "failure_rate_per_km": 0.1, "repair_h": 4},
        {"id": "lateral_fuse", "kind": "fuse", "stuck_probability": 0.05},
    ],
    "sources": [{"id": "substation", "bus": "S"}, {"id": "neighbour", "bus": "R"}],
    "branches": [
        {"id": "main1", "type": "overhead", "from": "S", "to": "A", "length_km": 3, "from_switch": "breaker"},
        {"id": "main2", "type": "overhead", "from": "A", "to": "B", "length_km": 5, "from_switch": "disconnector"},
        {"id": "spur", "type": "overhead", "from": "A", "to": "C", "length_km": 2, "from_switch": "lateral_fuse"},
    ],
    "switches": [{"id": "tie", "kind": "disconnector", "from": "R", "to": "B", "normally_open": True}],
    "loads": [
        {"id": "village", "bus": "A", "customers": 120, "average_mw": 0.4},
        {"id": "mill", "bus": "B", "customers": 1, "average_mw": 0.9},
        {"id": "farm", "bus": "C", "customers": 4, "average_mw": 0.1},
    ],
}


def starter_tables() -> dict[str, Any]:
    return STARTER | {"name": tr(STARTER["name"])}


def default_text(field: Field) -> str:
    if field.required:
        return tr("required")
    if isinstance(field.default, float):
        return f"{field.default:g}"
    return tr(field.default_note) or ("" if field.default is None else str(field.default).lower())


def meaning_text(field: Field) -> str:
    choices = tr("One of: {names}.", names=", ".join(field.choices))
    return f"{tr(field.meaning)} {choices}" if field.choices else tr(field.meaning)


def _own_fields(spec: TableSpec) -> list[Field]:
    return [] if spec is schema.TYPES else [field for field in spec.fields if field not in _SHARED]


def _comment(heading: str, fields: list[Field] | tuple[Field, ...]) -> list[str]:
    lines = ["", f"# {heading}"]
    for field in fields:
        default = default_text(field)
        if default and not field.required:
            default = tr("default {value}", value=default)
        notes = ", ".join(filter(None, (tr(field.unit), default)))
        lines.append(f"#   {field.name}{f' ({notes})' if notes else ''}: {meaning_text(field)}")
    return lines


def starter_text() -> str:
    lines = [
        "# " + tr("A gridrel network, with illustrative data. Replace the rows with your own, then run"),
        "#   gridrel check FILE",  # not a message
        "#   gridrel assess FILE",  # not a message
        "# " + tr("Rates are per year, and times are in hours."),
        yaml_text({key: starter_tables()[key] for key in ("format", "name")}).rstrip(),
    ]
    for spec in (schema.SETTINGS, *schema.TABLES.values()):
        lines += _comment(tr(spec.meaning), _own_fields(spec))
        lines.append(yaml_text({spec.name: STARTER[spec.name]}).rstrip() if spec.name in STARTER else f"{spec.name}:")
    lines += _comment(tr("Every element may also have:"), schema.ELEMENT_FIELDS)
    lines += _comment(tr("Sources, buses, branches, switches and generators may also have:"), schema.FAILURE_FIELDS)
    return "\n".join(lines) + "\n"


def reference_text() -> str:
    """The tables of the manual's file reference, in Markdown."""
    sections = [
        (f"`{spec.name}`", tr(spec.meaning), _own_fields(spec)) for spec in (*schema.TABLES.values(), schema.SETTINGS)
    ]
    sections += [
        (tr("Columns of every element"), tr("In every table but `settings`."), list(schema.ELEMENT_FIELDS)),
        (
            tr("Failure data"),
            tr("In `sources`, `buses`, `branches`, `switches` and `generators`."),
            list(schema.FAILURE_FIELDS),
        ),
    ]
    lines = []
    for title, meaning, fields in sections:
        lines += [f"### {title}", "", meaning, ""]
        if fields:
            lines += [tr("| column | unit | default | meaning |"), "| --- | --- | --- | --- |"]
            for field in fields:
                unit = tr("0 to 1") if field.maximum == 1 else tr(field.unit)
                if field.holds is Holds.FLAG:
                    unit = "true, false"  # not a message
                lines.append(f"| `{field.name}` | {unit} | {default_text(field)} | {meaning_text(field)} |")
            lines.append("")
    return "\n".join(lines)
