import socket
import sys
from functools import partial

import pytest

from ocalign_core import Settings, align_log, split_log
from ocalign_core.cli import main
from ocalign_core.run import batch, cluster
from ocalign_core.run.batch import Batch
from tests.run import support
from tests.run.support import LOG, NET, dask_or_skip, local_cluster, only_the_culprit_is_lost
from tests.support import PACKAGING

ALIGN = ["align", str(PACKAGING / "log.json"), "--net", str(PACKAGING / "net.json")]


@pytest.fixture(scope="module")
def client():
    with local_cluster() as client:
        yield client


def test_a_cluster_gives_the_results_of_one_process(client, expected):
    assert align_log(LOG, NET, executor=client.get_executor()) == expected


def test_an_executor_whose_parts_are_not_as_expected_serves_as_it_is(client, expected):
    executor = client.get_executor()
    assert isinstance(cluster.answering(executor), cluster.ClusterExecutor)
    executor.further_options = {}
    assert cluster.answering(executor) is executor
    assert align_log(LOG, NET, executor=executor) == expected


def test_the_command_line_sends_the_work_to_the_scheduler(client, tmp_path):
    def tasks_done():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = tasks_done()
    assert main([*ALIGN, "--json", str(tmp_path / "there.json"), "--scheduler", client.scheduler.address]) == 0
    assert tasks_done() == before + 1
    assert main([*ALIGN, "--json", str(tmp_path / "here.json")]) == 0
    assert (tmp_path / "there.json").read_bytes() == (tmp_path / "here.json").read_bytes()


def test_a_killed_cluster_worker_costs_one_execution(client, expected, monkeypatch):
    monkeypatch.setattr(batch, "align_packed", support.killed)
    assert "died" in only_the_culprit_is_lost(align_log(LOG, NET, executor=client.get_executor()), expected)


def test_a_result_that_is_lost_and_then_fails_does_not_hang_the_run(client, expected, monkeypatch, tmp_path):
    monkeypatch.setattr(batch, "align_packed", partial(support.lost_then_failing, tmp_path / "computed"))
    assert "out of memory" in only_the_culprit_is_lost(align_log(LOG, NET, executor=client.get_executor()), expected)


def test_work_goes_on_here_when_the_scheduler_ends_midway(expected):
    with local_cluster() as client:
        results = iter(Batch(split_log(LOG, NET).executions, NET, Settings(), executor=client.get_executor()))
        alignments = next(results)
        client.cluster.close()
        alignments += [alignment for some in results for alignment in some]
    assert sorted(alignments, key=expected.index) == expected


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch, capsys):
    dask_or_skip()
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        assert main([*ALIGN, "--scheduler", address]) == 2
    assert f"--scheduler {address}: no Dask scheduler answers" in capsys.readouterr().err


def test_without_dask_the_extra_is_named(client, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main([*ALIGN, "--scheduler", client.scheduler.address]) == 2
    assert "ocalign[cluster]" in capsys.readouterr().err
