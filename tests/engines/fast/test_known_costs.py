import gzip
import json
import subprocess
import sys

import pytest

from ocalign_core import Settings, align, align_log, read_log, read_net, split_log, write_results
from ocalign_core.formats.nets import net_from_document
from tests.support import DATA, PACKAGING, SHARED, needs_shared

SMALL = json.loads(gzip.decompress((DATA / "small.json.gz").read_bytes()))
CASES = sorted(path.parent.name for path in SHARED.glob("cases/*/expected.json"))
SLOW_TO_ADD_TO = ("random 37", "random 142", "random 151")
REPLAYED_BY_ANOTHER_PROGRAM = ("loan", "loan-policy", "orders", "orders-noisy", "p2p-noisy", "packaging")
ENGINES = pytest.mark.parametrize("engine", ["fast", "paper"])


def cost_without_added_objects(alignment):
    assert alignment.status in ("optimal", "no-alignment"), alignment.execution
    return "no-alignment" if alignment.cost is None or alignment.added_objects else alignment.cost


def shared_case(name):
    folder = SHARED / "cases" / name
    expected = json.loads((folder / "expected.json").read_bytes())
    return folder, read_log(folder / "log.json.gz"), read_net(folder / "net.json"), expected


@ENGINES
def test_the_running_example_has_three_log_moves_and_three_model_moves(engine):
    log, net = read_log(PACKAGING / "log.json"), read_net(PACKAGING / "net.json")
    [alignment] = align_log(log, net, Settings(engine=engine))
    assert (alignment.status, alignment.cost, alignment.lower_bound) == ("optimal", 6, 6)
    assert sorted(move.kind for move in alignment.moves if move.deviates) == ["log"] * 3 + ["model"] * 3


@ENGINES
def test_the_contradicting_loan_costs_seven(engine):
    folder = DATA / "loan-contradiction"
    [alignment] = align_log(read_log(folder / "log.json"), read_net(folder / "net.json"), Settings(engine=engine))
    assert (alignment.status, alignment.cost) == ("optimal", 7)


@pytest.mark.parametrize("case", SMALL, ids=lambda case: case["name"])
def test_small_cases_are_decided_with_their_proven_costs(case, tmp_path):
    (tmp_path / "log.json").write_text(json.dumps(case["log"]), encoding="utf-8")
    log, net = read_log(tmp_path / "log.json"), net_from_document(case["net"])
    strict = align_log(log, net, Settings(missing_objects="never"))
    assert not any(alignment.added_objects for alignment in strict)
    assert {alignment.execution: cost_without_added_objects(alignment) for alignment in strict} == case["expected"]
    for execution in split_log(log, net).executions if case["name"] not in SLOW_TO_ADD_TO else ():
        if case["expected"][execution.id] == "no-alignment":
            assert cost_without_added_objects(align(execution, net)) == "no-alignment"


@needs_shared
@pytest.mark.parametrize("name", CASES)
def test_public_logs_get_their_proven_costs(name, tmp_path):
    folder, log, net, expected = shared_case(name)
    alignments = align_log(log, net)
    assert {alignment.execution: cost_without_added_objects(alignment) for alignment in alignments} == expected
    assert {alignment.status for alignment in alignments} == {"optimal"}, "with added objects, every one has a result"
    if name in REPLAYED_BY_ANOTHER_PROGRAM:
        write_results(split_log(log, net).executions, alignments, tmp_path / "results.json")
        files = folder / "log.json.gz", folder / "net.json", tmp_path / "results.json", folder / "expected.json"
        check = subprocess.run([sys.executable, "-B", SHARED / "reference" / "check.py", *files], capture_output=True)
        assert check.returncode == 0, check.stdout


@needs_shared
@pytest.mark.parametrize("name", ["containers", "loan-policy-noisy", "orders-noisy"])
def test_public_executions_that_lack_an_object_are_told_which(name):
    _, log, net, expected = shared_case(name)
    lacking = [execution for execution in split_log(log, net).executions if expected[execution.id] == "no-alignment"]
    assert lacking
    for execution in lacking:
        alignment = align(execution, net, Settings(missing_objects="never"))
        assert alignment.status == "no-alignment"
        assert any(f"'{kind}' object" in alignment.reason for kind in net.object_types)
