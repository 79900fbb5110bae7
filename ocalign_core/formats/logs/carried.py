"""What OCEL has no field for travels in attributes of the events."""

from collections.abc import Iterable

from msgspec.structs import replace

from ocalign_core.log.event_log import Attribute, Event, SourceRow

WHOLE_DAY, SEQUENCE, SOURCE = "ocalign_whole_day", "ocalign_sequence", "ocalign_source"


def carrying(event: Event, rows: Iterable[SourceRow]) -> Event:
    """The source rows are for people to read, and come back as a plain attribute."""
    carried = [Attribute(WHOLE_DAY, True)] if event.whole_day else []
    if event.sequence is not None:
        carried.append(Attribute(SEQUENCE, event.sequence))
    numbers: dict[str, list[str]] = {}
    for row in rows:
        numbers.setdefault(row.table, []).append(str(row.number))
    if numbers and all(own.name != SOURCE for own in event.attributes):
        places = (f"{table}, row{'s' * (len(own) > 1)} {' '.join(own)}" for table, own in numbers.items())
        carried.append(Attribute(SOURCE, "; ".join(places)))
    return replace(event, attributes=(*event.attributes, *carried)) if carried else event


def unloaded(event: Event) -> Event:
    """The event as it was before it was written."""
    carried = {own.name: own.value for own in event.attributes if own.name in (WHOLE_DAY, SEQUENCE)}
    if not carried:
        return event
    whole_day = str(carried.get(WHOLE_DAY)).lower() in ("true", "1", "1.0")
    number = str(carried.get(SEQUENCE)).removesuffix(".0")
    sequence = int(number) if number.removeprefix("-").isdecimal() and len(number) < 19 else event.sequence
    rest = tuple(own for own in event.attributes if own.name not in carried)
    return replace(event, attributes=rest, whole_day=whole_day or event.whole_day, sequence=sequence)
