"""What the elements of a BPMN file are, and which of them no net can express."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ocalign_core.formats.text import plain_name
from ocalign_core.support.errors import InputError

TASKS = ("task", "userTask", "manualTask", "serviceTask", "scriptTask", "sendTask", "receiveTask", "businessRuleTask")
ACTIVITIES = dict.fromkeys(TASKS, "task") | {"subProcess": "subprocess", "callActivity": "call activity"}
EVENTS = {
    "startEvent": "start event",
    "endEvent": "end event",
    "intermediateCatchEvent": "event",
    "intermediateThrowEvent": "event",
    "boundaryEvent": "boundary event",
}
_GATEWAYS = {
    "exclusiveGateway": "exclusive gateway",
    "parallelGateway": "parallel gateway",
    "eventBasedGateway": "event-based gateway",
}
_BRANCH_AGAIN = "Draw it with exclusive and parallel gateways"
# By tag, the element's name in words, and the advice.
_NOT_READ = {
    "inclusiveGateway": ("inclusive gateway", _BRANCH_AGAIN),
    "complexGateway": ("complex gateway", _BRANCH_AGAIN),
    "adHocSubProcess": ("ad-hoc subprocess", "Draw the orders that it allows"),
    "transaction": ("transaction", "Draw it as a plain subprocess"),
}
_NOUNS = ACTIVITIES | EVENTS | _GATEWAYS | {tag: noun for tag, (noun, _) in _NOT_READ.items()}
_NOUNS |= {"sequenceFlow": "sequence flow", "process": "process"}
# They say nothing on the order of steps, or are read with the element that holds them.
_BESIDE_THE_FLOW = {
    *("sequenceFlow", "incoming", "outgoing", "documentation", "extensionElements", "auditing", "monitoring"),
    *("laneSet", "resourceRole", "performer", "humanPerformer", "potentialOwner", "supports", "categoryValueRef"),
    *("textAnnotation", "association", "group", "property", "correlationSubscription", "supportedInterfaceRef"),
    *("dataObject", "dataObjectReference", "dataStoreReference", "dataInputAssociation", "dataOutputAssociation"),
    *("ioSpecification", "ioBinding", "standardLoopCharacteristics", "multiInstanceLoopCharacteristics"),
}


class Definitions:
    """A BPMN file, with its elements by id."""

    def __init__(self, root: Element) -> None:
        self.root = root
        self._by_id: dict[str, Element] = {}
        for element in root.iter():
            if element.tag in _NOUNS and element.get("id") in self._by_id:
                raise refusal(element, "another element has its id. Export the diagram again")
            if (element.tag in _NOUNS or element.tag.endswith("EventDefinition")) and (key := element.get("id")):
                self._by_id[key] = element

    def find(self, reference: str | None) -> Element | None:
        """A reference may begin with a namespace's prefix."""
        key = (reference or "").strip()
        return self._by_id.get(key, self._by_id.get(key.rpartition(":")[2]))

    def triggers(self, event: Element) -> dict[str, Element]:
        """An event's definitions by their kind, such as `timer` or `error`."""
        referred = (self.find(reference.text) for reference in event.iterfind("eventDefinitionRef"))
        found = [each for each in (*event, *referred) if each is not None and each.tag.endswith("EventDefinition")]
        return {each.tag.removesuffix("EventDefinition"): each for each in found}

    def content(self, activity: Element) -> Element | None:
        """The subprocess or the called process, where the file holds its steps."""
        inner = self.find(activity.get("calledElement")) if activity.tag == "callActivity" else activity
        return inner if inner is not None and inner.tag in ("process", "subProcess") and nodes_in(inner) else None

    def nodes_below(self, scope: Element) -> Iterator[Element]:
        """The nodes of a process, and of all that it holds or calls."""
        scopes = [scope]
        for own in scopes:
            for node in nodes_in(own):
                yield node
                if (inner := self.content(node)) is not None and inner not in scopes:
                    scopes.append(inner)

    def refuse_inexpressible(self, process: Element) -> None:
        nodes = list(self.nodes_below(process))
        signals = [(node, self.triggers(node)["signal"]) for node in nodes if "signal" in self.triggers(node)]
        thrown = {signal.get("signalRef") for node, signal in signals if is_throwing(node)} - {None}
        for node in nodes:
            if cause := self._why_not_read(node):
                raise refusal(node, cause)
        for node, signal in signals:
            if not is_throwing(node) and signal.get("signalRef") in thrown:
                raise refusal(node, "it waits for a signal from its own process. Draw that as a sequence flow")

    def _why_not_read(self, node: Element) -> str | None:
        if node.tag in _NOT_READ:
            return f"OCAlign does not read this kind of element. {_NOT_READ[node.tag][1]}"
        if node.tag not in _NOUNS:
            return "this is no element of a BPMN process that OCAlign knows. Remove it"
        if is_set(node, "triggeredByEvent"):
            return "an event subprocess can begin at any moment, which OCAlign does not read. Draw where it begins"
        if node.tag == "boundaryEvent" and not is_set(node, "cancelActivity", default=True):
            return "it does not interrupt, so it can open any number of branches. Draw them with gateways"
        if is_set(node, "isForCompensation") or self.triggers(node).keys() & {"compensate", "cancel"}:
            return "OCAlign does not read compensation. Draw the undoing as tasks"
        if node.get("eventGatewayType") == "Parallel" or is_set(node, "parallelMultiple"):
            return "it waits for several events at once. Draw them after a parallel gateway"
        if node.get("startQuantity", "1") != "1" or node.get("completionQuantity", "1") != "1":
            return "its start or completion quantity is not 1. Set both to 1"
        if node.tag in ACTIVITIES and not name_of(node) and self.content(node) is None:
            return "it has no name, so no activity can match it. Name it, or remove it"
        return None


def nodes_in(scope: Element) -> list[Element]:
    return [child for child in scope if child.tag not in _BESIDE_THE_FLOW]


def name_of(element: Element) -> str:
    """Without the line breaks that fit it into its box."""
    return plain_name(element.get("name", ""))


def is_set(element: Element, attribute: str, *, default: bool = False) -> bool:
    value = element.get(attribute, "").strip().lower()
    return value in ("true", "1") if value else default


def is_throwing(event: Element) -> bool:
    return event.tag in ("endEvent", "intermediateThrowEvent")


def has_condition(flow: Element) -> bool:
    return flow.find("conditionExpression") is not None


def refusal(element: Element, cause: str) -> InputError:
    noun, name = _NOUNS.get(element.tag, f"<{element.tag}>"), name_of(element)
    return InputError(cause, place=f"{noun} “{name}”" if name else f"{noun} without a name (id {element.get('id')})")
