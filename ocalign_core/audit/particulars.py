"""Who took a step, and with whom the business was done, where the log says so."""

from collections.abc import Iterator
from functools import cached_property

from ocalign_core.audit.amounts import value_at
from ocalign_core.audit.audit import Audit
from ocalign_core.controls.clues import COUNTERPARTY, USER, fitting
from ocalign_core.controls.control import Duties
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import Event
from ocalign_core.support.wording import day, is_dated, listed

# An event of many documents, such as a payment run, says nothing of whose each one is.
_MOST_PARTNERS = 50


class Particulars:
    """The attributes and types are recognised by their names, unless a control names the users' column.

    `basis` says which were taken.
    """

    def __init__(self, audit: Audit) -> None:
        self._audit, self._log = audit, audit.log
        of_events = {attribute.name for event in self._log.events for attribute in event.attributes}
        types = set(self._log.object_types.values())
        stated = [control.user for control in audit.controls.controls if isinstance(control, Duties)]
        self._user = [name for name in (*stated, *fitting(USER, of_events)) if name in of_events][:1]
        self._user_types = [] if self._user else fitting(USER, types)
        self._parties = fitting(COUNTERPARTY, audit.attribute_names)
        self._party_types = [] if self._parties else fitting(COUNTERPARTY, types)

    @property
    def basis(self) -> str:
        taken = {"Who": self._user + self._user_types, "The counterparty": self._parties + self._party_types}
        quoted = {what: listed([f"“{name}”" for name in own], conjunction="or") for what, own in taken.items() if own}
        return " ".join(f"{what} is taken from {names}." for what, names in quoted.items())

    def user(self, event: Event) -> str:
        stated = [str(attribute.value) for attribute in event.attributes if attribute.name in self._user]
        if self._user_types:  # the net may have left these objects out of the finding's event
            stated = self._of_types(self._logged[event.id], self._user_types)
        return listed(dict.fromkeys(stated))

    def who(self, finding: Finding) -> str:
        """Those who took the deviating steps. Nobody took a missing one."""
        return listed(dict.fromkeys(filter(None, map(self.user, finding.events))))

    def counterparty(self, finding: Finding) -> str:
        """That of the finding's documents or else of their events, or of the one partner that they all agree on."""
        objects = finding.objects[:_MOST_PARTNERS]
        if own := [party for o in objects for party in self._stated(o, finding)]:
            return listed(dict.fromkeys(own))
        if self._parties or self._party_types:
            for parties in self._nearby(objects, finding):
                if len(parties) == 1:
                    return parties.pop()
        return ""

    def described(self, event: Event) -> str:
        """Such as: Pay invoice, 3 Jan 2024 14:05, by U12."""
        when = (
            day(event.time) if event.whole_day or not is_dated(event.time) else f"{day(event.time)} {event.time:%H:%M}"
        )
        return f"{event.activity}, {when}, by {user}" if (user := self.user(event)) else f"{event.activity}, {when}"

    def _nearby(self, objects: tuple[str, ...], finding: Finding) -> Iterator[set[str]]:
        events = [e for o in objects for e in self._audit.events_of[o][:_MOST_PARTNERS]]
        for name in self._parties:
            yield {str(a.value) for event in events for a in event.attributes if a.name == name}
        partners = {o for event in events if len(event.objects) <= _MOST_PARTNERS for o in event.objects}
        yield {party for o in partners for party in self._stated(o, finding)}

    def _stated(self, o: str, finding: Finding) -> list[str]:
        if self._log.object_types[o] in self._party_types:
            return [o]
        values = (value_at(self._log.object_attributes.get(o, ()), name, finding.time) for name in self._parties)
        return [str(value) for value in values if value not in (None, "")][:1]

    def _of_types(self, event: Event, types: list[str]) -> list[str]:
        return [o for o in event.objects if self._log.object_types[o] in types]

    @cached_property
    def _logged(self) -> dict[str, Event]:
        return {event.id: event for event in self._log.events}
