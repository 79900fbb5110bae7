"""The outcomes are those of two other implementations: a naive one here, and the one behind the stored outcomes."""

import gzip
import json
import random
from collections import Counter
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from msgspec.structs import replace

from ocalign_core import read_log
from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.control import Calendar, Count, Match, OneForOne, Quantity, RelatedStep
from ocalign_core.controls.file import read_controls
from ocalign_core.log.event_log import Attribute, Event, EventLog, Link
from tests.controls.naive import Naive
from tests.controls.support import outcomes
from tests.support import DATA, SHARED, needs_shared

START = datetime(2024, 1, 1, tzinfo=UTC)
ACTIVITIES = ["create", "approve", "send", "change price", "receive", "return", "bill", "pay"]
VALUES = {
    "amount": [100, 102, "200", 200.1, "300.00", 0.1, 0.2, 400, 500, -100, "abc"],
    "quantity": [1, 2, "3", "n/a"],
    "vendor": ["V1", "v1 ", "V1", "V2", " "],
    "reference": ["R-1", "r 1", "R1", "R2", "--"],
    "site": ["North", " north", "South"],
    "user": ["Ann", "ann ", "Bob", "Cy", "BATCH 7", "N/A"],
}
SIMULATED = read_controls(DATA / "controls" / "simulated.controls.json")
FURTHER = (
    Count(id="F1", each="order", step=RelatedStep("receive", ("item",)), max=1),
    Count(id="F2", each="item", step=RelatedStep("pay", ("item",)), max=0),
    Calendar(id="F3", each="item", step="bill", holidays=(date(2024, 1, 3), date(2024, 1, 9))),
    OneForOne(
        id="F4",
        each="invoice",
        step="pay",
        earlier=RelatedStep("receive", ("item",)),
        cancelled_by={"pay": "send", "receive": "return"},
    ),
    Match(
        id="F5",
        each="order",
        value=Quantity("quantity", ("item",), "receive", "return"),
        against=Quantity("quantity", ("item", "order")),
        tolerance=1,
    ),
)


def random_log(seed):
    """Few times and values, so that ties, blanks and values on the limits abound."""
    rng = random.Random(seed)
    types = {f"{kind}{n}": kind for kind in ("order", "item", "invoice") for n in range(7)}

    def values(names, times):
        return tuple(Attribute(n, rng.choice(VALUES[n]), t) for n in names for t in times if rng.random() < 0.9)

    def time():
        zone = timezone(timedelta(hours=rng.choice([0, 0, 9, -7])))
        return (START + timedelta(hours=12 * rng.randrange(rng.choice([5, 50])))).astimezone(zone)

    events = [
        Event(
            f"e{n}",
            name,
            time(),
            tuple(rng.sample([*types], rng.choice([1, 1, 2, 3]))),
            values(("user", "quantity"), [None]),
        )
        for n, name in enumerate(ACTIVITIES * rng.randint(3, 7))
    ]
    events += [Event(f"open {o}", "open", START, (o,)) for o in types]
    attributes = {o: values(VALUES, [START + timedelta(1), START]) for o in types}
    links = tuple(Link(*rng.sample([*types], 2)) for _ in range(4))
    return EventLog(tuple(sorted(events, key=lambda event: event.time)), types, attributes, links=links)


def test_every_kind_agrees_with_its_naive_twin():
    controls, seen = replace(SIMULATED, controls=SIMULATED.controls + FURTHER), Counter()
    for seed in range(40):
        naive = Naive(log := random_log(seed), controls)
        for result in check_controls(log, controls):
            assert outcomes(result) == naive.outcomes(result.control), (seed, result.control)
            assert [finding.objects[0] for finding in result.findings] == list(result.violated)
            assert result.reasons.keys() == {*result.not_testable, *result.open}
            seen.update((result.control.id, outcome) for outcome in outcomes(result).values())
    assert all(seen[control.id, outcome] for control in controls.controls for outcome in ("passed", "violated"))


@pytest.mark.parametrize(
    ("stem", "log"),
    [
        (DATA / "controls" / "simulated", "simulated.json.gz"),
        pytest.param(SHARED / "controls" / "procure-to-pay", "procure-to-pay.json.gz", marks=needs_shared),
        pytest.param(SHARED / "controls" / "shop", "../cases/shop/log.json.gz", marks=needs_shared),
        pytest.param(SHARED / "controls" / "bpi2019", "bpi2019.xes.gz", marks=needs_shared),
    ],
    ids=["simulated", "procure-to-pay", "shop", "bpi2019"],
)
def test_known_outcomes_are_matched_document_for_document(stem, log):
    expected = json.loads(gzip.decompress(stem.with_suffix(".expected.json.gz").read_bytes()))
    results = check_controls(read_log(stem.parent / log), read_controls(stem.with_suffix(".controls.json")))
    found = {r.control.id: {key: sorted(r.documents(key)) for key in expected[r.control.id]} for r in results}
    assert found == expected


@pytest.mark.parametrize("whole_day", [False, True])
def test_a_sequence_orders_equal_times_as_distinct_times_would(whole_day):
    ordered = [c for c in SIMULATED.controls + FURTHER if c.kind in ("needs", "never-after", "one-for-one", "belongs")]
    controls, decided = replace(SIMULATED, controls=tuple(ordered)), 0
    for seed in range(15):
        log = random_log(seed)
        days = [replace(e, time=START + timedelta((e.time - START).days // 5), whole_day=whole_day) for e in log.events]
        numbered = [replace(e, sequence=n) for n, e in enumerate(days)]
        timed = [replace(e, time=e.time + timedelta(seconds=n), whole_day=False) for n, e in enumerate(days)]
        tied, by_number, by_time = (
            [(outcomes(r), r.on_equal_times) for r in check_controls(replace(log, events=tuple(events)), controls)]
            for events in (days, numbered, timed)
        )
        assert by_number == by_time
        decided += tied != by_number
    assert decided > 10
