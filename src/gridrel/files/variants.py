"""Variants: a file that names a `base` model, and lists only its changes."""

from dataclasses import replace
from pathlib import Path

from gridrel.files.documents import read_document
from gridrel.files.merging import merged
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.language import tr
from gridrel.model.document import Document
from gridrel.problems import InputError, Problem, quote

DEEPEST_BASE = 50


def with_base(document: Document, options: ReadOptions = DEFAULTS, above: tuple[Path, ...] = ()) -> Document:
    """The document merged into its base. Rows are matched by id; a cell given replaces the base's."""
    problems: list[Problem] = []
    base_name = document.text("base", problems)
    if problems:
        raise InputError(*problems)
    sections = {name: section for name, section in document.sections.items() if name != "base"}
    if not base_name:
        return replace(document, sections=sections)
    own_path = Path(document.file or "")
    path = (own_path if own_path.is_dir() else own_path.parent) / base_name.replace("\\", "/")
    chain = (*above, own_path.resolve())

    def refuse(message: str, remedy: str) -> InputError:
        return InputError(document.problem("base", message, remedy, column="base", value=base_name))

    try:
        exists = path.exists()
    except (OSError, ValueError):
        exists = False
    if not exists:
        raise refuse(
            tr("The base model {name} is missing.", name=quote(base_name)), tr("Give its path from this file's folder.")
        )
    if path.resolve() in chain:
        circle = " -> ".join(link.name for link in (*chain[chain.index(path.resolve()) :], path))
        raise refuse(tr("The bases form a cycle: {names}.", names=circle), tr("Let one of them hold the whole model."))
    if len(chain) >= DEEPEST_BASE:
        raise refuse(
            tr("The chain of bases is over the limit of {limit}.", limit=DEEPEST_BASE), tr("Merge some of them.")
        )
    return merged(with_base(read_document(path, options), options, chain), replace(document, sections=sections))
