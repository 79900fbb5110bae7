import json
import subprocess
import sys

import pytest

from ocalign_core import align_log, read_net, write_net
from ocalign_core.cli import main
from tests.cli.test_align import write_log
from tests.support import SHARED, make_log, make_net, needs_shared

NET = make_net("approve: o0>o0", "pay: o0>o0* i0>iZ", "close: o0>oZ")
NEEDS = {"kind": "needs", "step": "Pay ", "earlier": {"step": "approve"}}
ONCE = {"kind": "count", "step": "pay", "max": 1}
EVENTS = (
    *("approve: o1", "pay: o1 i1", "close: o1"),
    *("pay: o2 i2", "approve: o2", "close: o2"),
    *("approve: o3", "pay: o3 i3", "pay: o3 i4", "close: o3"),
)


@pytest.fixture
def restrict(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_net(NET, "start.json")

    def run(*controls):
        listed = [{"id": f"C{n}", "each": "order"} | control for n, control in enumerate(controls, 1)]
        (tmp_path / "c.json").write_text(json.dumps({"format": "ocalign-controls", "version": 1, "controls": listed}))
        return main(["restrict", "start.json", "--controls", "c.json", "--out", "net.json"])

    return run


def test_controls_become_rules_in_the_nets_own_spelling(restrict, capsys):
    assert restrict(NEEDS, ONCE) == 0
    assert "For each order, “pay” happens only after “approve”." in capsys.readouterr().out
    assert [alignment.cost == 0 for alignment in align_log(make_log(*EVENTS), read_net("net.json"))] == [1, 0, 0]


@needs_shared
def test_the_written_net_is_a_plain_one_to_other_programs(restrict, tmp_path):
    assert restrict(NEEDS, ONCE) == 0
    assert main([*write_log(tmp_path, *EVENTS), "--json", "results.json"]) == 0
    check = [sys.executable, "-B", SHARED / "reference" / "check.py", "log.json", "net.json", "results.json"]
    assert subprocess.run(check, capture_output=True, text=True, check=True).stdout.startswith("0 faults")


@pytest.mark.parametrize(
    ("control", "reason"),
    [
        (NEEDS | {"kind": "one-for-one"}, "kind 'one-for-one'"),
        (ONCE | {"where": {"site": ["North"]}}, "'where'"),
        (NEEDS | {"earlier": {"step": "approve", "via": ["item"]}}, "'via'"),
        (ONCE | {"each": "orders"}, "no object type 'orders' (did you mean 'order'?)"),
        (NEEDS | {"each": "item"}, "no step 'approve' for 'item'"),
        (ONCE | {"max": 10**9}, "counts from 0 to 100"),
        (NEEDS | {"earlier": "pay"}, "two different steps"),
        (ONCE | {"step": "close", "max": 0}, "no way from start to end obeys it"),
    ],
)
def test_what_a_net_cannot_say_is_refused_by_name_and_nothing_is_written(restrict, tmp_path, capsys, control, reason):
    assert restrict(ONCE, control) == 2
    said = capsys.readouterr().err
    assert all(words in said for words in ("control C2", reason, "test it as a control"))
    assert "C1" not in said
    assert not (tmp_path / "net.json").exists()
