"""The commands, as a Russian user sees them."""

import json
import re
import shlex
from pathlib import Path

import pytest
import yaml

from gridrel.cli import app
from gridrel.language import localized, localized_code, speaking, tr_count
from gridrel.report import terminal
from gridrel.report.markov_names import state_text
from gridrel.schemes import catalogue

CASES = Path(__file__).parents[1] / "cases"
MODELS = {
    "FEEDER": CASES / "network/textbook_feeder_1.yaml",
    "FUSED": CASES / "network/textbook_feeder_2.yaml",
    "PARALLEL": CASES / "network/two_parallel_lines.yaml",
    "SUBSTATION": CASES / "network/two_transformer_substation.yaml",
    "STATION": CASES / "network/power_station_ring.yaml",
    "PAIR": CASES / "markov/two_parallel_1_crew.yaml",
    "FOUNDRY": CASES / "markov/foundry.yaml",
}
REPORTS = [
    "assess SUBSTATION",
    "assess SUBSTATION --out-of-service T1",
    "assess STATION",
    "compare FEEDER FUSED",
    "explain SUBSTATION --load P2",
    "explain SUBSTATION --fault T1 --stuck QC",
    "explain STATION --accident '1G 1L'",
    "markov PAIR --time 10.5 --depth 1",
    "markov PAIR --sweep crews=1,2",
    "markov FOUNDRY --set crews=1",
    "markov SUBSTATION --load P1",
]
# Names of commands, settings and blocks, which users type or look up in JSON.
NAMES = {"assess", "crews", "depth", "top", "series", "switching", "planned", "normally_open", "from", "to"}
TEXT_KEYS = ("message", "remedy", "note", "notes", "leaves_out")


@pytest.fixture
def both(run):
    """A command line's run in English, and in Russian."""

    def run_both(line):
        arguments = [MODELS.get(word, word) for word in shlex.split(line)]
        return run(*arguments), run(*arguments, "--lang", "ru")

    return run_both


def latin_words(text):
    return set(re.findall(r"(?<![\w.])[A-Za-z][a-z_]+\b", text))


def figures(text, mark):
    return re.findall(rf"(?<![\w.])\d+{re.escape(mark)}\d+(?:e[+-]\d+)?", text)


def without_texts(content):
    if isinstance(content, dict):
        return {key: bool(value) if key in TEXT_KEYS else without_texts(value) for key, value in content.items()}
    return list(map(without_texts, content)) if isinstance(content, list) else content


@pytest.mark.parametrize("line", REPORTS)
def test_a_report_has_the_same_figures_with_commas_and_no_english(both, line):
    english, russian = both(line)
    assert (english.status, russian.status) == (0, 0)
    paths = [MODELS[word] for word in line.split() if word in MODELS]
    users_own = " ".join(f"{path.stem} {yaml.safe_load(path.read_text(encoding='utf-8'))}" for path in paths)
    assert latin_words(russian.out) - latin_words(users_own) - NAMES == set()
    # The first line is the user's name for the model.
    expected, shown = figures(english.out.partition("\n")[2], "."), figures(russian.out.partition("\n")[2], ",")
    assert expected
    assert shown == [figure.replace(".", ",") for figure in expected]


@pytest.mark.parametrize("line", [*REPORTS, "check STATION"])
def test_json_differs_only_in_its_messages(both, line):
    english, russian = both(f"{line} --json")
    assert without_texts(russian.json) == without_texts(english.json)


def test_messages_in_json_are_russian(both):
    assert "замкнутый контур" in both("check PARALLEL --json")[1].json["warnings"][0]["message"]


@pytest.mark.parametrize("line", ["assess STATION --table accidents", "explain SUBSTATION --load P2"])
def test_csv_is_the_same_in_both_languages(run, tmp_path, line):
    for language in ("en", "ru"):
        arguments = [MODELS.get(word, word) for word in line.split()]
        assert run(*arguments, "-o", tmp_path / f"{language}.csv", "--lang", language).status == 0
    assert (tmp_path / "ru.csv").read_bytes() == (tmp_path / "en.csv").read_bytes()


def test_the_textbook_figures_have_decimal_commas(both):
    # Billinton and Allan, case 1: every load has 2.2 interruptions and 6 h a year.
    assert re.search(r"SAIFI +2,200 .*\nSAIDI +6,000 ", both("assess FEEDER")[1].out)


def test_accident_codes_are_shown_and_accepted_in_russian_letters(both):
    table = both("assess STATION")[1].out
    assert "1Г 1Л" in table
    assert "1G" not in table
    assert both("explain STATION --accident '1г 1л'")[1].out.startswith("Авария 1Г 1Л:")
    assert both("explain STATION --accident '1Г 1Л' --json")[1].json["accident"] == "1G 1L"


def test_only_the_three_standard_letters_are_translated():
    with speaking("ru"):
        assert localized_code("1G 12T 1L 2TL 1R") == "1Г 12Т 1Л 2TL 1R"


def test_a_figure_survives_being_localized_twice():
    with speaking("ru"):
        assert localized(terminal.number(1.234)) == "1,234"


@pytest.mark.parametrize(
    ("count", "word"),
    [(1, "состояние"), (3, "состояния"), (5, "состояний"), (11, "состояний"), (21, "состояние"), (112, "состояний")],
)
def test_russian_counts(count, word):
    with speaking("ru"):
        assert tr_count("{count:,} state", "{count:,} states", count) == f"{count} {word}"


@pytest.mark.parametrize(
    ("state", "russian"),
    [
        ("all_up", "всё в работе"),
        ("a + b failed", "отказ a + b"),
        ("T1 planned, W2 failed, no transfer", "плановый ремонт T1, отказ W2, резерв не введён"),
    ],
)
def test_generated_states_are_worded(state, russian):
    assert state_text(state) == state
    with speaking("ru"):
        assert state_text(state) == russian


@pytest.mark.parametrize("command", ["", "markov"])
def test_help_is_russian_throughout(both, command):
    page = both(f"{command} --help")[1].out
    assert page.startswith(f"Использование: gridrel {command}")
    assert "Параметры:" in page
    assert re.findall(r"(?<![\w-])[A-Za-z][a-z]+ [a-z]{2,} [a-z]{2,}", page) == []


@pytest.mark.parametrize("command", [command.name for command in app.registered_commands])
def test_every_command_describes_itself_and_the_option(both, command):
    english, russian = both(f"{command} -h")
    assert "--lang en|ru" in english.out
    assert re.match(r" +[А-Я]", russian.out.split("\n\n")[1])


@pytest.mark.parametrize(
    ("line", "english", "russian"),
    [
        ("asses", "Did you mean 'assess'?", "Нет команды 'asses'. Возможно, имелось в виду 'assess'?"),
        ("assess", "Missing argument 'MODEL'. Try 'gridrel assess -h'", "Не указан аргумент 'MODEL'."),
        ("assess FEEDER --ordr 1", "Did you mean '--order'?", "Нет параметра --ordr."),
        ("assess FEEDER --order", "'--order' needs a value", "Для параметра '--order' нужно значение."),
        ("assess FEEDER --order two", "takes a whole number", "должно быть целое число"),
        ("assess FEEDER --top -1", "must be 0 or more", "должно быть не меньше 0."),
        ("assess FEEDER --json=1", "takes no value", "без значения"),
        ("assess FEEDER more", "Too many arguments: more.", "Лишние аргументы: more."),
        ("explain SUBSTATION --load P22", "Did you mean 'P2'?", "'P22' не найдено в loads."),
        ("markov PAIR --time -1.5", "The time -1.5 h is negative.", "Время -1,5 ч отрицательно."),
        ("markov FOUNDRY --set crews=0", "the rate is negative", "интенсивность отрицательна"),
    ],
)
def test_bad_command_lines_are_refused_in_either_language(both, line, english, russian):
    for refused, lead, words in zip(both(line), ("error: ", "ошибка: "), (english, russian), strict=True):
        assert (refused.status, refused.out) == (2, "")
        assert refused.err.startswith(lead)
        assert words in refused.err


def test_errors_and_warnings_in_a_model_are_russian(run, tmp_path):
    path = tmp_path / "model.yaml"
    text = (
        "sources: [{id: S, bus: A}]\nloads: [{id: P, bus: B}]\nbranches:\n- {id: W, from: A, to: B, failure_rate: 60.5"
    )
    path.write_text(text + "}", encoding="utf-8")
    assert "строка 4, branches 'W', repair_h: У элемента 'W' задан" in run("check", path, "--lang", "ru").err
    path.write_text(text + ", repair_h: 1}", encoding="utf-8")
    assert "Значение 60,5 необычно велико." in run("check", path, "--lang", "ru").out
    assert json.loads(run("check", path, "--lang", "ru", "--json").out)["warnings"][0]["value"] == "60.5"


@pytest.mark.parametrize("name", catalogue.templates())
def test_a_new_model_has_russian_comments_and_the_same_data(both, name):
    english, russian = (one.out for one in both(f"new {name}"))
    assert re.match("# [А-Я]", russian)
    assert yaml.safe_load(russian) | {"name": ""} == yaml.safe_load(english) | {"name": ""}
