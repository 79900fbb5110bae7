from collections import Counter

import pytest

from ocalign_core.alignment.alignment import Move
from ocalign_core.alignment.scope import split_log
from ocalign_core.engines.paper.derivation import Derivation, Part, Size
from ocalign_core.engines.paper.execution_net import execution_net
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.net.checks import net_faults
from tests.support import PACKAGING, START, make_log, make_net


def derivation(log, net):
    return Derivation(split_log(log, net).executions[0], net, {})


@pytest.fixture
def example():
    return derivation(read_log(PACKAGING / "log.json"), read_net(PACKAGING / "net.json"))


def test_the_execution_net_gives_each_object_a_path_and_a_type_of_its_own(example):
    made = example.execution_net()
    lengths = Counter(made.objects[place.object_type].original for place in made.net.places)
    assert lengths == {"p1": 4, "i1": 3, "i2": 5}
    assert len(made.net.transitions) == 7
    assert net_faults(made.net) == []


def test_fresh_names_avoid_names_that_look_fresh():
    types = {"a": "a′′", "a′": "t"}
    made = execution_net(Execution("a", (Event("e", "x", START, tuple(types)),), types), ["a′′′"])
    fresh = {*made.objects, *(own.id for own in made.objects.values())}
    assert len(fresh) == 4
    assert fresh.isdisjoint({*types, *types.values(), "a′′′"})


def test_the_de_jure_net_has_a_copy_for_each_number_of_objects(example):
    made = example.de_jure_net()
    assert [dict(copy.counts) for copy in made.copies.values() if copy.origin == "t01"] == [
        {"package": 1},
        {"package": 1, "item": 1},
        {"package": 1, "item": 2},
    ]
    assert not any(arc.variable for arc in made.net.arcs)
    assert {arc.weight for arc in made.net.arcs if (arc.source, arc.target) == ("i0", "t01[2]")} == {2}


def test_no_copy_binds_nothing():
    made = derivation(make_log("pack: i1 i2"), make_net("pack: i0>iZ*")).de_jure_net()
    assert list(made.copies) == ["t1[1]", "t1[2]"]


def test_nu_ties_each_logged_object_to_the_model_arc_of_its_type(example):
    made = example.product_net()
    assert Counter(pair.kind for pair in made.pairs.values()) == {"log": 7, "model": 14, "sync": 7}
    [first] = [name for name, pair in made.pairs.items() if pair.kind == "sync" and pair.log == "t:e1"]
    nu = {place: variables for (place, name), variables in made.variables.items() if name == first}
    assert nu["model/p0"] == nu["log/p0:p1"]
    assert sorted(nu["model/i0"]) == sorted(nu["log/p0:i1"] + nu["log/p0:i2"])
    assert len(set(nu["model/i0"] + nu["model/p0"])) == 3


def test_sizes_are_known_without_building(example):
    built = example.execution_net(), example.de_jure_net(), example.product_net()
    sizes = [Size(len(each.net.places), len(each.net.transitions)) for each in built]
    assert sizes == [example.execution_size, example.de_jure_size, example.product_size]


def test_a_stretch_from_the_middle_claims_neither_start_nor_end():
    whole = derivation(make_log(*["a: o1"] * 5), make_net("a: o0>oZ"))
    part = Part(whole, ["o1"], [Move("log", event, None, "a", ("o1",)) for event in ("e3", "e4")])
    assert part.skipped == {"o1": 2}
    assert [(place.initial, place.final) for place in part.execution_net().net.places] == [(False, False)] * 3
