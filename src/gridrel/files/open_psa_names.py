"""Open-PSA's names: public ones, and private ones that are seen only from their own container."""

from dataclasses import dataclass

from gridrel.files.open_psa_xml import Tag
from gridrel.language import tr
from gridrel.problems import did_you_mean, quote


@dataclass(frozen=True, slots=True)
class Declared:
    id: str  # the name; with its containers before it, if it is private
    kind: str
    tag: Tag
    scope: tuple[str, ...]


class Names:
    """One space of names: that of events, or that of parameters."""

    def __init__(self) -> None:
        self.by_id: dict[str, Declared] = {}
        self._by_path: dict[str, Declared] = {}

    def declare(self, tag: Tag, kind: str, scope: tuple[str, ...], private: bool) -> Declared:
        name = tag.attribute("name")
        path = ".".join((*scope, name))
        declared = Declared(path if private else name, kind, tag, scope)
        first = self.by_id.get(declared.id) or self._by_path.get(path)
        if first:
            message = tr("{name} is defined twice: first in line {line}.", name=quote(name), line=first.tag.line)
            raise tag.refusal(message, tr("Remove or rename one of them."))
        self.by_id[declared.id] = self._by_path[path] = declared
        return declared

    def find(self, reference: Tag, kind: str, scope: tuple[str, ...]) -> Declared:
        """What a reference means, looking from its own container outwards. The kind 'event' fits any."""
        name = reference.attribute("name")
        found = None
        for depth in range(len(scope), -1, -1):
            found = found or self._by_path.get(".".join((*scope[:depth], name)))
        found = found or self.by_id.get(name)
        if found is None:
            remedy = did_you_mean(name, self.by_id, tr("Define it in this file."))
            raise reference.refusal(tr("Undeclared <{tag}> {name}.", tag=kind, name=quote(name)), remedy)
        if kind not in ("event", found.kind):
            message = tr(
                "{name} is used as a <{used}>, but line {line} defines a <{defined}>.",
                name=quote(name),
                used=kind,
                line=found.tag.line,
                defined=found.kind,
            )
            raise reference.refusal(message, tr("Correct one of them."))
        return found
