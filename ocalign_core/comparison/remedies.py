"""Ways to settle a mismatch. Each gives a new net and new settings, and none changes the log."""

from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.net.petri_net import Net


class RenameActivity(Struct, frozen=True):
    """Read the log's activity `old` as the net's `new`."""

    old: str
    new: str

    @property
    def label(self) -> str:
        return f"Read as '{self.new}'"

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        rename = {logged: self.new if name == self.old else name for logged, name in settings.rename.items()}
        rename.setdefault(self.old, self.new)
        return net, replace(settings, rename={logged: name for logged, name in rename.items() if logged != name})


class LeaveOut(Struct, frozen=True):
    """Ignore activities, or an object type at them."""

    activities: tuple[str, ...]
    object_type: str | None = None

    @property
    def label(self) -> str:
        if self.object_type is not None:
            return f"Ignore '{self.object_type}'" + (" here" if len(self.activities) == 1 else "")
        return "Ignore" if len(self.activities) == 1 else "Ignore them"

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        rules = (*settings.ignore, *(Ignore(activity, self.object_type) for activity in self.activities))
        return net, replace(settings, ignore=tuple(dict.fromkeys(rules)))


class RenameType(Struct, frozen=True):
    """Give the net's object type `old` the name that the log uses."""

    old: str
    new: str

    @property
    def label(self) -> str:
        return f"Use '{self.new}'"

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        places = tuple(replace(p, object_type=self.new) if p.object_type == self.old else p for p in net.places)
        colors = {self.new if kind == self.old else kind: color for kind, color in net.colors.items()}
        ignore = tuple(replace(r, object_type=self.new) if r.object_type == self.old else r for r in settings.ignore)
        return replace(net, places=places, colors=colors), replace(settings, ignore=ignore)


class AllowAnyNumber(Struct, frozen=True):
    """Make an object type's arcs at an activity variable."""

    activity: str
    object_type: str

    @property
    def label(self) -> str:
        return "Allow any number"

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        nodes = {place.id for place in net.places if place.object_type == self.object_type}
        nodes.update(transition.id for transition in net.transitions if transition.label == self.activity)
        arcs = tuple(replace(a, variable=True, weight=1) if {a.source, a.target} <= nodes else a for a in net.arcs)
        return replace(net, arcs=arcs), settings


Remedy: TypeAlias = RenameActivity | LeaveOut | RenameType | AllowAnyNumber
