"""A short way to write BPMN, and the paths that a net allows."""

import re
from itertools import pairwise

from ocalign_core.net.firing import final_markings, firing_rules, initial_markings

_TAGS = {"start": "startEvent", "end": "endEvent", "xor": "exclusiveGateway", "and": "parallelGateway"}


def flows(*chains, **elements):
    """From `"start a xor1 b end"`: ids such as `xor1` give the kind, and others are tasks with that name.

    `elements` holds the XML of other nodes by id, without the id.
    """
    ids = dict.fromkeys([*(node for chain in chains for node in chain.split()), *elements])
    nodes = []
    for node in ids:
        tag = _TAGS.get(node.rstrip("0123456789"), "task")
        nodes.append(re.sub(r"<\w+", rf'\g<0> id="{node}"', elements.get(node, f'<{tag} name="{node}"/>'), count=1))
    pairs = (pair for chain in chains for pair in pairwise(chain.split()))
    return "".join([*nodes, *(f'<sequenceFlow id="{a}-{b}" sourceRef="{a}" targetRef="{b}"/>' for a, b in pairs)])


def inside(content, attributes=""):
    return f'<subProcess name="inner" {attributes}>{content}</subProcess>'


def event(tag, kind, attributes="", reference=""):
    return f"<{tag} {attributes}><{kind}EventDefinition {reference}/></{tag}>"


def write_bpmn(path, content, beside=""):
    namespace = "http://www.omg.org/spec/BPMN/20100524/MODEL"
    process = f'<process id="main">{content}</process>'
    path.write_text(f'<definitions xmlns="{namespace}">{process}{beside}</definitions>', encoding="utf-8")
    return path


def paths(net, longest=6):
    """Every path of up to that many steps, of a net with one type."""
    [kind], rules = net.object_types, firing_rules(net).values()
    waiting = [(initial_markings(net)[kind], ())]
    seen = set(waiting)
    for marking, path in waiting:
        for rule in rules:
            state = rule.fire(kind, marking), (*path, rule.label) if rule.label else path
            if state[0] is not None and len(state[1]) <= longest and state not in seen:
                seen.add(state)
                waiting.append(state)
    final = final_markings(net)[kind]
    return {path for marking, path in seen if marking == final}
