"""Dates and times in a log. Whether 03/04 is in March or in April is never guessed."""

import re
from collections.abc import Iterable
from datetime import datetime

from gridrel.language import tr
from gridrel.model.cells import BadCellError
from gridrel.problems import quote

DAY_FIRST, MONTH_FIRST = DATE_ORDERS = ("day-first", "month-first")
_CLOCK = r"(?:,?[ T]+(\d{1,2}):(\d\d)(?::(\d\d))? *([AaPp][Mm])?)?"
_YEAR_LAST = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4})" + _CLOCK, re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[./-](\d{1,2})[./-](\d{1,2})" + _CLOCK, re.ASCII)
_NAMED_MONTH = re.compile(r"(\d{1,2})[ .-]+([^\W\d]{3})[^\W\d]*[ .,-]+(\d{4})")
_MONTHS = (  # not a message
    "jan feb mar apr may jun jul aug sep oct nov dec янв фев мар апр мая июн июл авг сен окт ноя дек"
)


def _with_month_number(text: str) -> str:
    found, months = _NAMED_MONTH.match(text), _MONTHS.split()
    if not found or found[2].lower() not in months:
        return text
    return f"{found[3]}-{months.index(found[2].lower()) % 12 + 1}-{found[1]}{text[found.end() :]}"


def evident_order(cells: Iterable[str]) -> str | None:
    """The order that a number above 12 shows, if the cells agree in it."""
    pairs = [(int(found[1]), int(found[2])) for cell in cells if (found := _YEAR_LAST.fullmatch(cell))]
    orders = {DAY_FIRST if first > 12 else MONTH_FIRST for first, second in pairs if max(first, second) > 12}
    return orders.pop() if len(orders) == 1 else None


def is_ambiguous(text: str) -> bool:
    found = _YEAR_LAST.fullmatch(text)
    return found is not None and int(found[1]) != int(found[2])


def parse_moment(text: str, order: str | None) -> datetime:
    """Raises BadCellError. A date alone is the start of that day."""
    try:
        if found := _YEAR_FIRST.fullmatch(_with_month_number(text)):
            year, month, day = map(int, found.groups()[:3])
        elif found := _YEAR_LAST.fullmatch(text):
            day, month, year = map(int, found.groups()[:3])
            day, month = (month, day) if order == MONTH_FIRST else (day, month)
        else:
            return datetime.fromisoformat(text if "-" in text else "")
        hour, minute, second = (int(part or 0) for part in found.groups()[3:6])
        if found[7]:
            hour = hour % 12 + 12 * (found[7].lower() == "pm") if 1 <= hour <= 12 else 99
        if (hour, minute, second) == (24, 0, 0):
            return datetime.fromordinal(datetime(year, month, day).toordinal() + 1)
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        message = tr("{text} is no date and time.", text=quote(text))
        raise BadCellError(message, tr("Write it as 2025-03-31 14:30, with a year of four digits.")) from None
