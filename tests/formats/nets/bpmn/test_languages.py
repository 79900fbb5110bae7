"""The nets allow the paths of a plain token game on the diagrams, which shares no code with the reader."""

import random
from xml.etree.ElementTree import parse

import pytest

from ocalign_core.formats.nets import read_bpmn, read_net
from ocalign_core.support.errors import InputError
from tests.formats.nets.bpmn.support import event, flows, inside, paths, write_bpmn
from tests.support import SHARED, needs_shared

PUBLIC = SHARED / "files" / "bpmn"


def tag(element):
    return element.tag.rpartition("}")[2]


def has(element, child):
    return child in map(tag, element)


def played(process, longest):
    """Tokens lie on flows, and a subprocess is a token on itself until nothing is left inside."""
    parent = {child: element for element in process.iter() for child in element}
    arrows = [element for element in parent if tag(element) == "sequenceFlow"]
    node = {element.get("id"): element for element in parent}

    def out(element):
        return [arrow for arrow in arrows if node[arrow.get("sourceRef")] is element]

    def boundary(element):
        return [each for each in parent if tag(each) == "boundaryEvent" and node[each.get("attachedToRef")] is element]

    def outside(scope, tokens):
        return [token for token in tokens if token is scope or token not in scope.iter()]

    def starts(scope):
        return [out(each) for each in scope if tag(each) == "startEvent"]

    def steps(tokens):
        for n, token in enumerate(tokens):
            rest = [*tokens[:n], *tokens[n + 1 :]]
            if tag(token) == "subProcess":
                if outside(token, rest) == rest:
                    yield None, rest + out(token)
                sudden = [each for each in boundary(token) if not has(each, "errorEventDefinition")]
                yield from ((None, outside(token, rest) + out(each)) for each in sudden)
                continue
            at = node[token.get("targetRef")]
            scope = parent[at]
            if tag(at) == "parallelGateway":
                needed = [arrow for arrow in arrows if node[arrow.get("targetRef")] is at]
                if all(arrow in tokens for arrow in needed):
                    rest = list(tokens)
                    for arrow in needed:
                        rest.remove(arrow)
                    yield None, rest + out(at)
            elif tag(at).endswith("Gateway"):
                yield from ((None, [*rest, arrow]) for arrow in out(at))
            elif tag(at) == "subProcess":
                yield from ((None, [*rest, at, *first]) for first in starts(at))
            elif has(at, "terminateEventDefinition"):
                yield None, outside(scope, rest)
            elif has(at, "errorEventDefinition"):
                [catching] = boundary(scope)
                yield None, [each for each in outside(scope, rest) if each is not scope] + out(catching)
            elif tag(at).endswith("Event"):
                yield None, rest + out(at)
            else:
                name = " ".join(at.get("name").split())
                yield name, rest + out(at)
                yield from ((None, rest + out(each)) for each in boundary(at))
                if has(at, "multiInstanceLoopCharacteristics"):
                    yield name, list(tokens)

    waiting = [(tuple(first), ()) for first in starts(process)]
    seen = set(waiting)
    for tokens, path in waiting:
        for name, after in steps(tokens):
            state = tuple(sorted(after, key=id)), (*path, name) if name else path
            if len(state[1]) <= longest and state not in seen:
                seen.add(state)
                waiting.append(state)
    return {path for tokens, path in seen if not tokens}


def random_flows(chance, level=0):
    """Nodes wired at random, so that many diagrams are faulty and few are nested neatly."""
    nodes = [f"{kind}{level}{n}" for n, kind in enumerate(chance.choices(["a", "a", "a", "xor", "and"], k=5))]
    elements = {node: f'<task name="{chance.choice("abcd")}"/>' for node in nodes if node[:3] not in ("xor", "and")}
    ends = [f"end{level}1", f"end{level}2"]
    chains = {f"{a} {b}" for a, b in zip([f"start{level}", *nodes], [*nodes, ends[0]], strict=True)}
    for n, node in enumerate(nodes):
        if node not in elements:
            chains.add(f"{node} {chance.choice([*nodes[0 if node[0] == 'x' else n + 1 :], *ends])}")
    if chance.random() < 0.3:
        elements[ends[0]] = event("endEvent", "terminate")
    if level == 0 and (tasks := [node for node in elements if node in nodes]):
        host = chance.choice(tasks)
        elements[host] = inside(random_flows(chance, 1))
        if chance.random() < 0.4:
            elements["late"] = event("boundaryEvent", "timer", f'attachedToRef="{host}"')
            chains.add(f"late {chance.choice([*nodes, *ends])}")
    return flows(*sorted(chains), **elements)


def test_random_diagrams_are_read_rightly_or_refused(tmp_path):
    opened = 0
    for seed in range(400):
        file = write_bpmn(tmp_path / "random.bpmn", random_flows(random.Random(seed)))
        try:
            net = read_net(file)
        except InputError as error:
            assert error.place.startswith(("task", "subprocess", "exclusive", "parallel", "end event")), seed
            continue
        assert paths(net, 6) == played(parse(file).getroot()[0], 6), seed
        opened += 1
    assert opened > 60


@needs_shared
@pytest.mark.parametrize("file", sorted(PUBLIC.glob("*.bpmn")), ids=lambda file: file.stem)
def test_each_public_diagram_is_read_rightly_or_refused(file):
    root = parse(file).getroot()
    processes = {each.get("id"): each for each in root if tag(each) == "process"}
    pools = {each.get("name"): processes[each.get("processRef")] for each in root.iter() if tag(each) == "participant"}
    for pool, process in (pools or {None: next(iter(processes.values()))}).items():
        diagram = {"case": (file, pool) if pool else file}
        if file.stem in ("all-elements", "boundary-events"):
            with pytest.raises(InputError, match=r"boundary event .*: it does not interrupt"):
                read_bpmn(diagram)
        else:
            assert paths(read_bpmn(diagram), 10) == played(process, 10) != set()
