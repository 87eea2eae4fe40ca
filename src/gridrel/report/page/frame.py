"""What every page has: the title, the contents, and at the end the basis of the results."""

import base64
import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from markupsafe import Markup

from gridrel._version import __version__
from gridrel.language import current, tr
from gridrel.report.page import parts


@dataclass(frozen=True)
class Section:
    """One with no content is left out."""

    title: str
    blocks: Sequence[Markup]


@dataclass(frozen=True, kw_only=True)
class Basis:
    """What the results rest on."""

    inputs: Sequence[Markup]
    assumptions: Sequence[str]
    not_checked: Sequence[str]
    hashes: Sequence[tuple[str, str]]  # each model's name and hash
    warnings: Sequence[str] = ()


@functools.cache
def static(name: str) -> Markup:
    return Markup(Path(__file__).with_name("static").joinpath(name).read_text(encoding="utf-8"))


def render(title: str, method: str, sections: Sequence[Section], basis: Basis) -> str:
    """The whole page. The first section is the answer."""
    sections = [section for section in (*sections, *_closing(basis)) if any(section.blocks)]
    script = static("tables.js") + static("view.js") + static("panels.js") + static("explorer.js")
    return str(
        parts.filled(
            "page.html",
            language=current(),
            title=title,
            method=method,
            sections=sections,
            contents=tr("Contents"),
            signatures=(tr("Prepared by"), tr("Checked by"), tr("Date")),
            version=__version__,
            short_hashes=" ".join(digest[:12] for _, digest in basis.hashes[:4]),
            style=static("page.css") + static("print.css"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )


def _closing(basis: Basis) -> list[Section]:
    record = [(tr("Program"), f"gridrel {__version__}")]
    record += [(tr("SHA-256 of {name}", name=name), parts.code(digest)) for name, digest in basis.hashes]
    return [
        Section(tr("Warnings"), [parts.bullets(basis.warnings)] if basis.warnings else []),
        Section(tr("Inputs"), basis.inputs),
        Section(
            tr("Assumptions and limits"),
            [
                parts.heading(tr("Assumptions")),
                parts.bullets(basis.assumptions),
                parts.heading(tr("What the method does not check")),
                parts.bullets(basis.not_checked),
            ],
        ),
        Section(
            tr("Version and hash"),
            [
                parts.facts(record),
                parts.note(tr("The hash is of the model's data. The file's format and comments do not change it.")),
            ],
        ),
    ]
