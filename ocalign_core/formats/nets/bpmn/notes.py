"""What a diagram says and its net does not test, and where the reading had to choose."""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from ocalign_core.formats.nets.bpmn.elements import ACTIVITIES, EVENTS, TASKS, Definitions, has_condition, name_of
from ocalign_core.support.wording import counted, listed


def notes_on(definitions: Definitions, process: Element) -> Iterator[str]:
    nodes = list(definitions.nodes_below(process))
    if untested := list(_untested(definitions, process, nodes)):
        yield f"Not tested: {'; '.join(untested)}."
    steps = [node for node in nodes if node.tag in ACTIVITIES and definitions.content(node) is None]
    if closed := [step for step in steps if step.tag not in TASKS]:
        yield f"Read as one step, since the file does not hold what is inside: {_names(closed)}."
    if many := [node for node in nodes if _has_uncounted_instances(node)]:
        yield f"Read as once or more, whatever the number of instances: {_names(many)}."
    hosts = [definitions.find(node.get("attachedToRef")) for node in nodes if node.tag == "boundaryEvent"]
    if interrupted := [step for step in steps if step in hosts]:
        yield f"Read as not done where a boundary event interrupts: {_names(interrupted)}."


def _untested(definitions: Definitions, process: Element, nodes: list[Element]) -> Iterator[str]:
    scopes = [process, *(inner for node in nodes if (inner := definitions.content(node)) is not None)]
    flows = [flow for scope in scopes for flow in scope.iterfind("sequenceFlow")]
    decided = {definitions.find(flow.get("sourceRef")) for flow in flows if has_condition(flow) or name_of(flow)}
    choices = [node for node in nodes if node.tag == "exclusiveGateway" and (node in decided or name_of(node))]
    conditional = {definitions.find(flow.get("sourceRef")) for flow in flows if has_condition(flow)}
    choices += [node for node in nodes if node.tag in ACTIVITIES and node in conditional]
    if choices := choices + [node for node in nodes if node.find("standardLoopCharacteristics") is not None]:
        yield f"the conditions at {_names(choices)}"
    awaited = [node for node in nodes if node.tag in EVENTS and node.tag not in ("startEvent", "endEvent")]
    timed_starts = [node for node in nodes if node.tag == "startEvent" and "timer" in definitions.triggers(node)]
    if events := [node for node in (*timed_starts, *awaited) if "link" not in definitions.triggers(node)]:
        yield f"whether and when events occur ({_names(events)})"
    own = {process, *nodes}
    messages = definitions.root.iterfind("collaboration/messageFlow")
    ends = [{definitions.find(flow.get(end)) for end in ("sourceRef", "targetRef")} for flow in messages]
    if exchanged := sum(not own.isdisjoint(pair) for pair in ends):
        yield f"the order that {counted(exchanged, 'message flow')} with other pools would give"
    if lanes := [lane for lane in process.iter("lane") if name_of(lane)]:
        yield f"who acts (the lanes {_names(lanes)})"
    if any(node.find(tag) is not None for node in nodes for tag in ("dataInputAssociation", "dataOutputAssociation")):
        yield "data objects and their states"


def _has_uncounted_instances(node: Element) -> bool:
    instances = node.find("multiInstanceLoopCharacteristics")
    return instances is not None and not (instances.findtext("loopCardinality") or "").strip().lstrip("0").isdigit()


def _names(elements: Iterable[Element]) -> str:
    names = [name_of(element) for element in elements]
    unnamed = [counted(names.count(""), "unnamed element")] if "" in names else []
    return listed([*(f"“{name}”" for name in dict.fromkeys(names) if name), *unnamed], 4)
