"""Optimal costs by trying every move in every state. It shares no code with the engines or the replay check."""

from heapq import heappop, heappush
from itertools import combinations, combinations_with_replacement, product
from math import inf


class TooLarge(Exception):
    pass


class BruteForce:
    """For nets whose initial and final places are flagged, and executions as `split_log` gives them."""

    def __init__(self, net, settings, most_states=20_000):
        self.net, self.settings, self.most_states = net, settings, most_states
        self.steps = [step for transition in net.transitions for step in self._steps(transition)]

    def cost(self, execution, added=()):
        """The least cost with new objects of exactly these types, or inf."""
        events, settings = execution.events, self.settings
        names, kinds = list(execution.object_types), [*execution.object_types.values(), *added]
        traces = [[event for event in events if name in event.objects] for name in names] + [[] for _ in added]
        starts, ends = [], []
        for kind, trace in zip(kinds, traces, strict=True):
            initial, final = self._flagged(kind, "initial"), self._flagged(kind, "final")
            earlier = trace and settings.started_before and trace[0].time < settings.started_before
            is_open = trace and settings.open_since and trace[-1].time >= settings.open_since
            reachable = self._reachable(kind, initial) if earlier or is_open else []
            starts.append(reachable if earlier else [initial])
            ends.append({m for m in reachable if final in self._reachable(kind, m)} if is_open else {final})
        queue = sorted((len(added), (0,) * len(kinds), markings) for markings in product(*starts))
        settled = set()
        while queue:
            cost, done, markings = heappop(queue)
            if (done, markings) in settled:
                continue
            settled.add((done, markings))
            if len(settled) > self.most_states:
                raise TooLarge
            upcoming = [trace[n] if n < len(trace) else None for trace, n in zip(traces, done, strict=True)]
            if not any(upcoming) and all(marking in end for marking, end in zip(markings, ends, strict=True)):
                return cost
            firings = list(self._firings(kinds, markings))
            for label, objects, after in firings:
                price = 0 if label is None else settings.model_costs.get(label, 1) * len(objects)
                heappush(queue, (cost + price, done, after))
            for event in events:
                objects = {o for o, next_event in enumerate(upcoming) if next_event is event}
                if len(objects) == len(event.objects):
                    later = tuple(n + (o in objects) for o, n in enumerate(done))
                    heappush(queue, (cost + settings.log_costs.get(event.activity, 1) * len(objects), later, markings))
                    for label, bound, after in firings:
                        if (label, bound) == (event.activity, objects):
                            heappush(queue, (cost, later, after))
        return inf

    def cost_with_added(self, execution, most):
        """The least cost with up to so many new objects."""
        choices = (combinations_with_replacement(self.net.object_types, n) for n in range(1, most + 1))
        return min(self.cost(execution, added) for choice in choices for added in choice)

    def _steps(self, transition):
        """(label, {type: (how many objects or None for any, places taken from, places put into)})."""
        type_of, parts = {place.id: place.object_type for place in self.net.places}, {}
        for arc in self.net.arcs:
            if transition.id in (arc.source, arc.target):
                place = arc.source if arc.target == transition.id else arc.target
                part = parts.setdefault(type_of[place], (None if arc.variable else arc.weight, [], []))
                part[1 if place == arc.source else 2].append(place)
        ignored = {rule.object_type for rule in self.settings.ignore if rule.activity == transition.label}
        if None in ignored or ignored >= parts.keys():
            return [(None, parts)]
        kept = {kind: part for kind, part in parts.items() if kind not in ignored}
        return [(transition.label, kept), *((None, {kind: parts[kind]}) for kind in parts if kind in ignored)]

    def _flagged(self, kind, flag):
        return tuple(sorted(p.id for p in self.net.places if p.object_type == kind and getattr(p, flag)))

    def _reachable(self, kind, marking):
        found = [marking]
        for before in found:
            for _, parts in self.steps:
                after = fired(before, parts[kind]) if kind in parts else None
                if after is not None and after not in found:
                    found.append(after)
        return found

    def _firings(self, kinds, markings):
        for label, parts in self.steps:
            choices, after = [], {}
            for kind, part in parts.items():
                able = [o for o, marking in enumerate(markings) if kinds[o] == kind and set(part[1]) <= set(marking)]
                sizes = range(len(able) + 1) if part[0] is None else [part[0]]
                choices.append([objects for size in sizes for objects in combinations(able, size)])
                after.update({o: fired(markings[o], part) for o in able})
            for choice in product(*choices):
                if bound := {o for objects in choice for o in objects}:
                    yield label, bound, tuple(after[o] if o in bound else m for o, m in enumerate(markings))


def fired(marking, part):
    _, taken, put = part
    if not set(taken) <= set(marking):
        return None
    tokens = [*marking, *put]
    for place in taken:
        tokens.remove(place)
    return tuple(sorted(tokens))
