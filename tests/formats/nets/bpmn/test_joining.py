import json

import pytest

from ocalign_core import align_log, read_bpmn
from ocalign_core.cli import main
from ocalign_core.formats.nets import read_nets
from ocalign_core.support.errors import InputError
from tests.formats.nets.bpmn.support import flows, write_bpmn
from tests.support import PACKAGING, make_log

POOLS = (
    '<collaboration><participant name="Sales" processRef="main"/><participant name="Store" processRef="other"/>'
    '<participant name="Bank"/><messageFlow sourceRef="pay" targetRef="pick"/></collaboration>'
    f'<process id="other">{flows("start1 Place pick end1")}</process>'
)


@pytest.fixture
def order(tmp_path):
    return write_bpmn(tmp_path / "order.bpmn", flows("start place pay end"))


@pytest.fixture
def item(tmp_path):
    return write_bpmn(
        tmp_path / "item.bpmn", flows("start xor1 Place pick end", "xor1 p2 end", p2='<task name="place"/>')
    )


@pytest.fixture
def pools(tmp_path):
    return write_bpmn(tmp_path / "pools.bpmn", flows("start place pay end"), POOLS)


def test_diagrams_join_on_shared_steps_with_any_number_of_objects(order, item):
    net = read_bpmn({"order": order, "item": item})
    fitting = "place: o1 i1 i2", "pick: i1", "pick: i2", "place: o2 i3", "pay: o1 o2"
    log = make_log(*fitting, "pick: i4", "place: o3 i4", "pay: o3")
    assert net.activities == ("pay", "pick", "place")
    assert [alignment.cost for alignment in align_log(log, net, jobs=1)] == [0, 1]


def test_types_are_given_in_order_or_by_name(order, item, pools):
    in_order = read_nets([order, item], ["order", "item"])
    assert in_order == read_nets([item, order], ["order.bpmn=order", "item=item"])
    assert read_nets([pools], ["order", "item"]) == read_bpmn({"order": (pools, "Sales"), "item": (pools, "Store")})
    store = read_nets([pools], ["store=item"])
    assert (store.object_types, store.activities) == (("item",), ("Place", "pick"))
    assert "1 message flow" in store.notes[0]


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ([], "2 pools or diagrams: “Sales” and “Store”"),
        (["order"], "Give an object type for each"),
        (["order", "order"], "both for “order”"),
        (["Bank=order"], "“Bank” does not name one pool"),
        (["Sales="], "needs an object type"),
    ],
)
def test_no_pool_is_chosen_or_dropped_by_guess(pools, types, message):
    with pytest.raises(InputError, match=message):
        read_nets([pools], types)


def test_a_net_is_not_joined_with_a_diagram(order):
    with pytest.raises(InputError, match="only BPMN diagrams are joined"):
        read_nets([order, PACKAGING / "net.json"], ["order", "item"])


def test_the_command_takes_a_diagram_for_each_type(order, item, tmp_path, capsys):
    rows = ["place,['o1'],['i1']", "call,['o1'],", "picks,,['i1']"]
    lines = [f"e{n},2024-01-0{n + 1},{row}" for n, row in enumerate(rows)]
    header = "ocel:eid,ocel:timestamp,ocel:activity,ocel:type:order,ocel:type:item"
    (log := tmp_path / "log.csv").write_text("\n".join([header, *lines]))
    command = ["align", log, "--net", order, "--object-type", "order", "--net", item, "--object-type", "item"]
    assert main([*map(str, command)]) == 0
    assert '--rename "picks=pick"' in capsys.readouterr().err
    command += ["--rename", "picks=pick", "--only-net-activities", "--json", tmp_path / "out.json"]
    assert main([*map(str, command)]) == 0
    assert [each["cost"] for each in json.loads((tmp_path / "out.json").read_text())["executions"]] == [1]
