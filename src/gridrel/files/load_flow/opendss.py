"""An OpenDSS circuit as a draft."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridrel.files.load_flow import typical
from gridrel.files.load_flow.data import KM_PER_UNIT
from gridrel.files.load_flow.draft import Draft, End, Item, tidy
from gridrel.files.load_flow.opendss_banks import join_banks
from gridrel.files.load_flow.opendss_script import Script
from gridrel.files.options import ReadOptions
from gridrel.language import mark, tr
from gridrel.model.document import Document
from gridrel.problems import refusal

_PROTECTION = {"relay": "breaker", "recloser": "recloser", "fuse": "fuse"}
_RATINGS = {"generator": "kw", "pvsystem": "pmpp", "storage": "kwrated"}
_FAILURE_PROPERTIES = frozenset(("faultrate", "pctperm", "repair"))
_LONG_UNITS = ("km", "mi", "kft")  # for which OpenDSS's default of 0.1 faults a unit is a plausible rate

_STATED = mark("Failure data is taken from the script, with OpenDSS's defaults for the rest, for ({count}): {names}.")
_DEFAULT = mark(
    "OpenDSS's defaults (faultrate = 0.1 a year and unit of length, pctperm = 20, repair = 3 h) are assumed for "
    "({count}): {names}."
)
_DEFAULT_SERIES = mark(
    "OpenDSS's defaults (faultrate = 0.0005 a year, pctperm = 100, repair = 3 h) are assumed for ({count}): {names}."
)
_SOUND = mark("As in OpenDSS, transformers without pctperm never fail ({count}): {names}.")
_NO_REPAIR = mark("Transformers that fail, and have no repair time, get the typical one ({count}): {names}.")
_SHORT_UNIT = mark("Ignored: OpenDSS's default of 0.1 faults a year for each foot or metre of ({count}): {names}.")
_REPAIR = mark("The repair time is taken from the script for ({count}): {names}.")
_LINE_CODES = mark("Ignored, as in OpenDSS: the failure data of line codes ({count}): {names}.")
_SHUNTS = mark("Ignored: shunt capacitors and reactors, and what has all its ends on one bus ({count}): {names}.")
_DISABLED_TIES = mark("Disabled three-phase switches are taken as ties ({count}): {names}.")
_DISABLED = mark("Disabled elements are out of service ({count}): {names}.")
_PARTLY_OPEN = mark("Terminals with only some conductors open are taken as closed ({count}): {names}.")
_IDLE_CONTROLS = mark(
    "Ignored: the protection and switch controls that are disabled, or on no branch ({count}): {names}."
)
_INVERTERS = mark("Solar and storage units are taken to feed no fault current ({count}): {names}.")
_WEIGHTS = mark("Ignored: relweight of the loads ({count}): {names}.")
_UPSTREAM = mark("Ignored: int_rate and int_duration of the meters ({count}): {names}. Give the source a failure rate.")
_NEGATIVE = mark("A negative power is taken as 0 for ({count}): {names}.")


def opendss_draft(path: Path, options: ReadOptions) -> Draft:
    try:
        import opendssdirect
    except ImportError as error:
        message = tr("Reading this file needs the package {name}, which is not installed.", name="OpenDSSDirect.py")
        remedy = tr("Install it with: {command}", command='pip install "gridrel[opendss]"')  # not a message
        raise refusal(message, remedy, file=str(path)) from error
    with _confined(opendssdirect.Basic):
        # In an engine of its own: a circuit that the caller has open stays as it is.
        script = Script(opendssdirect.NewContext(), Document(file=str(path)), options)
        script.run(path)
        if script.circuit_name is None:
            remedy = tr("Name the master file, which has 'New Circuit'.")
            raise refusal(tr("The script defines no circuit."), remedy, file=str(path))
        return _Reader(script).read()


@contextmanager
def _confined(basic: Any) -> Iterator[None]:
    """A new engine would move the whole process to another folder, and might show its errors in a window."""
    usual = {switch: switch() for switch in (basic.AllowChangeDir, basic.AllowForms)}
    try:
        for switch in usual:
            switch(False)
        yield
    finally:
        for switch, value in usual.items():
            switch(value)


@dataclass(frozen=True)
class _Element:
    """The engine's active element."""

    kind: str
    name: str
    stated: frozenset[str]  # the properties that the script has set

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.name.lower()}"


class _Reader:
    def __init__(self, script: Script) -> None:
        self.script, self.engine, self.notes = script, script.engine, script.notes
        self.draft = Draft(script.document, script.circuit_name or "")
        self.phases: dict[End, frozenset[str]] = {}
        self.winding_kv: dict[End, float] = {}
        self.controls: dict[str, list[tuple[int, Item]]] = defaultdict(list)  # by element, with the terminal

    def read(self) -> Draft:
        for element in self._elements(*_PROTECTION, "swtcontrol"):
            self._read_control(element)
        codes = {}
        for element in self._elements("linecode"):
            codes[element.name.lower()] = self._text("units")
            self.notes[_LINE_CODES] += [element.name] if element.stated & _FAILURE_PROPERTIES else []
        for element in self._elements("line", "transformer", "autotrans", "reactor", "capacitor"):
            self._read_branch(element, codes)
        for element in self._elements("vsource", "load", *_RATINGS):
            self._read_shunt(element)
        self.notes[_UPSTREAM] += [meter.name for meter in self._elements("energymeter") if self._number("int_rate")]
        self.notes[_IDLE_CONTROLS] += [item.name for controls in self.controls.values() for _, item in controls]
        self.draft.wants_protection = not any(item.get("kind") in _PROTECTION.values() for item in self.draft.items)
        self._add_buses()
        for sentence, names in self.notes.items():
            self.draft.note(sentence, names)
        join_banks(self.draft, self.phases, {item.get("bus") for item in self.draft.items})
        for item in self.draft.of("switches"):
            if item.ends:
                item.cells["from"], item.cells["to"], item.ends = item.ends[0].bus, item.ends[1].bus, []
        self._note_the_rest()
        return self.draft

    def _elements(self, *kinds: str) -> Iterator[_Element]:
        """Each is the engine's active element while it is yielded."""
        for kind in kinds:
            self.engine.Circuit.SetActiveClass(kind)
            more = self.engine.ActiveClass.First()  # unlike the lists of each class, this one has the disabled too
            while more:
                name = self.engine.ActiveClass.Name()
                stated = frozenset(key.lower() for key in json.loads(self.engine.Element.ToJSON(), strict=False))
                yield _Element(kind, self.script.spelling.get(f"{kind}.{name}", name), stated)
                more = self.engine.ActiveClass.Next()

    def _text(self, name: str) -> str:
        return str(self.engine.Properties.Value(name)).lower()

    def _number(self, name: str) -> float:
        text = self._text(name)
        return float(text) if text.strip("-") else float("nan")

    def _item(self, table: str, element: _Element, **cells: Any) -> Item:
        return Item(table, element.name, f"{element.kind}.{element.name}", cells)

    def _is_open(self, element: _Element, terminal: int) -> bool:
        active = self.engine.CktElement
        if not active.IsOpen(terminal, 0):
            return False
        if all(active.IsOpen(terminal, phase + 1) for phase in range(active.NumPhases())):
            return True
        self.notes[_PARTLY_OPEN].append(element.name)
        return False

    def _read_control(self, element: _Element) -> None:
        if not self.engine.CktElement.Enabled():
            self.notes[_IDLE_CONTROLS].append(element.name)
            return
        item = self._item("switches", element, kind=_PROTECTION.get(element.kind, "disconnector"))
        if element.kind in ("relay", "recloser"):
            item.cells["recloses"] = self._number("shots") > 1
        if element.kind == "recloser":
            item.cells["fuse_saving"] = item.cells["recloses"] and self._number("numfast") > 0
        state = self._text("state" if element.stated & {"state", "action"} else "normal")
        if "open" in state and "close" not in state:
            item.cells["normally_open"] = True
        self.controls[self._text("switchedobj")].append((int(self._number("switchedterm")), item))

    def _read_branch(self, element: _Element, codes: dict[str, str]) -> None:
        active = self.engine.CktElement
        ends: dict[str, End] = {}
        terminals = []
        for written in active.BusNames():
            bus, *nodes = written.lower().split(".")
            terminals.append(ends.setdefault(bus, End(bus)))
            # One node of a single-phase unit may be a second phase.
            phases = set(nodes[: max(2, active.NumPhases())] or "123"[: active.NumPhases()]) & set("123")
            self.phases.setdefault(ends[bus], frozenset(phases))
        if len(ends) == 1 or (
            not all(self.phases[end] for end in terminals[:2]) and element.kind in ("reactor", "capacitor")
        ):
            self.notes[_SHUNTS].append(element.name)
            return
        item = self.draft.add(self._item("branches", element, kind="other"))
        item.ends, item.is_link = list(ends.values()), element.kind in ("reactor", "capacitor")
        controls = self.controls.pop(element.key, [])
        opened = [end for number, end in enumerate(terminals, 1) if self._is_open(element, number)]
        is_switch = element.kind == "line" and self._text("switch") in ("yes", "true")
        if not active.Enabled() and is_switch and active.NumPhases() >= 3:
            self.notes[_DISABLED_TIES].append(element.name)
            opened = opened or terminals[:1]
        elif not active.Enabled():
            self.notes[_DISABLED].append(element.name)
            item.cells["in_service"] = False
        if is_switch and all(control.get("kind") == "disconnector" for _, control in controls):
            item.table, item.cells["kind"] = "switches", "disconnector"
            if opened or any(control.get("normally_open") for _, control in controls):
                item.cells["normally_open"] = True
        else:
            self._add_switches(item, terminals, controls, opened)
        if element.kind == "line":
            self._read_line(element, item, codes, is_switch)
        elif item.is_link:
            self._read_failures(element, item, "", 1.0, _DEFAULT_SERIES)
        else:
            self._read_transformer(element, item, terminals)

    def _add_switches(
        self, item: Item, terminals: list[End], controls: list[tuple[int, Item]], opened: list[End]
    ) -> None:
        for terminal, control in controls:
            terminals[min(max(terminal, 1), len(terminals)) - 1].switches.append(self.draft.add(control))
        for number, end in enumerate(item.ends, 1):
            ties = [switch for switch in end.switches if switch.cells.pop("normally_open", False)]
            if end in opened and not end.switches:
                name = f"{item.name}.{number}"
                end.switches.append(self.draft.add(Item("switches", name, name, {"kind": "disconnector"})))
            if ties or end in opened:
                (ties or end.switches)[0].cells["normally_open"] = True

    def _read_line(self, element: _Element, item: Item, codes: dict[str, str], is_switch: bool) -> None:
        code, length, unit = self._text("linecode"), self._number("length"), self._text("units")
        item.std_type = code or self._text("geometry")
        if is_switch:
            if element.stated & _FAILURE_PROPERTIES or not item.get("normally_open"):
                self._read_failures(element, item, "", length, _DEFAULT)
            return
        is_cable = self._text("linetype").startswith("ug") or self.script.cables & {
            element.key,
            f"linegeometry.{item.std_type}",
        }
        item.cells["kind"] = "cable" if is_cable else "line"
        unit = unit if unit in KM_PER_UNIT else codes.get(code, "")  # a length without one is in that of its code
        if unit not in KM_PER_UNIT:
            item.bare_length = length
            self._read_failures(element, item, "", length, _DEFAULT)
            return
        item.cells["length_km"] = tidy(length * KM_PER_UNIT[unit])
        if unit in _LONG_UNITS or "faultrate" in element.stated:
            self._read_failures(element, item, "_per_km", 1 / KM_PER_UNIT[unit], _DEFAULT)
            return
        self.notes[_SHORT_UNIT].append(element.name)
        if "repair" in element.stated:
            item.failures, item.source_of_failures = {"repair_h": self._number("repair")}, _REPAIR

    def _read_transformer(self, element: _Element, item: Item, terminals: list[End]) -> None:
        item.cells["kind"] = "transformer"
        item.std_type = self._text("xfmrcode") if element.kind == "transformer" else ""
        rated = [float(word) for word in self._text("kvs").strip("[]").replace(",", " ").split()]
        for end, kv in zip(terminals, rated, strict=False):
            self.winding_kv.setdefault(end, kv)
        item.is_link = max(rated) < 1.2 * min(rated)  # a regulator
        self._read_failures(element, item, "", 1.0, _SOUND)
        if "pctperm" not in element.stated:
            item.source_of_failures, item.temporary = _SOUND, {}
        if "repair" not in element.stated:
            del item.failures["repair_h"]
            if item.failures["failure_rate"]:
                item.failures["repair_h"] = typical.TYPES["typical_transformer"]["repair_h"]
                self.notes[_NO_REPAIR].append(element.name)

    def _read_failures(self, element: _Element, item: Item, suffix: str, factor: float, if_unstated: str) -> None:
        rate, share = self._number("faultrate") * factor, self._number("pctperm") / 100
        if not 0 <= share <= 1:
            message = tr("pctperm of {name} is not between 0 and 100.", name=item.full_name)
            raise refusal(message, tr("Correct it."), file=self.draft.document.file)
        item.failures = {f"failure_rate{suffix}": tidy(rate * share), "repair_h": self._number("repair")}
        item.temporary = {f"temporary_rate{suffix}": tidy(rate * (1 - share))} if rate * (1 - share) else {}
        item.source_of_failures = _STATED if element.stated & _FAILURE_PROPERTIES else if_unstated

    def _read_shunt(self, element: _Element) -> None:
        active = self.engine.CktElement
        table = {"vsource": "sources", "load": "loads"}.get(element.kind, "generators")
        item = self.draft.add(self._item(table, element, bus=active.BusNames()[0].lower().partition(".")[0]))
        if not active.Enabled() or self._is_open(element, 1):
            item.cells["in_service"] = False
            self.notes[_DISABLED].append(element.name)
        if table == "sources":
            item.kv = self._number("basekv")
            return
        power_kw = self._number(_RATINGS.get(element.kind, "kw"))
        self.notes[_NEGATIVE] += [element.name] if power_kw < 0 else []
        item.cells["average_mw" if table == "loads" else "mw"] = tidy(max(power_kw, 0.0) / 1000)
        if table == "loads":
            item.cells |= {"customers": self._number("numcust")} if "numcust" in element.stated else {}
            self.notes[_WEIGHTS] += [element.name] if self._number("relweight") != 1 else []
        elif element.kind != "generator":
            item.cells["feeds_faults"] = False
            self.notes[_INVERTERS].append(element.name)

    def _add_buses(self) -> None:
        """Rated voltages pass from the sources through the transformers' ratios."""
        items = list(self.draft.items)
        around: dict[str, list[tuple[Item, End]]] = defaultdict(list)
        for item in items:
            for end in item.ends:
                around[end.bus].append((item, end))
        kv_of = {item.get("bus"): item.kv for item in self.draft.of("sources") if item.kv}
        order = list(kv_of)
        for bus in order:
            for item, entry in around[bus]:
                for end in item.ends:
                    if end.bus not in kv_of:
                        kv_of[end.bus] = kv_of[bus] * self.winding_kv.get(end, 1) / (self.winding_kv.get(entry) or 1)
                        order.append(end.bus)
        for item in items:
            if buses := [end.bus for end in item.ends] or list(filter(None, [item.get("bus")])):
                item.kv = max(kv_of.get(bus, 0) for bus in buses) or None
            for end in item.ends:
                for switch in end.switches:
                    switch.kv = kv_of.get(end.bus)
        for bus in dict.fromkeys([*(item.get("bus") for item in items if item.get("bus")), *around]):
            place = dict(zip("xy", self.script.coordinates.get(bus, ()), strict=False))
            self.draft.add(Item("buses", bus, bus, place, kv=kv_of.get(bus)))

    def _note_the_rest(self) -> None:
        assume, script = self.draft.document.assume, self.script
        assume(tr("A load's kW, and a generator's rating, are taken as the average over the year."))
        if script.other_objects:
            counts = ", ".join(f"{kind} ({count})" for kind, count in script.other_objects.items())
            assume(tr("Ignored: the objects of the classes {names}.", names=counts))
        if script.skipped:
            assume(tr("Ignored: the commands {names}.", names=", ".join(script.skipped)))
        assume(tr("Ignored: impedances, ratings, phases, trip curves and meter zones. Only connection is judged."))
