"""The language of all that users read. Messages are written in English, and looked up in `locale/<code>/*.po`."""

import functools
import os
import re
import string
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "ru")
CATALOGUES = Path(__file__).with_name("locale")
_CODE_LETTERS = {"G": "Г", "T": "Т", "L": "Л"}


def of_system() -> str:
    """The language that the locale asks for. It is English where that is none of LANGUAGES."""
    for variable in ("LC_ALL", "LC_MESSAGES", "LANGUAGE", "LANG"):
        if setting := os.environ.get(variable):
            # LANGUAGE is a list, in order of preference; Windows writes Russian_Russia.1251.
            wanted = re.findall(r"(?:^|:)(en|ru)(?:glish|ssian)?(?![a-z])", setting.lower())
            return str(wanted[0]) if wanted else "en"
    return _of_windows()


def _of_windows() -> str:
    if sys.platform == "win32":
        import ctypes
        import locale

        if locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "").startswith("ru_"):
            return "ru"
    return "en"


_chosen = [of_system()]


def current() -> str:
    return _chosen[-1]


def set_language(language: str) -> None:
    """Word all later errors, warnings and reports in English ("en") or Russian ("ru"). The locale gives the default."""
    if language not in LANGUAGES:
        raise ValueError(f"The language must be one of {LANGUAGES}, not {language!r}.")
    _chosen[-1] = language


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Word messages in `language` while the block runs."""
    _chosen.append(language)
    try:
        yield
    finally:
        _chosen.pop()


def mark(template: str) -> str:
    """Name a constant as a message. It is translated where it is used, by `tr`."""
    return template


def tr(template: str, /, **values: Any) -> str:
    """A message in the current language, with `values` put into its braces. Without values, braces are text."""
    forms = _catalogue(current()).get(template)
    return _filled(forms[0] if forms else template, values)


def tr_count(one: str, many: str, count: int, /, **values: Any) -> str:
    """A message whose wording depends on `count`, which it may show as `{count}`."""
    forms = _catalogue(current()).get(one)
    template = forms[_russian_form(count)] if forms else one if count == 1 else many
    return _filled(template, {"count": count, **values})


class _Localized(str):
    """Keeps a second call of `localized` from taking a decimal comma for a separator of thousands."""


def localized(figure: str) -> str:
    """A formatted number, with the separators of the current language."""
    if current() == "en" or isinstance(figure, _Localized):
        return figure
    return _Localized(figure.replace(",", "\u00a0").replace(".", ","))


def localized_code(code: str) -> str:
    """An accident code as it is shown: 1T 1L is 1Т 1Л in Russian."""
    if current() == "en":
        return code
    return re.sub(r"(?<!\S)(\d+)([GTL])(?!\S)", lambda part: part[1] + _CODE_LETTERS[part[2]], code)


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return text if isinstance(value, str) else localized(text) if hasattr(value, "__float__") else text


def _filled(template: str, values: dict[str, Any]) -> str:
    if not values:
        return template
    return template.format_map(values) if current() == "en" else _Formatter().vformat(template, (), values)


def _russian_form(count: int) -> int:
    if count % 100 // 10 == 1:
        return 2
    return 0 if count % 10 == 1 else 1 if 2 <= count % 10 <= 4 else 2


@functools.cache
def _catalogue(language: str) -> dict[str, list[str]]:
    if language == "en":
        return {}
    import polib

    return {
        entry.msgid: [form for _, form in sorted(entry.msgstr_plural.items())] or [entry.msgstr]
        for path in sorted((CATALOGUES / language).glob("*.po"))
        for entry in polib.pofile(str(path)).translated_entries()
    }
