import gzip
import json
import sqlite3
import zipfile
from contextlib import closing

import pytest

from ocalign_core.formats.nets import NotANetError, net_to_document, read_net, write_net
from ocalign_core.net.monitors import add_rule
from ocalign_core.net.petri_net import Arc, Net, Place, Transition
from ocalign_core.net.rules import Rule
from ocalign_core.support.errors import InputError
from tests.support import PACKAGING, make_net

WASH = Net(
    (Place("p", "cup", initial=True), Place("q", "cup", final=True)),
    (Transition("t", "wash"), Transition("s", None)),
    (Arc("p", "t", True), Arc("t", "q", True), Arc("p", "s", weight=2), Arc("s", "q", weight=2)),
)
ARCS = [
    {"source": "p", "target": "t", "variable": True},
    {"source": "t", "target": "q", "variable": True},
    {"source": "p", "target": "s", "weight": 2},
    {"source": "s", "target": "q", "weight": 2},
]
NATIVE = {
    "objectTypes": ["cup"],
    "places": [{"id": "p", "objectType": "cup", "initial": True}, {"id": "q", "objectType": "cup", "final": True}],
    "transitions": [{"id": "t", "label": "wash"}, {"id": "s", "label": "skip", "silent": True}],
    "arcs": ARCS,
}
VISUALIZER = {
    "places": [{"name": "p", "objectType": "cup", "initial": True}, {"name": "q", "objectType": "cup", "final": True}],
    "transitions": [{"name": "t", "label": "wash"}, {"name": "s", "label": "0b1c-77", "silent": True}],
    "arcs": ARCS,
}
FLAT = {
    "places": [{"name": "p", "object_type": "cup", "annotation": "x"}, {"name": "q", "object_type": "cup"}],
    "transitions": [{"name": "t", "label": "wash"}, {"name": "s"}],
    "arcs": [{**arc, "variable": None, "type": "variable" if "variable" in arc else "normal"} for arc in ARCS],
    "initial_marking": {"p": 1, "q": 0},
    "final_marking": {"q": 1},
    "_ocelescope_meta": {},
}
OLD_OCELESCOPE = {
    "type": "ocpn",
    "data": {
        "places": [
            {"id": "p", "object_type": "cup", "place_type": "source"},
            {"id": "q", "object_type": "cup", "place_type": "sink"},
        ],
        "transitions": [{"id": "t", "label": "wash"}, {"id": "s", "label": None}],
        "arcs": ARCS,
    },
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "net.bin"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return read_net(path)

    return read


@pytest.mark.parametrize("document", [NATIVE, VISUALIZER, FLAT, OLD_OCELESCOPE])
def test_each_json_dialect_is_told_apart_and_gives_the_same_net(read, document):
    assert read(document) == WASH


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encoding_and_packing_do_not_change_the_net(read, encoding):
    text = json.dumps(NATIVE).replace("wash", "spülen").encode(encoding)
    assert read(text).activities == read(gzip.compress(text)).activities == ("spülen",)


def test_an_unknown_code_page_is_refused_without_advising_an_option_of_the_log(read):
    with pytest.raises(InputError, match=r"line 1: the text is not UTF-8. Save the file as UTF-8"):
        read(json.dumps(NATIVE).replace("wash", "вымыть").encode("cp1251"))


def test_numbers_serve_as_ids_and_a_missing_label_is_silent(read):
    net = read(
        {
            "places": [{"id": 1, "objectType": "cup"}, {"id": 2, "objectType": "cup"}],
            "transitions": [{"id": 3}],
            "arcs": [{"source": 1, "target": 3}, {"source": "3", "target": 2}],
        }
    )
    assert (net.transitions, net.arcs) == ((Transition("3", None),), (Arc("1", "3"), Arc("3", "2")))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"format": "ocpn", "version": 2, "nodes": []}, "format version 2, and this OCAlign reads up to version 1"),
        (NATIVE | {"places": [{"id": "p"}]}, r"places\[0\]: it lacks the key 'objectType'"),
        (NATIVE | {"arcs": [{"source": "p", "target": "t", "weight": 1.5}]}, r"arcs\[0\].weight: expected 'int'"),
        (NATIVE | {"arcs": [{"source": "p", "target": "x"}]}, "no place or transition 'x'"),
        (NATIVE | {"arcs": ARCS + ARCS[:1]}, "the arc is repeated"),
        (json.dumps(FLAT).replace('"cup"', '"Cup "', 1).encode(), "has both 'Cup ' and 'cup'"),
        (FLAT | {"final_marking": {"z": 1}}, "final_marking: there is no place 'z'"),
        (FLAT | {"initial_marking": {"p": 2}}, "place 'p': .* cannot express 2 tokens"),
        (FLAT | {"arcs": [{"source": "p", "target": "t", "type": "inhibitor"}]}, "'inhibitor'"),
        ({"places": [], "transitions": [], "arcs": []}, "no places"),
        (b'{"places": [\n{"id" "p"}]}', "line 2: the JSON is malformed"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(read, document, message):
    with pytest.raises(InputError, match=rf"net\.bin: .*{message}"):
        read(document)


def test_a_choice_before_a_step_that_needs_both_branches_cannot_reach_the_final_marking(read):
    net = make_net("left: o0>o1", "right: o0>o2", "join: o1,o2>oZ")
    with pytest.raises(InputError, match=r"'order'.*cannot reach its final marking"):
        read(net_to_document(net))


def test_a_faulty_net_can_be_read_for_mending(tmp_path):
    (tmp_path / "net.json").write_text(json.dumps(NATIVE | {"arcs": ARCS + ARCS[:1]}))
    assert len(read_net(tmp_path / "net.json", check=False).arcs) == 5


@pytest.mark.parametrize(
    "content",
    [
        (PACKAGING / "log.json").read_bytes(),
        b'{"ocel:events": {}, "ocel:objects": {}}',
        b'<log xmlns="http://www.xes-standard.org/"><trace/></log>',
        b"id,activity,time\n1,wash,2024-01-01\n",
    ],
    ids=["OCEL 2.0", "OCEL 1.0", "XES", "CSV"],
)
def test_a_log_opened_as_a_net_says_so(read, content):
    with pytest.raises(NotANetError, match=r"(?i)not a net.*open it as the log"):
        read(content)


def test_a_database_or_workbook_opened_as_a_net_says_so(tmp_path):
    with closing(sqlite3.connect(tmp_path / "database")) as database:
        database.execute("create table event (ocel_id)")
    with zipfile.ZipFile(tmp_path / "workbook", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "<workbook/>")
    for kind in ("database", "workbook"):
        with pytest.raises(NotANetError, match=f"this is a {kind}, not a net"):
            read_net(tmp_path / kind)


@pytest.mark.parametrize("name", ["net.json", "net.pnml"])
def test_a_rule_follows_its_steps_when_their_spaces_are_evened_out(tmp_path, name):
    net = make_net("sign\xa0off: o0>o0", "pay\xa0out: o0>o0", "close: o0>oZ")
    write_net(add_rule(net, Rule("needs", "order", "pay\xa0out", "sign\xa0off")), tmp_path / name)
    assert read_net(tmp_path / name).rules[0].steps == ("sign off", "pay out")
