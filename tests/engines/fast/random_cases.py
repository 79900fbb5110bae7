"""Seeded random nets, noisy logs and settings, in the notation of `make_net` and `make_log`."""

from datetime import timedelta
from itertools import count
from random import Random
from typing import NamedTuple

from ocalign_core import Ignore, Settings, split_log
from ocalign_core.net.checks import net_faults, tolerated_growth
from tests.support import START, TYPES, make_log, make_net

OPTIONS = ("costs", "large costs", "open", "started", "ignore", "missing")


class Case(NamedTuple):
    transitions: list[str]
    events: list[str]
    settings: Settings

    @property
    def net(self):
        return make_net(*self.transitions)

    @property
    def log(self):
        return make_log(*self.events)

    @property
    def executions(self):
        return split_log(self.log, self.net, self.settings).executions


def random_case(seed, options=(), *, objects=4, size=4, events=8, runs=1, **settings):
    """`runs` groups of up to so many objects each play so many events, on a net with about `size` steps per type."""
    random = Random(seed)
    while True:
        steps = _merged(random, random.sample("oip", random.choice((1, 2, 2, 2, 3, 3))), size)
        transitions = [_written(label, parts) for label, parts in steps]
        net = make_net(*transitions)
        if any(label for label, _ in steps) and not net_faults(net) and not tolerated_growth(net):
            break
    kinds, labels = sorted({kind for _, parts in steps for kind in parts}), sorted({a for a, _ in steps if a})
    played, numbers = [], count(1)
    for _ in range(runs):
        chosen = (random.sample(kinds, len(kinds)) * (random.random() < 0.8) + random.choices(kinds, k=objects))[
            : random.randint(min(2, objects), objects)
        ]
        played += _noisy(random, steps, labels, [f"{kind}{next(numbers)}" for kind in chosen], events)
    settings = _options(random, options, labels, kinds, len(played)) | settings
    return Case(transitions, [f"{label}: {' '.join(names)}" for label, names in played], Settings(**settings))


def _block(random, source, target, size, fresh):
    """Steps (places before, places after) that lead from one place to another."""
    if size <= 1:
        return [([source], [target])]
    first = random.randint(1, size - 1)
    a, b, c, d = (next(fresh) for _ in range(4))
    shape = random.choice(("sequence", "sequence", "sequence", "choice", "loop", "parallel"))
    ends = {
        "sequence": ((source, a), (a, target)),
        "choice": ((source, target), (source, target)),
        "loop": ((source, target), random.choice(((target, source), (source, source), (target, target)))),
        "parallel": ((a, b), (c, d)),
    }[shape]
    steps = _block(random, *ends[0], first, fresh) + _block(random, *ends[1], size - first, fresh)
    return [([source], [a, c]), *steps, ([b, d], [target])] if shape == "parallel" else steps


def _lifecycle(random, kind, size):
    """Blocks, and sometimes steps across them, which make dead ends and places with several tokens."""
    steps = _block(random, f"{kind}0", f"{kind}Z", random.randint(1, size), (f"{kind}{n}" for n in count(1)))
    places = sorted({place for step in steps for side in step for place in side})
    for _ in range(random.choice((0, 0, 0, 1, 1, 2))):
        steps.append(tuple(random.sample(places, random.choice((1, 1, 1, 2))) for _ in range(2)))
    return steps


def _merged(random, kinds, size):
    """Transitions (label, {type: (places before, places after, arc style)}), some of them shared between types."""
    own = [(n + 2 * random.random(), kind, s) for kind in kinds for n, s in enumerate(_lifecycle(random, kind, size))]
    sharing, variable, silence = random.choice((0.4, 0.7, 0.9)), random.choice((0.1, 0.4, 0.7)), random.random() / 2
    merged = []
    for _, kind, (before, after) in sorted(own):
        free = [parts for parts in merged if kind not in parts]
        if not free or random.random() > sharing:
            free.append({})
            merged.append(free[-1])
        style = "*" if random.random() < variable else random.choice(("",) * 18 + ("*2", "*2", "*3"))
        free[-1][kind] = before, after, style
    labels = "abcdefghijklmnopqrstuvwxyz"[: random.choice((3, len(merged), 26))]
    return [("" if random.random() < silence else random.choice(labels), parts) for parts in merged]


def _written(label, parts):
    return f"{label}: " + " ".join(f"{','.join(a)}>{','.join(b)}{style}" for a, b, style in parts.values())


def _played(random, steps, names, most):
    markings = {name: [f"{name[0]}0"] for name in names}
    for _ in range(2 * most):
        for label, parts in random.sample(steps, len(steps)):
            bound = []
            for kind, (before, _, style) in parts.items():
                able = [name for name in names if name[0] == kind and set(before) <= set(markings[name])]
                wanted = random.randint(len(able) // 2, len(able)) if style == "*" else int(style[1:] or 1)
                if wanted > len(able):
                    break
                bound += random.sample(able, wanted)
            else:
                for name in bound:
                    before, after, _ = parts[name[0]]
                    for place in before:
                        markings[name].remove(place)
                    markings[name] += after
                if label and bound:
                    yield label, bound
                break


def _noisy(random, steps, labels, names, most):
    events = list(_played(random, steps, names, most))[:most]
    for _ in range(random.randint(0, 1 + most // 2)):
        at = random.randrange(len(events) + 1)
        label, objects = events.pop(at) if at < len(events) else (random.choice(labels), [random.choice(names)])
        events[at:at] = random.choice(
            (
                [],
                [(label, objects)] * 2,
                [(random.choice(labels), objects)],
                [(label, objects[1:] or objects)],
                [(label, list(dict.fromkeys([*objects, random.choice(names)])))],
                [(label, [random.choice([name for name in names if name[0] == o[0]]) for o in objects])],
            )
        )
        if events and random.random() < 0.5:
            events.insert(random.randrange(len(events)), events.pop(random.randrange(len(events))))
    if not events or random.random() < 0.5:
        events.insert(random.randint(0, len(events)), ("stray", names))
    return [(label, list(dict.fromkeys(objects))) for label, objects in events]


def _options(random, options, labels, kinds, days):
    settings = {"missing_objects": "if-needed" if "missing" in options else "never"}
    for option, prices in (("costs", (1, 2, 3, 7)), ("large costs", (1, 2, 1_000, 999_999, 1_000_000))):
        if option in options:
            settings["log_costs"] = {label: random.choice(prices) for label in labels}
            settings["model_costs"] = {label: random.choice(prices) for label in labels}
    if "open" in options:
        settings["open_since"] = START + timedelta(random.randint(0, days))
    if "started" in options:
        settings["started_before"] = START + timedelta(random.randint(0, days))
    if "ignore" in options:
        types = [None, *(TYPES[kind] for kind in kinds)]
        settings["ignore"] = tuple(Ignore(random.choice(labels), random.choice(types)) for _ in range(2))
    return settings
