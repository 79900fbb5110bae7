"""Each kind of control once more, straight from the manual and with no index. It knows instants only."""

from datetime import timedelta
from fnmatch import fnmatchcase
from fractions import Fraction

from ocalign_core.controls.control import WEEKDAYS, activity, path


class Lacking(Exception):
    pass


def plain(value):
    return " ".join(str(value).lower().split())


class Naive:
    def __init__(self, log, controls):
        self.log, self.controls = log, controls

    def outcomes(self, control):
        return {document: self.outcome(control, document) for document in self.population(control)}

    def outcome(self, control, document):
        try:
            verdict = getattr(self, control.kind.replace("-", "_"))(control, document)
        except Lacking:
            return "not_testable"
        return {True: "violated", False: "passed", None: "did_not_arise"}.get(verdict, verdict)

    def population(self, control):
        return [
            d
            for d, kind in self.log.object_types.items()
            if kind == control.each
            and all(plain(self.text(d, name)) in map(plain, values) for name, values in control.where.items())
        ]

    def related(self, document, via):
        groups = [event.objects for event in self.log.events] + [(k.source, k.target) for k in self.log.links]
        reached = {document}
        for kind in via:
            reached = {b for g in groups for a in reached if a in g for b in g if b != a and self.kind(b) == kind}
        return reached

    def kind(self, document):
        return self.log.object_types[document]

    def events(self, document, step, name=None):
        reached = self.related(document, path(step))
        return [e for e in self.log.events if e.activity == (name or activity(step)) and reached & set(e.objects)]

    def times(self, document, step, name=None):
        return [event.time for event in self.events(document, step, name)]

    def known(self, values):
        blank = not values or plain(values[-1]) in ["", *map(plain, self.controls.unknown_values)]
        return None if blank else plain(values[-1])

    def text(self, document, name):
        own = [a for a in self.log.object_attributes.get(document, ()) if a.name == name]
        return self.known([a.value for a in sorted(own, key=lambda a: a.time)])

    def on(self, event, name):
        return self.known([a.value for a in event.attributes if a.name == name])

    def value(self, document, quantity):
        reached = self.related(document, quantity.via)
        if not reached:
            raise Lacking
        try:
            if not quantity.step:
                return sum(Fraction(self.text(d, quantity.of)) for d in reached)
            signs = {quantity.step: 1, quantity.minus: -1}
            events = [e for e in self.log.events if e.activity in signs and reached & set(e.objects)]
            return sum(signs[e.activity] * Fraction(self.on(e, quantity.of)) for e in events)
        except (TypeError, ValueError):
            raise Lacking from None

    def needs(self, c, d):
        steps, earlier = self.times(d, c.step), self.times(d, c.earlier)
        return any(not any(e <= s for e in earlier) for s in steps) if steps else None

    def never_after(self, c, d):
        steps, earlier = self.times(d, c.step), self.times(d, c.earlier)
        return any(s > e for s in steps for e in earlier) if steps else None

    def one_for_one(self, c, d):
        def net(step, time):
            cancelled = self.times(d, step, c.cancelled_by.get(activity(step), "nothing"))
            return sum(t <= time for t in self.times(d, step)) - sum(t <= time for t in cancelled)

        steps = self.times(d, c.step)
        return any(net(c.step, s) > net(c.earlier, s) for s in steps) if steps else None

    def count(self, c, d):
        n = len(self.times(d, c.step))
        if n < c.min or (c.max is not None and n > c.max):
            return True
        return False if n or c.max == 0 else None

    def deadline(self, c, d):
        earlier = self.times(d, c.earlier)
        if not earlier:
            return None
        due = min(earlier) + timedelta(days=c.days)
        if steps := [s for s in self.times(d, c.step) if s >= min(earlier)]:
            return min(steps) > due
        return due < self.log.events[-1].time or "open"

    def calendar(self, c, d):
        steps = self.times(d, c.step)
        return any(WEEKDAYS[s.weekday()] in c.never_on or s.date() in c.holidays for s in steps) if steps else None

    def duties(self, c, d):
        def users(step):
            everyone = [self.on(event, c.user) for event in self.events(d, step)]
            return {u for u in everyone if not any(fnmatchcase(u or "", plain(p)) for p in self.controls.system_users)}

        first, second = map(users, c.steps)
        if not first or not second:
            return None
        return bool(first & second - {None}) or (None in first | second and "not_testable")

    def limit(self, c, d):
        return self.value(d, c.value) > Fraction(str(c.max))

    def match(self, c, d):
        value, against = self.value(d, c.value), self.value(d, c.against)
        gap = value - against if c.excess_only else abs(value - against)
        return gap > Fraction(str(c.tolerance)) and gap * 100 > Fraction(str(c.percent)) * abs(against)

    def same(self, c, d):
        related = self.related(d, c.via)
        values = {self.text(o, c.of) for o in {d, *related}}
        if len(values - {None}) > 1:
            return True
        return "not_testable" if None in values else False if related else None

    def belongs(self, c, d):
        def named(event):
            return {o for o in event.objects if self.kind(o) == c.to}

        naming = [named(event) for event in self.log.events if d in event.objects and named(event)]
        if not naming:
            return None
        steps = self.events(d, c.step)
        own = {o for event in steps if event.time == steps[0].time for o in named(event)}
        return any(not own <= others for others in naming) if len(own) == 1 else "not_testable"

    def alike(self, c, d, loosely=()):
        """The documents with the same attributes, each with the time of its first step."""

        def key(o):
            texts = [(name, self.text(o, name) or "") for name in c.same]
            return ["".join(filter(str.isalnum, text)) if name in loosely else text for name, text in texts]

        if "" in key(d):
            raise Lacking
        return {o: min(own) for o in self.population(c) if key(o) == key(d) and (own := self.times(o, c.step))}

    def duplicate(self, c, d):
        if not self.times(d, c.step):
            return None
        first = self.alike(c, d, c.loosely)
        return any((t, o) < (first[d], d) and first[d] - t <= timedelta(days=c.days) for o, t in first.items())

    def split(self, c, d):
        def small(o):
            try:
                return self.value(o, c.value) <= c.max
            except Lacking:
                return False

        if not self.times(d, c.step):
            return None
        self.value(d, c.value)
        first = {o: time for o, time in self.alike(c, d).items() if small(o)}
        windows = [[o for o, t in first.items() if s <= t <= s + timedelta(days=c.days)] for s in first.values()]
        return any(d in window and sum(self.value(o, c.value) for o in window) > c.max for window in windows)
