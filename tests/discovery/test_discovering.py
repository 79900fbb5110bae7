"""ocpa takes seconds to import, so all tests that need its objects share one worker process."""

import multiprocessing
import os
import random
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import patch

import pytest
from msgspec.structs import replace

from ocalign_core.cli import main
from ocalign_core.discovery import miner
from ocalign_core.discovery.behaviour import behaviour_of
from ocalign_core.discovery.canonical import canonical
from ocalign_core.discovery.miner import mine
from ocalign_core.discovery.ocpa_import import prepare_for_ocpa
from ocalign_core.discovery.ocpa_logs import log_from_ocpa, log_to_ocpa
from ocalign_core.discovery.ocpa_nets import net_from_ocpa, net_to_ocpa
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.origin import marked
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import write_net
from ocalign_core.log.event_log import Attribute, Event, EventLog, Link
from ocalign_core.net.petri_net import Net
from ocalign_core.run import align_log
from tests.support import PACKAGING, SHARED, make_log, make_net, needs_shared


@pytest.fixture(scope="module")
def with_ocpa():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYTHONHASHSEED", "1")
            pool.submit(int).result()
        yield lambda work, *arguments: pool.submit(work, *arguments).result()


def behaviour(log):
    return behaviour_of(log, DiscoveryOptions())


def random_log(chance):
    objects = [f"{kind}{n}" for kind in "oi" for n in range(3)]
    steps = (chance.choice(["a", "b", "a,b", "nan", "é"]) for _ in range(chance.randint(1, 10)))
    log = make_log(*(f"{step}: {' '.join(chance.sample(objects, chance.randint(1, 3)))}" for step in steps))
    return replace(log, object_types={o: f"event_{kind}" for o, kind in log.object_types.items()})


def test_a_net_discovered_from_a_random_log_aligns_it_at_no_cost(with_ocpa):
    for seed in range(25):
        log = random_log(random.Random(seed))
        net = with_ocpa(mine, behaviour(log))
        assert set(net.object_types) == set(log.object_types.values())
        assert {(each.status, each.cost) for each in align_log(log, net, jobs=1)} == {("optimal", 0)}, seed


def mine_from_samples(behaviour):
    """The net, and how many rounds it took."""
    with patch.object(miner, "_QUICK_EVENTS", 0), patch.object(miner, "_mine_with_ocpa", wraps=miner._mine_with_ocpa):
        return mine(behaviour), miner._mine_with_ocpa.call_count


def test_a_net_mined_from_a_sample_allows_every_trace(with_ocpa):
    rounds = []
    for seed in range(12):
        chance = random.Random(seed)
        ways = (
            "".join(chance.choices("ab", k=chance.randint(1, 4))) + chance.choice(["", "cd", "dc"]) for _ in "1" * 9
        )
        log = make_log(*(f"{activity}: o{n}" for n, way in enumerate(ways) for activity in way))
        net, taken = with_ocpa(mine_from_samples, behaviour(log))
        assert {each.cost for each in align_log(log, net, jobs=1)} == {0}, seed
        rounds.append(taken)
    assert max(rounds) > 1


@needs_shared
@pytest.mark.parametrize("case", ["loan-policy", "shop", "containers"])
def test_a_net_discovered_from_a_public_log_aligns_it_at_no_cost(with_ocpa, case):
    log = read_log(SHARED / "cases" / case / "log.json.gz")
    net = with_ocpa(mine, behaviour(log))
    assert {(each.status, each.cost) for each in align_log(log, net, jobs=1)} == {("optimal", 0)}


def test_the_command_writes_the_same_file_whatever_the_hash_seed(with_ocpa, tmp_path):
    # Left to itself, the miner gives different nets for these traces under the two seeds.
    traces = ["abcheh", "aeefhb", "bdefh", "ebgcdeh"]
    rows = [
        f"{n}{step},{a},2024-01-01T00:0{step}:00,['o{n}']" for n, t in enumerate(traces) for step, a in enumerate(t)
    ]
    (log := tmp_path / "log.csv").write_text("\n".join(["ocel:eid,ocel:activity,ocel:timestamp,ocel:type:o", *rows]))
    write_net(marked(with_ocpa(mine, behaviour(read_log(log))), read_log(log)), tmp_path / "expected.json")
    script = "import sys; from ocalign_core.cli import main; sys.exit(main(sys.argv[1:]) or 'ocpa' in sys.modules)"
    command = [sys.executable, "-c", script, "discover", log, "--out", tmp_path / "net.json"]
    done = subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": "2"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "4 executions with 24 events" in done.stdout
    assert (tmp_path / "net.json").read_bytes() == (tmp_path / "expected.json").read_bytes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--types", "item, parcel"], "no object type “parcel”"),
        (["--types", "item", "--activities", "setup box"], "no event is left"),
        (["--variants", "0"], "1 or more"),
        (["--out", str(PACKAGING / "log.json")], "would overwrite it"),
    ],
)
def test_the_command_refuses_bad_choices(tmp_path, capsys, options, message):
    assert main(["discover", str(PACKAGING / "log.json"), "--out", str(tmp_path / "net.json"), *options]) == 2
    assert message in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_ids_follow_from_the_structure_alone():
    net = make_net(": o0>o1,o2,o3", ": o1>o4", ": o2>o5", "a: o3>o6 i0>iZ*", ": o3>o6", ": o4,o5,o6>oZ")
    for seed in range(20):
        chance, nodes = random.Random(seed), [node.id for node in (*net.places, *net.transitions)]
        name = dict(zip(nodes, chance.sample(nodes, len(nodes)), strict=True))
        parts = (
            [replace(place, id=name[place.id]) for place in net.places],
            [replace(transition, id=name[transition.id]) for transition in net.transitions],
            [replace(arc, source=name[arc.source], target=name[arc.target]) for arc in net.arcs],
        )
        assert canonical(Net(*(tuple(chance.sample(part, len(part))) for part in parts))) == canonical(net)


def through_ocpa(log, net):
    ocel = log_to_ocpa(log)
    return log_from_ocpa(ocel), net_from_ocpa(net_to_ocpa(net)), len(ocel.process_executions), len(ocel.variants)


def test_a_log_and_a_net_come_back_from_ocpa_as_they_were(with_ocpa):
    log = make_log("place: i1 i2 o1", "pay: o1", "place: o2")
    first = replace(log.events[0], attributes=(Attribute("amount", 2.5), Attribute("user", "U104")))
    log = replace(log, events=(first, *log.events[1:]), object_attributes={"o1": (Attribute("vendor", "V-017"),)})
    net = make_net("place: o0>o1 i0>iZ*", "pay: o1>oZ*2", ": o1>oZ")
    log_back, net_back, executions, variants = with_ocpa(through_ocpa, log, net)
    assert replace(log_back, account=log.account) == log
    assert (net_back.places, net_back.transitions, set(net_back.arcs)) == (net.places, net.transitions, set(net.arcs))
    assert (executions, variants) == (2, 2)


def read_by_ocpa(path):
    prepare_for_ocpa()
    from ocpa.algo.discovery.ocpn import algorithm
    from ocpa.objects.log.importer.csv import factory

    columns = {"obj_names": ["order", "item"], "val_names": [], "act_name": "what", "time_name": "when", "sep": ","}
    ocel = factory.apply(str(path), parameters=columns)
    return log_from_ocpa(ocel), net_from_ocpa(algorithm.apply(ocel))


def test_what_ocpa_read_and_discovered_can_be_aligned(with_ocpa, tmp_path):
    rows = ["what,when,order,item", "place,2024-01-01,['7'],\"['7','8','9']\"", "pay,2024-01-02,['7'],"]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    log, net = with_ocpa(read_by_ocpa, tmp_path / "log.csv")
    assert log.object_types == {"item:7": "item", "8": "item", "9": "item", "order:7": "order"}
    assert [remark.count for remark in log.account.remarks if "several types" in remark.reason] == [2]
    assert [each.cost for each in align_log(log, net, jobs=1)] == [0]


def test_ocpa_is_imported_on_a_python_without_find_loader():
    script = (
        "import pkgutil; vars(pkgutil).pop('find_loader', None)\n"
        "from tests.discovery.test_discovering import behaviour, make_log, mine\n"
        "print(sorted(mine(behaviour(make_log('a: o1', 'b: o1'))).activities))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert done.stdout == "['a', 'b']\n", done.stderr


def links_through_ocpa(log):
    return log_from_ocpa(log_to_ocpa(log))


def test_links_whole_days_and_sequences_survive_ocpa(with_ocpa):
    day = datetime(2024, 1, 15, tzinfo=UTC)
    events = Event("e1", "a", day, ("c1",), whole_day=True), Event("e2", "b", day.replace(hour=8), ("c2",), sequence=7)
    log = EventLog(events, {"c1": "cup", "c2": "cup"}, links=(Link("c1", "c2", "on"),))
    back = with_ocpa(links_through_ocpa, log)
    assert (back.events, back.links) == (log.events, log.links)
