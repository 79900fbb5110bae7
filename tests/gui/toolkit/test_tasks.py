import multiprocessing
import os
import threading
import time
from functools import partial

import pytest
import shiboken6
from PySide6.QtCore import QObject

from ocalign_core.alignment.settings import Settings
from ocalign_core.support.errors import InputError, OCAlignError
from ocalign_core.support.files import replacing
from ocalign_gui.toolkit.tasks import Task, stop_all_tasks, tasks_running

both_ways = pytest.mark.parametrize("process", [False, True])


@both_ways
def test_a_result_arrives_on_the_gui_thread(qtbot, process):
    task, seen = Task(partial(sorted, range(100_000, 0, -1)), process=process), []
    task.succeeded.connect(lambda result: seen.append((result[:2], len(result), threading.current_thread())))
    with qtbot.waitSignal(task.finished):
        task.start()
    assert seen == [([1, 2], 100_000, threading.main_thread())]


@both_ways
def test_bad_input_arrives_as_itself(qtbot, process):
    task = Task(partial(Settings, time_limit=0), process=process)
    with qtbot.waitSignal(task.failed) as failure:
        task.start()
    assert isinstance(failure.args[0], InputError)


def test_an_error_that_nobody_listens_to_is_raised(qtbot):
    task = Task(lambda: 1 / 0)
    with qtbot.captureExceptions() as raised, qtbot.waitSignal(task.finished):
        task.start()
    assert [kind for kind, _, _ in raised] == [ZeroDivisionError]


def test_a_process_that_dies_is_reported(qtbot):
    task = Task(partial(os._exit, 9), process=True)
    with qtbot.waitSignal(task.failed) as failure:
        task.start()
    assert isinstance(failure.args[0], OCAlignError)


def test_cancel_ends_the_process(qtbot):
    task = Task(partial(time.sleep, 600), process=True)
    task.start()
    qtbot.waitUntil(lambda: bool(multiprocessing.active_children()))
    stop_all_tasks()
    assert not multiprocessing.active_children()
    assert not tasks_running()


@pytest.mark.parametrize("stop", [lambda task, _: task.cancel(), lambda _, owner: shiboken6.delete(owner)])
def test_a_thread_stops_at_its_next_report_once_unwanted(qtbot, stop):
    ended = threading.Event()

    def work(progress):
        try:
            while True:
                progress(0.5)
        finally:
            ended.set()

    owner = QObject()
    task = Task(work, owner, reports=True)
    with qtbot.waitSignal(task.progressed):
        task.start()
    with qtbot.assertNotEmitted(task.succeeded), qtbot.assertNotEmitted(task.failed):
        stop(task, owner)
        qtbot.waitUntil(ended.is_set)


def test_quitting_lets_a_thread_clear_away_its_half_written_file(qtbot, tmp_path):
    def work(progress):
        with replacing(tmp_path / "paper.pdf"):
            while True:
                progress(0.5)
                time.sleep(0.05)

    task = Task(work, reports=True)
    with qtbot.waitSignal(task.progressed):
        task.start()
    stop_all_tasks()
    assert list(tmp_path.iterdir()) == []
