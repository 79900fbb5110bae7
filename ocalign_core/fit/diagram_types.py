"""Which of the log's object types a diagram is likely to describe."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from ocalign_core.fit.profile import Profile
from ocalign_core.support.names import alike


def likely_types(steps: Sequence[Collection[str]], profile: Profile) -> list[str | None]:
    """For each diagram's steps, the type whose activities they resemble most. No type is given twice."""
    activities: defaultdict[str, set[str]] = defaultdict(set)
    for activity, kinds in profile.shapes:
        for kind in kinds:
            activities[kind].add(activity)
    overlaps = []
    for n, own in enumerate(steps):
        for kind, logged in activities.items():
            if shared := sum(bool(alike(step, logged)) for step in own):
                overlaps.append((-shared / (len(own) + len(logged)), n, kind))
    chosen: list[str | None] = [None] * len(steps)
    for _, n, kind in sorted(overlaps):
        if chosen[n] is None and kind not in chosen:
            chosen[n] = kind
    return chosen
