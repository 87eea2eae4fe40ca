"""Finds the messages in the source. `python -m tests.language.messages [PATH ...]` lists those without Russian text."""

import ast
import re
import string
import sys
from dataclasses import dataclass
from pathlib import Path

import polib

import gridrel
from gridrel.language import CATALOGUES

SOURCE = Path(gridrel.__file__).parent
_NOT_FOR_USERS = "# not a message"
_TEXTS_TAKEN = {"tr": 1, "mark": 1, "tr_count": 2}

# Quoted names, tags, LaTeX commands, CSS rules and YAML rows, attributes, styles and lists of fonts: none is prose.
_CODE = re.compile(
    r"`[^`]*`|<[^<>]*>|<\w[^<>]*$|\\[A-Za-z]+|\{(?:[^{}]|\{\})*:(?:[^{}]|\{\})*\}|[\w:-]+=\"[^\"]*\""
    r"|^(?:bold|dim) \w+$|^.*(?:serif|monospace)$"
)
_PROSE = re.compile(r"^\W*[A-Z][a-z]{2,}(?![\w.(/]\w)\b|(?<![\w.-])[A-Za-z]{2,}[,.]? (?:(?:a|\{\}) )*[a-z]{2,}\b")
_WORD = re.compile(r"(?<![\w.'-])(?!gridrel)[A-Za-z][a-z]+(?![\w=-])")
# Where even one word is read by users: the arguments of these functions by place, and keywords of any call.
_SHOWN_ARGUMENTS = {"say": (0,), "table": (0, 1), "refusal": (0, 1), "BadCellError": (0, 1), "progress_bar": (0,)}
_SHOWN_KEYWORDS = ("help", "message", "remedy", "note")
# Their arguments are patterns, keys or code.
_MATCHING = re.compile(r"re\.\w+|.*\.((start|end)swith|remove(pre|suf)fix|import_module)|cast|TypeVar|(get|has)attr")
_PROGRAMMING_ERRORS = re.compile(r"(Assertion|Attribute|Key|NotImplemented|Runtime|Type|Value)Error")


@dataclass(frozen=True)
class Message:
    text: str
    plural: str | None
    place: str


def source_files(paths=(SOURCE,)):
    return sorted(file for path in map(Path, paths) for file in ([path] if path.is_file() else path.rglob("*.py")))


def fields(template):
    """The names in a message's braces, each with its format."""
    try:
        parts = list(string.Formatter().parse(template))
    except ValueError:  # braces that are text
        return set()
    return {(name, form) for _, name, form, _ in parts if name and name.isidentifier() and " " not in form}


def _tree(file):
    return ast.parse(file.read_text(encoding="utf-8"))


def _called(node):
    return getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""


def _marked_arguments(node):
    arguments = node.args[: _TEXTS_TAKEN[_called(node)]] if _called(node) in _TEXTS_TAKEN else []
    return [argument for argument in arguments if isinstance(argument, ast.Constant)]


def _shown_docstring(file, node):
    """A command's docstring is its help. A scheme's, known by its counts, is its line in `gridrel new --list`."""
    if not isinstance(node, ast.FunctionDef) or not (text := ast.get_docstring(node)):
        return None
    if file.parent.name == "cli" and node.name == "command":
        return text
    is_scheme = file.parent.name == "schemes" and node.args.kwonlyargs and not node.args.args
    return text.partition("\n")[0] if is_scheme else None


def marked(file):
    """The messages that a file passes to `tr`, `tr_count` or `mark`, and the docstrings that users read."""
    for node in ast.walk(_tree(file)):
        if texts := [argument.value for argument in _marked_arguments(node)]:
            yield Message(texts[0], texts[1] if len(texts) > 1 else None, f"{file}:{node.lineno}")
        elif text := _shown_docstring(file, node):
            yield Message(text, None, f"{file}:{node.lineno}")
    if file.name == "catalogue.py":  # it translates the comments of the examples that it writes
        for example in sorted(file.parent.glob("examples/*.yaml")):
            for comment in re.findall("^# (.*)", example.read_text(encoding="utf-8"), re.MULTILINE):
                yield Message(comment, None, str(example))


def _never_shown(node):
    """The parts of a node that hold no text for users, whatever they look like."""
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Compare() | ast.Assert() | ast.MatchValue():
            return [node]
        case ast.Assign(targets=[ast.Name(id="__all__")]) | ast.FunctionDef(name="__repr__"):
            return [node]
        case ast.Subscript(value=value, slice=key) if ast.unparse(value) != "Annotated":
            return [key]
        case ast.Dict(keys=keys):
            return [key for key in keys if key]
        case ast.Call(func=function, args=arguments) if _MATCHING.fullmatch(ast.unparse(function)):
            return arguments[:2] if _called(node).endswith("attr") else arguments[:1]
        case ast.Call() if _PROGRAMMING_ERRORS.fullmatch(_called(node)):
            return [node]
    hints = (getattr(node, field, None) for field in ("annotation", "returns"))
    return [*_marked_arguments(node), *(hint for hint in hints if isinstance(hint, ast.Constant))]


def _literals(node):
    """The strings that an expression yields as they are."""
    match node:
        case ast.List(elts=parts) | ast.Tuple(elts=parts) | ast.BoolOp(values=parts):
            return [literal for part in parts for literal in _literals(part)]
        case ast.IfExp(body=one, orelse=other) | ast.BinOp(left=one, right=other):
            return _literals(one) + _literals(other)
        case ast.Starred(value=value):
            return _literals(value)
    return [node]


def _shown(node):
    if not isinstance(node, ast.Call):
        return []
    places = _SHOWN_ARGUMENTS.get(_called(node), ())
    if _called(node) == "table" and len(node.args) < 3:  # a table that is looked up, not printed
        places = ()
    given = [argument for place, argument in enumerate(node.args) if place in places]
    given += [keyword.value for keyword in node.keywords if keyword.arg in _SHOWN_KEYWORDS]
    return [literal for argument in given for literal in _literals(argument)]


def _text(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def unmarked(file):
    """Text that users would read in English. `# not a message` excuses a string, or an assignment that it starts."""
    source = file.read_text(encoding="utf-8")
    tree, lines = ast.parse(source), source.split("\n")
    excused, shown = set(), set()
    for node in ast.walk(tree):
        shown.update(_shown(node))
        excused.update(inner for part in _never_shown(node) for inner in ast.walk(part))
        if isinstance(node, ast.JoinedStr):
            excused.update(node.values)
        elif isinstance(node, ast.Assign | ast.AnnAssign | ast.Raise) and _NOT_FOR_USERS in lines[node.lineno - 1]:
            excused.update(ast.walk(node))
    for node in ast.walk(tree):
        if not (text := _text(node)) or node in excused:
            continue
        words = _CODE.sub(lambda code: "" if code[0][0] == "<" else "_", text)
        is_prose = _PROSE.search(words) or (node in shown and _WORD.search(words))
        if is_prose and not any(_NOT_FOR_USERS in line for line in lines[node.lineno - 1 : node.end_lineno]):
            yield Message(text, None, f"{file}:{node.lineno}")


def _at_import(node):
    yield node
    for field, value in ast.iter_fields(node):
        if field != "body" or not isinstance(node, ast.FunctionDef | ast.Lambda):
            for child in value if isinstance(value, list) else [value]:
                yield from _at_import(child) if isinstance(child, ast.AST) else ()


def misused(file):
    """Calls that translate before the language is chosen, or that leave a message's field without a value."""
    tree = _tree(file)
    early = set(_at_import(tree))
    # A dictionary may hold bare templates, which a page's script fills.
    templates = {value for node in ast.walk(tree) if isinstance(node, ast.Dict) for value in node.values}
    for node in ast.walk(tree):
        if _called(node) in ("tr", "tr_count") and (texts := [argument.value for argument in _marked_arguments(node)]):
            given = {keyword.arg for keyword in node.keywords} | ({"count"} if len(texts) > 1 else set())
            needed = {name for text in texts for name, _ in fields(text)}
            is_filled_elsewhere = None in given or (node in templates and not given)
            if node in early or (needed - given and not is_filled_elsewhere):
                yield Message(texts[0], None, f"{file}:{node.lineno}")


def russian_entries():
    return [entry for path in sorted((CATALOGUES / "ru").glob("*.po")) for entry in polib.pofile(str(path))]


if __name__ == "__main__":
    known = {entry.msgid for entry in russian_entries() if entry.translated()}
    for one in source_files(sys.argv[1:] or (SOURCE,)):
        for message in unmarked(one):
            print(f"{message.place}: not marked: {message.text[:70]!r}")
        for message in misused(one):
            print(f"{message.place}: translated at import, or lacks a value: {message.text[:70]!r}")
        for message in marked(one):
            if message.text not in known:
                print(f"{message.place}: no Russian text: {message.text!r}")
