import csv

import pytest

from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.support.errors import InputError
from tests.support import SHARED, needs_shared

FOLDER = SHARED / "files" / "nets"
REFUSED = {
    "cocomot_01.pnml": "tuple colour",
    "cocomot_11.pnml": "guard",
    "pm4py_data_petri_net.pnml": "guard",
    "visualizer_ba-example.json": "different weights",
    "visualizer_cyclic-ocpn.json": "different weights",
    "visualizer_double_edge_ocpn.json": "no end",
    "visualizer_kolloquium-example.json": "'turq': its tokens grow without bound",
    "visualizer_ocpa_p2p-normal.json": "mixes variable and regular arcs for object type 'item'",
    "visualizer_ocpa_p2p-normal.pnml": "mixes variable and regular arcs for object type 'item'",
    "visualizer_simple_ocpn.json": "no end",
    "visualizer_variable-arc.json": "cannot have a weight",
}


def samples():
    listing = FOLDER / "SOURCES.tsv"
    return list(csv.DictReader(listing.read_text("utf-8").splitlines(), delimiter="\t")) if listing.exists() else []


@needs_shared
@pytest.mark.parametrize("sample", samples(), ids=lambda sample: sample["file"])
def test_a_public_net_gives_its_counts_or_a_refusal_that_names_the_cause(sample, tmp_path):
    path = FOLDER / sample["file"]
    if path.name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[path.name]):
            read_net(path)
        return
    net = read_net(path)
    # A silent creator goes with its arc. A visible one gets a place and an arc.
    visible = int("visible nu creator" in sample["notes"])
    silent = path.read_bytes().count(b'"nu:') - visible
    assert len(net.places) == int(sample["places"]) + visible
    assert len(net.transitions) == int(sample["transitions"]) - silent
    assert len(net.arcs) == int(sample["arcs"]) - silent + visible
    for name in ("net.json", "net.pnml"):
        write_net(net, tmp_path / name)
        assert read_net(tmp_path / name) == net
