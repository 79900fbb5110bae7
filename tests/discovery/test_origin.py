import pytest
from msgspec.structs import replace

from ocalign_core.discovery.canonical import canonical
from ocalign_core.discovery.origin import marked, only_describes
from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.net.editing import remove, set_number
from tests.discovery.test_choosing import orders
from tests.support import make_net

LOG = orders("ab", "ac")
DRAWN = make_net("a: o0>o1", "b: o1>oZ", "c: o1>oZ")
MARKED = marked(DRAWN, LOG)
UNMARKED = canonical(replace(DRAWN, name="Discovered net"))  # as earlier versions left it


@pytest.mark.parametrize("net", [MARKED, UNMARKED])
def test_moving_nodes_keeps_a_net_a_description_and_editing_ends_it(net):
    assert only_describes(net, LOG)
    assert only_describes(replace(net, places=tuple(replace(p, position=(1, 2)) for p in net.places[::-1])), LOG)
    assert not only_describes(remove(net, ["t3"]), LOG)
    assert not only_describes(set_number(net, "t1", "order", None), LOG)


@pytest.mark.parametrize("net", [MARKED, UNMARKED])
def test_a_discovered_net_tests_another_log(net):
    assert not only_describes(net, orders("ab", "ac", "ba"))


def test_a_drawn_net_is_a_policy_even_if_the_log_fits_it():
    assert not only_describes(DRAWN, LOG)


@pytest.mark.parametrize("name", ["net.json", "net.pnml"])
def test_the_mark_is_saved(tmp_path, name):
    write_net(MARKED, tmp_path / name)
    assert only_describes(read_net(tmp_path / name), LOG)
