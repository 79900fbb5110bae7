"""The net in words, for a reader who does not know Petri nets."""

from collections import defaultdict

from ocalign_core.net.firing import firing_rules, initial_markings
from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Net
from ocalign_core.report.tables import Table
from ocalign_core.support.wording import listed


def rules_table(net: Net) -> Table:
    return Table("Rules", {"Besides the order of the steps": 104}, [(rule.sentence,) for rule in net.rules])


def steps_table(net: Net) -> Table:
    """Each visible step, its documents, and the steps that it has to wait for, seen through silent ones."""
    net = folded(net)
    rules, initial = firing_rules(net), initial_markings(net)
    producers = defaultdict(list)
    for rule in rules.values():
        for places in rule.produces.values():
            for place in places:
                producers[place].append(rule)

    def needed(kind: str, places: list[str]) -> list[str]:
        """All of these hold a token. A silent step that is the only way into a place stands for its own inputs."""
        found, reached = [], list(places)
        for place in reached:  # grows
            ways = producers[place]
            if len(ways) == 1 and ways[0].label is None and place not in initial[kind] and kind in ways[0].consumes:
                reached += [earlier for earlier in ways[0].consumes[kind] if earlier not in reached]
            else:
                found.append(place)
        return found

    def after(kind: str, places: list[str]) -> str:
        choices = (listed(before(kind, place), 5, "or") for place in needed(kind, places))
        return ", and also ".join(dict.fromkeys(choices))

    def before(kind: str, start: str) -> list[str]:
        """One of these steps has put the token there."""
        found, reached = [], [start]
        for place in reached:  # grows
            found += ["the start"] * (place in initial[kind])
            for rule in producers[place]:
                if rule.label is None:
                    reached += [earlier for earlier in rule.consumes.get(kind, ()) if earlier not in reached]
                else:
                    found.append(f"“{rule.label}”")
        return list(dict.fromkeys(found))

    rows = [
        (
            rule.label,
            "; ".join(f"{kind}: {rule.fixed.get(kind, 'any number')}" for kind in rule.object_types),
            "; ".join(f"{kind}: {after(kind, own)}" for kind, own in rule.consumes.items()),
        )
        for rule in rules.values()
        if rule.label is not None
    ]
    return Table("Steps", {"Step": 22, "Documents": 30, "Comes after": 52}, rows)
