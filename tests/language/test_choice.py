"""How the language is chosen."""

import ctypes
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from gridrel import InputError, compare
from gridrel.language import current, of_system, set_language, speaking

VARIABLES = ("LC_ALL", "LC_MESSAGES", "LANGUAGE", "LANG")


@pytest.fixture
def locale(monkeypatch):
    def set_only(**settings):
        for name in VARIABLES:
            monkeypatch.setenv(name, settings.get(name, ""))

    return set_only


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"LANG": "ru_RU.UTF-8"}, "ru"),
        ({"LANG": "ru_BY"}, "ru"),
        ({"LANG": "Russian_Russia.1251"}, "ru"),
        ({"LANG": "de_DE.UTF-8"}, "en"),
        ({"LANG": "tt_RU.UTF-8"}, "en"),
        ({"LANG": "rue_UA"}, "en"),
        ({"LANG": "en_US.UTF-8", "LC_MESSAGES": "ru_RU"}, "ru"),
        ({"LANG": "ru_RU", "LANGUAGE": "ru", "LC_MESSAGES": "ru_RU", "LC_ALL": "C"}, "en"),
        ({"LANG": "be_BY.UTF-8", "LANGUAGE": "be:ru:en"}, "ru"),
        ({"LANG": "ru_RU.UTF-8", "LANGUAGE": "en_GB:ru"}, "en"),
    ],
)
def test_the_locale_gives_the_language(locale, settings, expected):
    locale(**settings)
    assert of_system() == expected


@pytest.mark.parametrize(("language_id", "expected"), [(0x0419, "ru"), (0x0409, "en"), (0x0407, "en")])
def test_windows_gives_the_language_of_its_interface(locale, monkeypatch, language_id, expected):
    locale()
    kernel = SimpleNamespace(GetUserDefaultUILanguage=lambda: language_id)
    with monkeypatch.context() as windows:
        windows.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
        windows.setattr(sys, "platform", "win32")
        assert of_system() == expected


@pytest.mark.parametrize(
    "line", ["--lang ru assess", "assess --lang ru", "assess --lang=RU", "--lang en assess --lang ru"]
)
def test_the_option_stands_anywhere_and_holds_for_one_run(run, line):
    assert run(*line.split()).err.startswith("ошибка: Не указан аргумент")
    assert current() == "en"


def test_the_option_overrides_the_locale(run, locale):
    locale(LANG="ru_RU.UTF-8")
    assert run("-h").out.startswith("Использование:")
    assert run("-h", "--lang", "en").out.startswith("Usage:")


def test_after_two_dashes_the_option_is_a_file_name(run):
    assert run("check", "--", "--lang=ru").err.startswith("error: --lang=ru:")


@pytest.mark.parametrize("line", ["--lang de new", "new --lang"])
def test_an_unknown_language_is_refused(run, line):
    refused = run(*line.split())
    assert (refused.status, refused.out) == (2, "")
    assert "--lang en or --lang ru" in refused.err


def test_python_chooses_the_language():
    with speaking("en"):
        set_language("ru")
        with pytest.raises(InputError, match="Сравнивать нечего"):
            compare()
        with pytest.raises(ValueError, match="'de'"):
            set_language("de")


@pytest.mark.parametrize(("setting", "expected"), [("en_US.UTF-8", "False"), ("ru_RU.UTF-8", "True")])
def test_python_follows_the_locale_and_english_reads_no_catalogue(setting, expected):
    code = "import sys, gridrel.cli; gridrel.language.tr('Loads'); print('polib' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | {"LC_ALL": setting}, capture_output=True)
    assert done.stdout.decode().strip() == expected
