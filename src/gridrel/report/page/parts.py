"""The blocks of which a section is made. Each takes text that is already in the reader's language."""

import functools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup

from gridrel.language import tr
from gridrel.report.page.text import cleaned, joined, number, tag

ROWS_ON_SCREEN, ROWS_IN_PRINT = 15, 40  # until "Show all" is pressed; the style sheets have the same two
_PRINTED_WHOLE_UP_TO = 200
MOST_ROWS = 2_000
_LONG_WORD = re.compile(r"\S{22}")


@functools.cache
def templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=cleaned,
    )


def filled(template: str, /, **values: Any) -> Markup:
    """A template holds no words of its own: they come in `values`, translated."""
    return Markup(templates().get_template(template).render(values))


class Tile(NamedTuple):
    label: str
    figure: str
    unit: str = ""


class Written(NamedTuple):
    """A number with a text of its own."""

    value: float
    text: str


@dataclass(frozen=True)
class Column:
    """Holds text, or numbers: Written ones, or plain ones that `write` turns into text. None is an empty cell."""

    heading: str
    values: Sequence[Any]
    unit: str = ""
    write: Callable[[Any], str] = number

    @property
    def is_numeric(self) -> bool:
        return not isinstance(next((value for value in self.values if value is not None), ""), str)


def paragraph(*content: str) -> Markup:
    return tag("p", *content)


def note(text: str) -> Markup:
    return tag("p", text, class_="note")


def notice(text: str) -> Markup:
    """Something that the reader must not miss."""
    return tag("p", text, class_="notice")


def heading(text: str) -> Markup:
    return tag("h3", text)


def code(text: str) -> Markup:
    return tag("code", text)


def bullets(items: Iterable[str]) -> Markup:
    return tag("ul", *(tag("li", item) for item in items))


def facts(pairs: Iterable[tuple[str, str]]) -> Markup:
    return tag("dl", *(tag("dt", name) + tag("dd", value) for name, value in pairs), class_="facts")


def tiles(figures: Iterable[Tile]) -> Markup:
    """The main figures, in large type."""
    cells = (tag("div", tag("dt", one.label), tag("dd", tag("b", one.figure), one.unit)) for one in figures)
    return tag("dl", *cells, class_="tiles")


def figure(title: str, picture: Markup, remark: str = "") -> Markup:
    return tag("figure", tag("figcaption", title) if title else "", picture, note(remark) if remark else "")


def diagram(svg: str) -> Markup:
    """What `report.diagram.draw` drew, as a still picture."""
    return tag("div", Markup(svg), class_="view")


def side_by_side(*blocks: Markup) -> Markup:
    """For charts of width `charts.HALF`, two to a row."""
    return tag("div", *blocks, class_="pair") if blocks else Markup()


def table(
    title: str,
    columns: Sequence[Column],
    remark: str = "",
    total_rows: int = 0,
    sorts: bool = True,
    is_ranking: bool = False,
) -> Markup:
    """A table that sorts. A long one is folded. `total_rows` is for columns that are already cut short.

    Of a ranking, only the head is printed.
    """
    count = len(columns[0].values)
    if not count:
        return Markup()
    kept, total_rows = min(count, MOST_ROWS), max(total_rows, count)
    cells = zip(*(_cells(column, kept) for column in columns), strict=True)
    return filled(
        "table.html",
        title=title,
        sorts=sorts and kept > 1,
        columns=columns,
        rows=joined(Markup(f"<tr>{''.join(row)}</tr>") for row in cells),
        remark=remark,
        cut=tr("Only the first {kept:,} of {count:,} rows are included.", kept=kept, count=total_rows)
        * (kept < total_rows),
        show_all=tr("Show all {count:,} rows", count=kept) if kept > ROWS_ON_SCREEN else "",
        show_fewer=tr("Show fewer rows"),
        printed=tr("{kept:,} of {count:,} rows are printed.", kept=ROWS_IN_PRINT, count=total_rows)
        * (kept > (ROWS_IN_PRINT if is_ranking else _PRINTED_WHOLE_UP_TO)),
    )


def _has_long_word(text: str) -> bool:
    """Such a word may be broken anywhere, or it would push the table off the sheet."""
    return _LONG_WORD.search(re.sub("<[^>]*>", "", text) if isinstance(text, Markup) else text) is not None


def _cells(column: Column, count: int) -> list[str]:
    values = column.values[:count]
    if not column.is_numeric:
        texts = ("" if value is None else value for value in values)
        return [tag("td", text, class_="unbroken" if _has_long_word(text) else None) for text in texts]
    cells = (one if one is None or isinstance(one, Written) else Written(one, column.write(one)) for one in values)
    return [
        f'<td data-v="{cell.value:.15g}">{cleaned(cell.text)}</td>' if cell else "<td data-v></td>" for cell in cells
    ]
