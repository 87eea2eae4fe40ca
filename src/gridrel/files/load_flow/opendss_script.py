"""Feeds an OpenDSS script to its engine, one statement at a time.

The engine never sees the script's own text. Each statement is written anew, and only from the commands, classes and
properties named here. So it gets nothing that would start a program, load a library, draw, or touch a file.
"""

import functools
import math
import re
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from gridrel.files.load_flow.opendss_text import Parameter, expanded, located, parameters, quoted, statements
from gridrel.files.options import ReadOptions
from gridrel.files.text import read_text
from gridrel.language import mark, tr
from gridrel.model.document import Document
from gridrel.problems import InputError, did_you_mean, quote, refusal

SCRIPT_LIMIT_MB = 256  # of all that is read, a file counting each time
NESTING_LIMIT = 50
FILE_LIMIT = 20_000

_WHOLE_CLASSES = frozenset(("wiredata", "cndata", "tsdata", "linespacing", "linegeometry"))
_BRANCH = "phases enabled like faultrate pctperm repair "  # not a message
_WINDINGS = "phases like windings wdg kv kvs kva kvas conn conns "  # not a message
_SHUNT = "bus1 phases enabled like kv kw kva kvar pf "  # not a message
_CONTROL = "enabled like monitoredobj monitoredterm switchedobj switchedterm action normal state "  # not a message
_PROPERTIES = {  # not a message
    "line": _BRANCH + "bus1 bus2 length units switch linecode linetype geometry",
    "linecode": "nphases units linetype like faultrate pctperm repair",
    "transformer": _BRANCH + _WINDINGS + "bus buses xfmrcode",
    "autotrans": _BRANCH + _WINDINGS + "bus buses",
    "xfmrcode": _WINDINGS,
    "reactor": _BRANCH + "bus1 bus2",
    "capacitor": _BRANCH + "bus1 bus2",
    "vsource": "bus1 bus2 phases basekv enabled like",
    "load": _SHUNT + "xfkva allocationfactor kwh kwhdays cfactor numcust relweight",
    "generator": _SHUNT,
    "pvsystem": _SHUNT + "pmpp",
    "storage": _SHUNT + "kwrated",
    "fuse": _CONTROL,
    "relay": _CONTROL + "shots recloseintervals",
    "recloser": _CONTROL + "shots numfast",
    "swtcontrol": _CONTROL,
    "energymeter": "element terminal enabled like int_rate int_duration",
}
_KEPT = {name: frozenset(words.split()) for name, words in _PROPERTIES.items()}
# Counts outside their range crash the engine.
_LEAST_COUNTS = dict.fromkeys(("phases", "nphases", "nconds", "monitoredterm", "switchedterm", "terminal"), 1)
_LEAST_COUNTS["windings"] = 2
_LARGEST_COUNT = 100
_CABLE_PROPERTIES = ("cncable", "cncables", "tscable", "tscables")

_DUPLICATES = mark("Elements that are defined twice take both definitions ({count}): {names}.")
_MOVED = mark("Paths of another computer are looked up beside the script ({count}): {names}.")
_NO_COORDINATES = mark("Ignored: the files of coordinates that are missing ({count}): {names}.")


@functools.cache
def _property_names(kind: str) -> list[str]:
    """In their order, which positions and abbreviations follow. From an object in an engine of its own."""
    import opendssdirect

    engine = opendssdirect.NewContext()
    engine.Text.Command("new circuit.a")  # not a message
    with suppress(opendssdirect.DSSException):  # a control without its element is made all the same
        engine.Text.Command(f"new {kind}.a")  # not a message
    engine.Circuit.SetActiveClass(kind)
    engine.ActiveClass.First()
    return [name.lower() for name in engine.Element.AllPropertyNames()]


class Script:
    """Runs a script. `engine` then holds its circuit."""

    def __init__(self, engine: Any, document: Document, options: ReadOptions) -> None:
        self.engine, self.document, self.options = engine, document, options
        executive = engine.Executive
        self.commands = [executive.Command(number + 1).lower() for number in range(executive.NumCommands())]
        self.settings = [executive.Option(number + 1).lower() for number in range(executive.NumOptions())]
        self.classes = [name.lower() for name in engine.Basic.Classes()]
        self.variables: dict[str, str] = {}
        self.notes: dict[str, list[str]] = defaultdict(list)
        self.skipped: dict[str, None] = {}
        self.folder = Path()
        self.trail: list[Path] = []
        self.file_count = self.character_count = 0
        self.place: dict[str, Any] = {}
        self._clear()

    def _clear(self) -> None:
        self.spelling: dict[str, str] = {}  # of each object's name, by its class and name in lower case
        self.other_objects: Counter[str] = Counter()
        self.coordinates: dict[str, tuple[float, float]] = {}
        self.cables: set[str] = set()
        self.active = ("", "")
        self.circuit_name: str | None = None

    def run(self, path: Path) -> None:
        if path.resolve() in self.trail or len(self.trail) >= NESTING_LIMIT:
            message = tr("The scripts call each other in a circle, or over {limit} deep.", limit=NESTING_LIMIT)
            raise self._refusal(message, tr("Remove this line."))
        self.trail.append(path.resolve())
        self.folder = path.absolute().parent
        for number, line in statements(self._text(path)):
            self.place = {"file": str(path), "line": number}
            line = re.sub(r"^\s*~", "~ ", line)
            if words := parameters(line, self.variables if line.split()[0].lower() != "var" else {}):
                self._statement(words)
        self.trail.pop()

    def _text(self, path: Path) -> str:
        text = read_text(
            path, SCRIPT_LIMIT_MB, encoding=self.options.encoding, assume=self.document.assume, or_else="latin-1"
        )
        self.file_count += 1
        self.character_count += len(text)
        if self.file_count > FILE_LIMIT or self.character_count > SCRIPT_LIMIT_MB * 2**20:
            message = tr(
                "The scripts are over the limit of {files:,} files or {size} MB.",
                files=FILE_LIMIT,
                size=SCRIPT_LIMIT_MB,
            )
            raise self._refusal(message, tr("Split the model."))
        if str(path) not in self.document.files:
            self.document.files.append(str(path))
        return text

    def _refusal(self, message: str, remedy: str) -> InputError:
        return refusal(message, remedy, **self.place)

    def _send(self, *words: str) -> None:
        try:
            self.engine.Text.Command(" ".join(words).lower())  # in some locales it folds only ASCII names
        except Exception as error:  # the engine's own class of errors cannot be named without importing it
            reason = " ".join(str(error.args[-1]).split())[:300]
            raise self._refusal(tr("OpenDSS refuses this line: {reason}", reason=reason), tr("Correct it.")) from error

    def _statement(self, words: list[Parameter]) -> None:
        first, rest = words[0], words[1:]
        if first.name:  # as in Line.a.length=2
            target, _, name = first.name.rpartition(".")
            if target:
                self._select(target)
            self._edit([Parameter(name, first.text), *rest])
            return
        command = expanded(first.value, self.commands)
        target = rest[0].value if rest else ""
        if command is None:
            remedy = did_you_mean(first.value, self.commands, tr("Correct it, or start the line with ! to skip it."))
            raise self._refusal(tr("Unknown OpenDSS command {name}.", name=quote(first.value)), remedy)
        if command == "new":
            self._new(target, rest[1:])
        elif command in ("edit", "select"):
            self._select(target)
            self._edit(rest[1:] if command == "edit" else [])
        elif command in ("more", "m", "~"):
            self._edit(rest)
        elif command in ("batchedit", "enable", "disable", "open", "close"):
            self._act(command, target, rest[1:])
        elif command in ("redirect", "compile"):
            self._include(target, stays=command == "compile")
        elif command in ("clear", "clearall"):
            self._send("clear")
            self._clear()
        elif command == "var":
            self.variables |= {
                word.name.lower(): parameters(word.text, self.variables)[0].text for word in rest if word.text
            }
        elif command == "cd":
            self._change_folder(target)
        elif command == "set":
            self._set(rest)
        elif command in ("buscoords", "latlongcoords"):
            self._read_coordinates(target, is_swapped=command == "latlongcoords")
        elif command == "setbusxy":
            keys = ("bus", "x", "y")
            given = {expanded(word.name, keys) or key: word.value for word, key in zip(rest, keys, strict=False)}
            self._place_bus([given.get(key, "") for key in keys])
        elif command in ("remove", "reconductor"):  # they need a solved circuit, and change it
            message = tr("The command {name} changes the circuit, and is not supported.", name=quote(first.value))
            raise self._refusal(message, tr("Run the script in OpenDSS, use 'Save Circuit', and give the saved file."))
        else:
            self.skipped[command] = None

    def _split(self, target: str) -> tuple[str, str]:
        kind, dot, name = target.partition(".")
        kind, name = (kind.lower(), name) if dot else (self.active[0], target)
        if kind == "circuit":
            return "vsource", "source"
        if kind not in self.classes:
            remedy = did_you_mean(kind, self.classes, tr("Write the class before the name, as in Line.a."))
            raise self._refusal(tr("Unknown OpenDSS class in {name}.", name=quote(target)), remedy)
        return kind, name

    def _is_read(self, kind: str) -> bool:
        return kind in _KEPT or kind in _WHOLE_CLASSES

    def _new(self, target: str, words: list[Parameter]) -> None:
        kind, name = self.active = self._split(target)
        key = f"{kind}.{name.lower()}"
        if target.lower().startswith("circuit."):
            self._send("new", quoted(target))
            self.circuit_name = target.partition(".")[2]
        elif not self._is_read(kind):
            self.other_objects[kind] += 1
        elif key in self.spelling:
            self.notes[_DUPLICATES].append(target)
        else:
            assignments, words = self._assignments(kind, words), []
            # A control is refused without its element, which the next line may name. It is made all the same.
            is_unfinished = "switchedobj" in _KEPT.get(kind, ()) and not any("obj=" in one for one in assignments)
            with suppress(*([InputError] if is_unfinished else [])):
                self._send("new", quoted(key), *assignments)
        self.spelling.setdefault(key, name)
        self._edit(words)

    def _select(self, target: str) -> None:
        kind, name = self.active = self._split(target)
        if self._is_read(kind) and f"{kind}.{name.lower()}" not in self.spelling:
            remedy = did_you_mean(target, self.spelling, tr("Define it first."))
            raise self._refusal(tr("The script has defined no {name} so far.", name=quote(target)), remedy)

    def _edit(self, words: list[Parameter]) -> None:
        kind, name = self.active
        if self._is_read(kind) and words and (assignments := self._assignments(kind, words)):
            self._send("edit", quoted(f"{kind}.{name}"), *assignments)

    def _assignments(self, kind: str, words: list[Parameter]) -> list[str]:
        names, position, kept = _property_names(kind), -1, []
        for word in words:
            name = expanded(word.name, names) if word.name else next(iter(names[position + 1 :]), None)
            if name is None and not (word.name or word.text):
                continue
            if name is None:
                message = tr("The class {kind} has no property {name}.", kind=kind, name=quote(word.name or word.text))
                raise self._refusal(message, did_you_mean(word.name, names, tr("Correct it.")))
            position = names.index(name)
            if name in _CABLE_PROPERTIES:
                self.cables.add(".".join(self.active).lower())
            if word.text and (kind in _WHOLE_CLASSES or name in _KEPT[kind]):
                if "file=" in word.text.lower().replace(" ", ""):
                    message = tr("The values of {name} stand in another file.", name=quote(name))
                    raise self._refusal(message, tr("Write them into the script."))
                self._check_count(name, word.value)
                kept.append(f"{name}={word.text}")
        return kept

    def _check_count(self, name: str, value: str) -> None:
        least, found = _LEAST_COUNTS.get(name), re.fullmatch(r"\s*(\d{1,3})(\.0*)?\s*", value, re.ASCII)
        if least and not (found and least <= int(found[1]) <= _LARGEST_COUNT):
            remedy = tr("Use a whole number from {least} to {most}.", least=least, most=_LARGEST_COUNT)
            raise self._refusal(tr("{name} cannot be {value}.", name=name, value=quote(value)), remedy)

    def _act(self, command: str, target: str, words: list[Parameter]) -> None:
        kind, name = self._split(target)
        if not self._is_read(kind):
            return
        if command == "batchedit":
            if assignments := self._assignments(kind, words):
                self._send(command, quoted(f"{kind}.{name}"), *assignments)
            return
        if name != "*":
            self._select(target)
        self._send(command, quoted(f"{kind}.{name}"), *(word.text for word in words if command in ("open", "close")))

    def _set(self, words: list[Parameter]) -> None:
        for word in words:
            name = expanded(word.name, self.settings)
            if name == "datapath":
                self._change_folder(word.value)
            elif name in ("object", "element"):
                self._select(word.value)
            elif name in ("class", "type"):
                self.active = (word.value.lower(), "")
            elif name in ("allocationfactors", "cfactors"):
                self._send("set", f"{name}={word.text}")
            elif word.name:
                self.skipped[f"set {name or word.name}"] = None

    def _find(self, name: str) -> Path | None:
        path, is_moved = located(name, self.folder)
        if path and is_moved:
            self.notes[_MOVED].append(name)
        return path

    def _change_folder(self, name: str) -> None:
        path = self._find(name)
        if path and path.is_dir():
            self.folder = path
        else:
            self.notes[_MOVED].append(name)

    def _include(self, name: str, stays: bool) -> None:
        """After `compile`, paths go on from the compiled file's folder."""
        path = name and (self._find(name) or self._find(f"{name}.dss"))
        if not path:
            raise self._refusal(tr("The file {name} is missing.", name=quote(name)), tr("Check the path."))
        folder = self.folder
        self.run(path)
        self.folder = path.parent if stays else folder

    def _read_coordinates(self, name: str, is_swapped: bool) -> None:
        path = self._find(name)
        if not path or not path.is_file():
            self.notes[_NO_COORDINATES].append(name)
            return
        for _, line in statements(self._text(path)):
            values = [word.value for word in parameters(line, {}) if word.text][:3]
            self._place_bus([*values[:1], *values[:0:-1]] if is_swapped else values)

    def _place_bus(self, values: list[str]) -> None:
        try:
            x, y = map(float, values[1:])
        except ValueError:
            return  # a header, or a bus without a place
        if math.isfinite(x + y):
            self.coordinates[values[0].lower()] = x, y
