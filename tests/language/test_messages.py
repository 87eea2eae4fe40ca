"""The check for text that would stay English."""

import pytest

from tests.language import messages


@pytest.fixture
def source(tmp_path):
    def write(text, name="module.py"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize(
    "code",
    [
        'message = "The bus is dark."',
        'title = "Causes"',
        'reason = "too many states"',
        'text = f"{name} is a {kind} here"',
        'text = tr(f"No load {name}.")',
        'text = tr("No load {name}.", name="any of them")',
        'terminal.table(tr("Loads"), [tr("load"), "share"], rows)',
        'terminal.say("done" if ready else "")',
        'say(f"{count} rows")',
        'raise refusal(tr("No."), f"{name}?" + "try")',
        'def command(top: Annotated[int, Option(help="rows")]): pass',
        'page = "<h2 class=\\"wide\\">Largest causes</h2>"',
        'HINTS = {"length_km": "Is it in metres?"}',
    ],
)
def test_text_for_users_is_found(source, code):
    assert len(list(messages.unmarked(source(code)))) == 1


@pytest.mark.parametrize(
    "code",
    [
        'def f():\n    """Words for programmers."""',
        'text = tr("No load {name}.", name=row["Load name"])',
        'text = tr_count("{count} open tie", "{count} open ties", 2)',
        '__all__ = ["Network"]',
        'Result = TypeVar("Result")',
        'def f(network: "Network") -> "Rows": pass',
        'same = failure == "short circuit"',
        'HOMES = {"Network": "model.network"}',
        'found = re.match("no such file", text)',
        'raise ValueError("Callers pass sorted keys.")',
        'style = "bold red"',
        'shape = f"<path class=\\"bus open\\" d=\\"{path}\\"/>"',
        'formula = r"\\quad \\text{{{}}}"',
        'terminal.say(f"gridrel {version}")',
        'rows = document.table("loads", problems)',
        'head = "digraph states {"  # not a message',
        'NAMES = (  # not a message\n    "short circuit",\n)',
    ],
)
def test_other_text_is_left_alone(source, code):
    assert list(messages.unmarked(source(code))) == []


def test_only_the_docstring_of_a_command_is_a_message(source):
    code = 'def command():\n    """Draw it.\n\n    In full.\n    """\ndef helper():\n    """Not shown."""'
    assert [message.text for message in messages.marked(source(code, "cli/draw.py"))] == ["Draw it.\n\nIn full."]
    assert list(messages.marked(source(code, "report/draw.py"))) == []


@pytest.mark.parametrize(
    ("code", "count"),
    [
        ('TITLE = tr("Loads")', 1),
        ('def f(title=tr("Loads")): pass', 1),
        ('def f(): return tr("No load {name}.")', 1),
        ('def f(): return tr("No load {name}.", id=1)', 1),
        ('def f(): return tr("No load {name}.", **row)', 0),
        ('def f(): return tr("Add one: {id: grid}.")', 0),
        ('def f(): return tr_count("{count} tie", "{count} ties", 2)', 0),
    ],
)
def test_early_and_unfilled_messages_are_found(source, code, count):
    assert len(list(messages.misused(source(code)))) == count
