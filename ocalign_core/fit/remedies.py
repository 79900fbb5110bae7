"""Ways to settle a mismatch. Each has a button's `label`, says its `outcome`, and gives a new net and new settings."""

from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.editing import rename_type, set_number, steps_of
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import listed


class RenameActivity(Struct, frozen=True):
    """Read the log's activity `old` as the net's `new`."""

    old: str
    new: str

    @property
    def label(self) -> str:
        return f"Read as “{self.new}”"

    @property
    def outcome(self) -> str:
        return f"“{self.old}” is now read as “{self.new}”."

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        spellings = [logged for logged, name in settings.rename.items() if name == self.old] or [self.old]
        rename = {**settings.rename, **dict.fromkeys(spellings, self.new)}
        return net, replace(settings, rename={logged: name for logged, name in rename.items() if logged != name})


class LeaveOut(Struct, frozen=True):
    """Ignore activities, or an object type at them."""

    activities: tuple[str, ...]
    object_type: str | None = None

    @property
    def label(self) -> str:
        if self.object_type is not None:
            return f"Ignore “{self.object_type}”" + (" here" if len(self.activities) == 1 else "")
        return "Leave out of the audit"  # a bare "Ignore" would read as "dismiss"

    @property
    def outcome(self) -> str:
        names = listed([f"“{activity}”" for activity in self.activities])
        if self.object_type is not None:
            return f"“{self.object_type}” is now ignored at {names}."
        return f"{names} {'is' if len(self.activities) == 1 else 'are'} now ignored."

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        rules = (*settings.ignore, *(Ignore(activity, self.object_type) for activity in self.activities))
        return net, replace(settings, ignore=tuple(dict.fromkeys(rules)))


def leave_out_type(object_type: str, log: EventLog, net: Net, settings: Settings) -> LeaveOut:
    """Ignore a type wherever the log or the net has it."""
    logged = {e.activity for e in log.events if any(log.object_types[o] == object_type for o in e.objects)}
    activities = {settings.rename.get(activity, activity) for activity in logged} | set(steps_of(net, object_type))
    return LeaveOut(tuple(sorted(activities)), object_type)


class Include(Struct, frozen=True):
    """Stop ignoring activities."""

    activities: tuple[str, ...]

    @property
    def label(self) -> str:
        return "Include in the audit"

    @property
    def outcome(self) -> str:
        names = listed([f"“{activity}”" for activity in self.activities])
        return f"{names} {'is' if len(self.activities) == 1 else 'are'} no longer ignored."

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        ended = set(map(Ignore, self.activities))
        return net, replace(settings, ignore=tuple(rule for rule in settings.ignore if rule not in ended))


class RenameType(Struct, frozen=True):
    """Give the net's object type `old` the name that the log uses."""

    old: str
    new: str

    @property
    def label(self) -> str:
        return f"Use “{self.new}”"

    @property
    def outcome(self) -> str:
        return f"The net's document type “{self.old}” is now “{self.new}”."

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        ignore = tuple(replace(r, object_type=self.new) if r.object_type == self.old else r for r in settings.ignore)
        return rename_type(net, self.old, self.new), replace(settings, ignore=ignore)


class AllowAnyNumber(Struct, frozen=True):
    """Make an object type's arcs at an activity variable."""

    activity: str
    object_type: str

    @property
    def label(self) -> str:
        return "Allow any number"

    @property
    def outcome(self) -> str:
        return f"“{self.activity}” now takes any number of “{self.object_type}”."

    def apply(self, net: Net, settings: Settings) -> tuple[Net, Settings]:
        for transition in net.transitions:
            if transition.label == self.activity:
                net = set_number(net, transition.id, self.object_type, None)
        return net, settings


Remedy: TypeAlias = RenameActivity | LeaveOut | Include | RenameType | AllowAnyNumber
