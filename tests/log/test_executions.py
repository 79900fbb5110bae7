from random import Random

import networkx as nx
import pytest

from ocalign_core import EventLog, Ignore, InputError, Settings, split_log, variants
from ocalign_core.log.execution import connected_executions
from tests.support import make_log, make_net, timed

NET = make_net("a: o0>oZ i0>iZ*")


def executions_of(*events):
    return split_log(make_log(*events), NET).executions


@pytest.mark.parametrize("types", [{"o1": "order"}, {"o1": "order", "p1": "package"}])
def test_an_object_without_a_type_is_refused_not_left_out(types):
    with pytest.raises(InputError, match="names the object 'i1'"):
        split_log(EventLog(make_log("a: o1 i1").events, types), NET)


def as_graph(execution):
    """Each event is joined to its objects by an edge that says which of the object's events it is."""
    graph = nx.Graph()
    graph.add_nodes_from((o, {"label": kind}) for o, kind in execution.object_types.items())
    for event in execution.events:
        graph.add_node(event.id, label=event.activity)
        for o in event.objects:
            graph.add_edge(event.id, o, position=graph.degree(o))
    return graph


def isomorphic(one, other):
    return nx.is_isomorphic(as_graph(one), as_graph(other), dict.__eq__, dict.__eq__)


def test_executions_are_the_connected_components_in_log_order():
    for seed in range(100):
        random = Random(seed)
        names = [f"{random.choice('oi')}{n}" for n in range(30)]
        log = make_log(*(f"a: {' '.join(random.sample(names, random.randint(1, 3)))}" for _ in range(20)))
        graph = nx.Graph((event.objects[0], o) for event in log.events for o in event.objects)
        executions = split_log(log, NET).executions
        assert {e.id: set(e.object_types) for e in executions} == {min(c): c for c in nx.connected_components(graph)}
        for execution in executions:
            assert list(execution.events) == [e for e in log.events if e.objects[0] in execution.object_types]
        firsts = [execution.events[0].time for execution in executions]
        assert firsts == sorted(firsts)


def test_what_is_left_out_joins_nothing_and_is_counted():
    log = make_log("a: o1 p1", "a: o2 p1", "x: p1", "note: o1 o2", "peek: o1 i1", "old: o2 i1")
    settings = Settings(ignore=(Ignore("note"), Ignore("peek", "item")), rename={"old": "a"})
    population = split_log(log, NET, settings)
    assert [[(e.activity, *e.objects) for e in execution.events] for execution in population.executions] == [
        [("a", "o1"), ("peek", "o1")],
        [("a", "o2"), ("a", "o2", "i1")],
    ]
    assert (population.events_outside, population.objects_outside) == (1, 1)
    assert (population.events_ignored, population.links_ignored) == (1, 1)


def test_variants_are_exactly_the_classes_of_isomorphic_executions():
    random, events = Random(1), []
    for n in range(150):
        names = [f"o{n}", f"i{n}a", f"i{n}b"]
        own = [f"{random.choice('aab')}: {' '.join(random.sample(names, random.randint(1, 2)))}" for _ in range(2)]
        own.insert(random.randrange(3), f"a: {' '.join(random.sample(names, 3))}")
        events += own
    executions = executions_of(*events)
    found = [variant.executions for variant in variants(executions)]
    assert sorted(e.id for own in found for e in own) == sorted(e.id for e in executions)
    assert all(isomorphic(own[0], other) for own in found for other in own)
    assert not any(isomorphic(own[0], other[0]) for n, own in enumerate(found) for other in found[:n])
    sizes = [len(own) for own in found]
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[0] > 1


def test_executions_that_look_alike_from_every_object_are_still_told_apart():
    """Three rounds of pairs among eight items: colour refinement sees no difference between any two of these."""
    random, events = Random(2), []
    for n in range(25):
        for _ in range(3):
            items = random.sample([f"i{n}x{k}" for k in range(8)], 8)
            events += [f"a: {items[k]} {items[k + 1]}" for k in range(0, 8, 2)]
    found = [variant.executions for variant in variants(e for e in executions_of(*events) if len(e.events) == 12)]
    assert 1 < len(found) < sum(map(len, found))
    assert all(isomorphic(own[0], other) for own in found for other in own)
    assert not any(isomorphic(own[0], other[0]) for n, own in enumerate(found) for other in found[:n])


def test_the_order_of_concurrent_events_makes_no_new_variant():
    executions = executions_of("a: o1 i1", "b: o1", "c: i1", "a: i2 o2", "c: i2", "b: o2")
    assert [variant.executions for variant in variants(executions)] == [executions]


def test_an_execution_is_named_by_its_order_even_if_an_item_was_recorded_first():
    log = make_log("reserve: i1", "create: o1 i1 i2", "pack: p1 i1")
    assert connected_executions(log.events, log.object_types)[0].lead == "o1"


def test_in_any_order_variants_go_by_what_the_times_say_and_not_by_the_rows():
    log = timed(make_log("a: o1", "b: o1", "b: o2", "a: o2", "a: o3", "b: o3"), 0, 0, 1, 1, 2, 3)
    executions = connected_executions(log.events, log.object_types)

    def grouped(**options):
        return [[execution.id for execution in variant.executions] for variant in variants(executions, **options)]

    assert grouped() == [["o1", "o3"], ["o2"]]
    assert grouped(any_order=True) == [["o1", "o2"], ["o3"]]
