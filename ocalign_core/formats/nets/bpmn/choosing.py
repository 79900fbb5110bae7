"""Which diagram describes which object type."""

from collections.abc import Sequence
from pathlib import PurePath

from ocalign_core.formats.nets.bpmn.diagram import Diagram
from ocalign_core.support.errors import InputError
from ocalign_core.support.names import bare
from ocalign_core.support.wording import counted, listed


def by_type(diagrams: list[Diagram], given: Sequence[str]) -> dict[str, Diagram]:
    """`given` holds a type for each diagram in order, or `NAME=TYPE` for just the pools or files to use."""
    if all("=" in text for text in given):
        named = (text.rpartition("=") for text in given)
        pairs = [(kind.strip(), _named(diagrams, name)) for name, _, kind in named]
    elif len(given) == len(diagrams):
        pairs = list(zip(given, diagrams, strict=True))
    else:
        verb = "is" if len(diagrams) == 1 else "are"
        cause = f"there {verb} {counted(len(diagrams), 'pool or diagram', 'pools or diagrams')}: {_names(diagrams)}"
        advice = f'Give an object type for each, or choose as in --object-type "{diagrams[0].name}=TYPE"'
        raise InputError(f"{cause}. {advice}", listed(dict.fromkeys(diagram.file for diagram in diagrams)))
    chosen: dict[str, Diagram] = {}
    for kind, diagram in pairs:
        if not kind:
            raise InputError(f"“{diagram.name}” needs an object type", diagram.file)
        if chosen.setdefault(kind, diagram) is not diagram:
            both = _names([chosen[kind], diagram])
            raise InputError(f"{both} are both for “{kind}”. An object type has one diagram", diagram.file)
    return chosen


def _named(diagrams: list[Diagram], name: str) -> Diagram:
    """By its own name, or else by its file's."""
    found = [diagram for diagram in diagrams if bare(diagram.name) == bare(name)] or [
        diagram for diagram in diagrams if name in (diagram.file, PurePath(diagram.file).name)
    ]
    if len(found) != 1:
        raise InputError(f"“{name}” does not name one pool or diagram. There are {_names(diagrams)}")
    return found[0]


def _names(diagrams: list[Diagram]) -> str:
    return listed([f"“{diagram.name}”" for diagram in diagrams], 12)
