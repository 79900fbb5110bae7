"""The keys that verdicts are filed under."""

from collections import Counter
from collections.abc import Iterable
from hashlib import sha256

import msgspec

from ocalign_core.findings.finding import Kind
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import microseconds_of


class Keys:
    """Gives the same facts the same key in any run, and numbers findings that have the same facts.

    Keys are stored, so the recipe may never change. Event ids stay out, since extracts renumber them.
    """

    def __init__(self) -> None:
        self._seen: Counter[bytes] = Counter()

    def next(self, kind: Kind, subject: str, objects: Iterable[str], events: Iterable[Event]) -> str:
        times = sorted(microseconds_of(event.time) for event in events)
        facts = msgspec.json.encode([kind, subject, sorted(objects), times])
        self._seen[facts] += 1
        return sha256(b"%b%d" % (facts, self._seen[facts])).hexdigest()[:16]
