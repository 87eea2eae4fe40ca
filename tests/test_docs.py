"""Every example in the manual runs, and prints what the page shows."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import gridrel
from gridrel.language import set_language
from gridrel.schemes.starter import reference_text

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def page_name(path):
    return path.relative_to(ROOT).as_posix()


def run_console(run, text):
    for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        if command.startswith("gridrel "):
            words = shlex.split(command, comments=True)
            ran = run(*words[1 : words.index(">") if ">" in words else None])
            assert ran.status == (2 if "error:" in example else 0), f"{command}\n{ran.err}"
            printed = " ".join((ran.out + ran.err).split())
            parts = [" ".join(part.split()) for line in shown for part in line.split("...") if part.strip("─ ")]
            assert [part for part in parts if part not in printed] == [], f"{command}\n{ran.out}{ran.err}"


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_examples(page, run, tmp_path, monkeypatch):
    """A block with a title is a file that later examples read."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    try:
        for kind, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
            if title:
                Path(title).write_text(text, encoding="utf-8")
            elif kind == "console":
                run_console(run, text)
            elif kind == "python":
                exec(compile(text, page_name(page), "exec"), names)
    finally:
        set_language("en")


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#\s]+)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page_name(page) for page in PAGES[1:] if f"({page_name(page)})" not in readme] == []


def test_the_file_reference_is_that_of_the_declared_columns():
    assert reference_text() in (ROOT / "docs" / "file-format.md").read_text(encoding="utf-8")


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in gridrel.__all__ if getattr(gridrel, name) and f"`{name}" not in text] == []


def test_the_table_of_the_330_kv_schemes_is_what_its_script_prints(capsys):
    runpy.run_path(str(ROOT / "examples" / "yard330" / "compare.py"))
    assert capsys.readouterr().out in (ROOT / "docs" / "table-logic.md").read_text(encoding="utf-8")
