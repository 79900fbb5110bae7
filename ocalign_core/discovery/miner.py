"""ocpa's inductive miner, made repeatable. ocpa is slow to import and alters global state: run this in a worker."""

import logging
from collections.abc import Sequence
from itertools import count, pairwise
from typing import Any

from msgspec.structs import replace

from ocalign_core.discovery.behaviour import Behaviour, Trace
from ocalign_core.discovery.canonical import canonical
from ocalign_core.discovery.ocpa_import import prepare_for_ocpa
from ocalign_core.discovery.ocpa_nets import net_from_ocpa
from ocalign_core.discovery.options import NAME
from ocalign_core.discovery.paths import PathChecker
from ocalign_core.net.petri_net import Net

_QUICK_EVENTS = 5_000  # in one type's distinct traces
_FIRST_ADDITION = 16


class _Activity(str):
    """A numbered activity whose hash is its number.

    The miner breaks ties by the order of sets, so with ordinary strings its result changes with the hash seed.
    """

    def __hash__(self) -> int:
        return int(self)


def mine(behaviour: Behaviour) -> Net:
    """A net that allows every trace of the behaviour. The same behaviour gives the same net.

    The miner's time grows with the square of a trace's length, and most traces teach it nothing new. So it gets a
    sample, and then more of the traces that its net does not allow, until there are none.
    """
    samples = {kind: _sample(traces) for kind, traces in behaviour.traces.items()}
    addition = _FIRST_ADDITION
    while True:
        net = _mine_with_ocpa(replace(behaviour, traces=samples))
        missed = {kind: _not_allowed(net, kind, set(behaviour.traces[kind]) - set(samples[kind])) for kind in samples}
        if not any(missed.values()):
            return net
        samples = {kind: tuple(sorted([*samples[kind], *missed[kind][:addition]])) for kind in samples}
        addition *= 2


def _sample(traces: Sequence[Trace]) -> tuple[Trace, ...]:
    """Short traces that show every start, every end and every activity that directly follows another."""
    if sum(map(len, traces)) <= _QUICK_EVENTS:
        return tuple(traces)
    sample, shown = [], set[tuple[str | None, str | None]]()
    for trace in sorted(traces, key=len):
        if news := set(pairwise((None, *trace, None))) - shown:
            sample.append(trace)
            shown |= news
    return tuple(sorted(sample))


def _not_allowed(net: Net, object_type: str, traces: set[Trace]) -> list[Trace]:
    """The shortest first."""
    fits = PathChecker(net, object_type).fits
    return sorted((trace for trace in traces if not fits(trace)), key=lambda trace: (len(trace), trace))


def _mine_with_ocpa(behaviour: Behaviour) -> Net:
    logging.disable(logging.WARNING)  # ocpa turns on the root logger, which then prints matplotlib's chatter
    prepare_for_ocpa()
    import pandas
    from ocpa.algo.discovery.ocpn.versions import new_inductive

    # ocpa misreads some names (a type that starts with `event_`, an activity with a comma), so it only sees numbers.
    activities = sorted({activity for traces in behaviour.traces.values() for trace in traces for activity in trace})
    numbers = {activity: str(number) for number, activity in enumerate(activities)}
    columns = {f"type{number}": kind for number, kind in enumerate(behaviour.traces)}
    ids = count()
    rows = [
        {"event_id": (row := next(ids)), "event_activity": numbers[activity], "event_timestamp": row, column: [f"o{n}"]}
        for column, kind in columns.items()
        for n, trace in enumerate(behaviour.traces[kind])
        for activity in trace
    ]

    def mine_one_type(traces: Any) -> Any:
        for trace in traces:
            for event in trace:
                event["concept:name"] = _Activity(event["concept:name"])
        return new_inductive.discover_inductive(traces)

    mined = net_from_ocpa(new_inductive.apply(pandas.DataFrame(rows), mine_one_type))
    type_of = {place.id: columns[place.object_type] for place in mined.places}
    label_of = {t.id: None if t.label is None else activities[int(t.label)] for t in mined.transitions}

    def is_variable(source: str, target: str) -> bool:
        place, transition = (source, target) if source in type_of else (target, source)
        return (label_of[transition], type_of[place]) in behaviour.variable

    return canonical(
        Net(
            tuple(replace(place, object_type=type_of[place.id]) for place in mined.places),
            tuple(replace(transition, label=label_of[transition.id]) for transition in mined.transitions),
            tuple(replace(arc, variable=is_variable(arc.source, arc.target)) for arc in mined.arcs),
            NAME,
        )
    )
