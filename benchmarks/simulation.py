"""Seeded logs of any size, with noise, and the nets that they follow."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random

from ocalign_core.net.petri_net import Arc, Net, Place, Transition

NOISE = 0.03
HUBS = 6

# A time in minutes, an activity and its objects. An id is a type and a number.
Record = tuple[float, str, list[str]]


def net_of(*steps: tuple[str | None, str]) -> Net:
    """Each step is a label and parts such as `item:1>2*`. Place 0 is initial, Z final, and `*` a variable arc."""
    places, arcs = {}, []
    for n, (_, parts) in enumerate(steps):
        for part in parts.split():
            kind, path = part.rstrip("*").split(":")
            before, after = path.split(">")
            places |= {f"{kind} {p}": Place(f"{kind} {p}", kind, p == "0", p == "Z") for p in (before, after)}
            arcs += [Arc(f"{kind} {before}", f"t{n}", "*" in part), Arc(f"t{n}", f"{kind} {after}", "*" in part)]
    transitions = tuple(Transition(f"t{n}", label) for n, (label, _) in enumerate(steps))
    return Net(tuple(places.values()), transitions, tuple(arcs))


ORDER_STEPS = (
    ("place order", "order:0>1 item:0>1*"),
    ("confirm order", "order:1>2"),
    ("remind", "order:2>2"),
    ("pay", "order:2>Z"),
    ("reorder item", "item:1>1"),
    ("pick item", "item:1>2"),
    ("pack", "package:0>1 item:2>3*"),
    ("fail to deliver", "package:1>1"),
    ("deliver", "package:1>Z item:3>Z*"),
)
STAFF = {"place order": "clerk", "pick item": "clerk", "deliver": "van"}
ORDERS = net_of(*ORDER_STEPS)
STAFFED = net_of(
    *((label, f"{parts} {STAFF[label]}:0>0" if label in STAFF else parts) for label, parts in ORDER_STEPS),
    (None, "clerk:0>Z"),
    (None, "van:0>Z"),
)
YARD = net_of(
    ("book", "container:0>1"),
    ("load", "container:1>2 truck:0>1"),
    ("top up", "container:2>2 truck:1>1"),
    ("drive", "container:2>3 truck:1>0"),
    ("weigh", "container:3>4 crane:0>0"),
    ("stock", "container:4>5 crane:0>0"),
    (None, "container:4>5"),
    ("ship", "container:5>Z crane:0>0"),
    (None, "truck:0>Z"),
    (None, "crane:0>Z"),
)


def orders(random: Random) -> Iterator[list[Record]]:
    """Independent executions of one to three orders, whose items share packages."""
    for n in range(1 << 60):
        records, items = [], []
        for order in (f"order {n}-{k}" for k in range(random.randint(1, 3))):
            own, time = [f"item {order[6:]}-{k}" for k in range(random.randint(1, 4))], n + random.random()
            records.append((time, "place order", [order, *own]))
            for step in ("confirm order", *["remind"] * random.choice((0, 0, 1, 2)), "pay"):
                records.append((time := time + random.random(), step, [order]))
            items += own
        for item in items:
            time = n + 1.0
            for step in (*["reorder item"] * random.choice((0, 0, 0, 1, 2)), "pick item"):
                records.append((time := time + random.random(), step, [item]))
        random.shuffle(items)
        for k in range(0, len(items), 3):
            package, time = f"package {n}-{k}", n + 4 + random.random()
            records.append((time, "pack", [package, *items[k : k + 3]]))
            records += [(time + 1, "fail to deliver", [package])] * (random.random() < 0.2)
            records.append((time + 2, "deliver", [package, *items[k : k + 3]]))
        yield records


def staffed(random: Random) -> Iterator[list[Record]]:
    """The same orders, joined into one execution by a few clerks and vans."""
    for records in orders(random):
        yield [
            (time, step, [*objects, f"{STAFF[step]} {random.randrange(HUBS)}"] if step in STAFF else objects)
            for time, step, objects in records
        ]


def yard(random: Random) -> Iterator[list[Record]]:
    """One execution: a few cranes, and trucks that are either empty or loaded, handle every container."""
    for n in range(1 << 60):
        container, truck = f"container {n}", f"truck {n % HUBS}"
        records = [(n - random.random(), "book", [container])]
        for k, step in enumerate(("load", *["top up"] * random.randint(0, 3), "drive")):
            records.append((n + k, step, [container, truck]))
        time = n + 5.0
        for step in ("weigh", *["stock"] * random.randint(0, 1), "ship"):
            records.append((time := time + 9 * random.random(), step, [container, f"crane {random.randrange(HUBS)}"]))
        yield records


def noisy(record: Record, random: Random, share: float = NOISE) -> list[Record]:
    """Drop, repeat, delay, unlink or rename a share of the events."""
    time, activity, objects = record
    if random.random() >= share:
        return [record]
    fewer = random.sample(objects, max(1, len(objects) - 1))
    changes = [], [record, record], [(time + 3, activity, objects)], [(time, activity, fewer)], [(time, "?", objects)]
    return random.choice(changes)


def write_log(process: Iterator[list[Record]], events: int, path: Path, noise: float = NOISE) -> None:
    """At least this many events, as OCEL 2.0 JSON."""
    random, records = Random(1), []
    while len(records) < events:
        records += [changed for record in next(process) for changed in noisy(record, random, noise)]
    records.sort(key=lambda record: record[0])
    start = datetime(2020, 1, 1, tzinfo=UTC)
    document = {
        "objectTypes": [],
        "eventTypes": [],
        "objects": [{"id": o, "type": o.split()[0]} for o in dict.fromkeys(o for r in records for o in r[2])],
        "events": [
            {
                "id": f"e{n}",
                "type": activity,
                "time": (start + timedelta(minutes=time)).isoformat(),
                "relationships": [{"objectId": o, "qualifier": ""} for o in objects],
            }
            for n, (time, activity, objects) in enumerate(records)
        ],
    }
    path.write_text(json.dumps(document), encoding="utf-8")
