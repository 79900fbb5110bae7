"""Seeded random nets of one type, larger than those for several objects, and noisy traces of them."""

from itertools import count
from random import Random

from ocalign_core import Settings
from ocalign_core.net.checks import net_faults, tolerated_growth
from tests.engines.fast.random_cases import Case, _block, _noisy, _options, _written
from tests.support import make_net


def lone_case(seed, options=(), *, size=14, events=12, traces=4, unbounded=False):
    """Blocks within blocks, at times with steps across them, repeated labels and many silent steps."""
    random = Random(seed)
    while True:
        arcs = _block(random, "o0", "oZ", random.randint(2, size), (f"o{n}" for n in count(1)))
        places = sorted({place for step in arcs for side in step for place in side})
        for _ in range(3 if unbounded else random.choice((0, 0, 1, 2))):
            arcs.append(tuple(random.sample(places, random.choice((1, 1, 2))) for _ in range(2)))
        names, silence = [f"a{n}" for n in range(random.choice((4, 30, 1000)))], random.random() / 2
        steps = [("" if random.random() < silence else random.choice(names), {"o": (*arc, "")}) for arc in arcs]
        transitions, labels = [_written(*step) for step in steps], sorted({label for label, _ in steps if label})
        if labels and not net_faults(net := make_net(*transitions)) and bool(tolerated_growth(net)) == unbounded:
            break
    played = [event for n in range(traces) for event in _noisy(random, steps, labels, [f"o{n}"], events)]
    settings = Settings(**_options(random, options, labels, ["o"], len(played)))
    return Case(transitions, [f"{label}: {name}" for label, [name] in played], settings)
