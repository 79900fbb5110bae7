"""Controls against the time to read their log, at ten times the size, and beside r4pm, which `peer` needs.

python -m benchmarks.controls [reading] [growth] [peer]    by default all three; times are CPU seconds
"""

import gc
import random
import sys
import time
import tracemalloc
from datetime import UTC, datetime, timedelta
from pathlib import Path

from msgspec.structs import replace

from benchmarks.timing import print_header, print_row
from ocalign_core import Attribute, Event, EventLog, read_log
from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.control import Controls, Count, Duplicate, Needs, Quantity, Split
from ocalign_core.controls.file import read_controls

SHARED = Path(__file__).parents[2] / "shared"
INVOICES, SEEDS = 15_000, 3


def timed(work, *arguments):
    gc.collect()
    began = time.process_time()
    result = work(*arguments)
    return time.process_time() - began, result


def megabytes(work, *arguments):
    """The peak of what the work allocates."""
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def bpi2019():
    folder = SHARED / "controls"
    return *timed(read_log, folder / "bpi2019.xes.gz"), read_controls(folder / "bpi2019.controls.json")


def reading():
    seconds, log, controls = bpi2019()
    testing = min(timed(check_controls, log, controls)[0] for _ in range(3))
    print_header("log", "reading, s", "ten controls, s", "controls ÷ reading")
    print_row(["bpi2019", f"{seconds:.1f}", f"{testing:.2f}", f"{testing / seconds:.2f}"])


def tenfold(log):
    events = [replace(e, objects=tuple(f"{o}/{n}" for o in e.objects)) for e in log.events for n in range(10)]
    types = {f"{o}/{n}": kind for o, kind in log.object_types.items() for n in range(10)}
    return EventLog(tuple(events), types, {o: log.object_attributes[o.rpartition("/")[0]] for o in types})


def one_vendor(size, seed):
    """A year of invoices, nine in ten from one vendor, with few references and amounts just under the limit."""
    rng, start = random.Random(seed), datetime(2025, 1, 1, tzinfo=UTC)
    times = sorted(start + timedelta(days=rng.uniform(0, 365)) for _ in range(size))
    events = tuple(Event(f"e{n}", "bill", when, (f"INV-{n}",)) for n, when in enumerate(times))
    attributes = {
        event.objects[0]: (
            Attribute("vendor", "V0" if rng.random() < 0.9 else f"V{rng.randrange(1, 500)}"),
            Attribute("reference", f"R-{rng.randrange(20)}"),
            Attribute("amount", rng.randrange(400_000, 500_000) / 100),
        )
        for event in events
    }
    return EventLog(events, dict.fromkeys(attributes, "invoice"), attributes)


def growth():
    def row(name, small, large, controls):
        seconds = [timed(check_controls, log, controls)[0] for log in (small, large)]
        memory = [megabytes(check_controls, log, controls) for log in (small, large)]
        sizes = f"{len(small.events):,}", f"{seconds[0]:.2f}", f"{memory[0]:.0f}"
        print_row([name, *sizes, f"{seconds[1] / seconds[0]:.1f}", f"{memory[1] / memory[0]:.1f}"])

    print_header("controls", "events", "s", "MB", "time at ten times the size", "memory at ten times the size")
    alike = {"id": "C", "each": "invoice", "step": "bill", "days": 30}
    duplicate = Duplicate(**alike, same=("vendor", "reference"), loosely=("reference",))
    split = Split(**alike, same=("vendor",), value=Quantity("amount"), max=5000)
    for seed in range(SEEDS):
        logs = one_vendor(INVOICES, seed), one_vendor(10 * INVOICES, seed)
        for control in (duplicate, split):
            row(f"{control.kind}, seed {seed}", *logs, Controls((control,)))
    _, log, controls = bpi2019()
    row("bpi2019", log, tenfold(log), controls)


def peer():
    """OC-DECLARE gives the share of a step's events that meet a rule, so that is what is compared."""
    import r4pm

    def their_log():
        return r4pm.bindings.slim_link_ocel(r4pm.import_item("OCEL", str(path)))

    path = SHARED / "cases" / "shop" / "log.json.gz"
    (our_reading, ours), (their_reading, theirs) = timed(read_log, path), timed(their_log)
    print_header("shop", "OCAlign, ms", "r4pm, ms", "events that violate, OCAlign", "r4pm")
    print_row(["reading", f"{1000 * our_reading:.0f}", f"{1000 * their_reading:.0f}", "", ""])
    for control, arrow, counts in (
        (Needs(id="C", each="items", step="create package", earlier="pay order"), "EP", (1, None)),
        (Needs(id="C", each="items", step="send package", earlier="confirm order"), "EP", (1, None)),
        (Count(id="C", each="orders", step="payment reminder", max=1), "AS", (0, 1)),
    ):
        other = getattr(control, "earlier", control.step)
        label = {"each": [{"type": "Simple", "object_type": control.each}], "any": [], "all": []}
        arc = {"from": control.step, "to": other, "arc_type": arrow, "label": label, "counts": counts}
        our_time, (result,) = min((timed(check_controls, ours, Controls((control,))) for _ in range(3)), key=_first)
        their_time, share = min(timed(r4pm.bindings.oc_declare_conformance, theirs, arc) for _ in range(3))
        cited = {e.id for f in result.findings for e in (*f.events, *f.context) if e.activity == control.step}
        steps = sum(event.activity == control.step for event in ours.events)
        times = f"{1000 * our_time:.0f}", f"{1000 * their_time:.1f}"
        print_row([f"{control.kind}: {control.step}", *times, len(cited), round((1 - share) * steps)])


def _first(pair):
    return pair[0]


if __name__ == "__main__":
    for part in sys.argv[1:] or ("reading", "growth", "peer"):
        {"reading": reading, "growth": growth, "peer": peer}[part]()
        print()
