"""What Windows does differently, as far as another system can stand in for it."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ocalign_core import cli
from ocalign_core.cli import info
from ocalign_core.support import files
from ocalign_core.support.errors import InputError
from tests.support import PACKAGING

# Spawned workers run the script's top level too, so they have no streams either.
PYTHONW = """
import sys
sys.stdin = sys.stdout = sys.stderr = sys.__stdin__ = sys.__stdout__ = sys.__stderr__ = None
from {module} import main
if __name__ == "__main__":
    sys.exit(main())
"""


def run(folder, script, *arguments, **environment):
    (folder / "start.py").write_text(script, encoding="utf-8")
    own = {"PYTHONPATH": str(Path(cli.__file__).parents[2]), "PYTHONTZPATH": "", **environment}
    command = [sys.executable, "start.py", *arguments]
    return subprocess.run(command, cwd=folder, env=os.environ | own, capture_output=True, timeout=240)


@pytest.fixture
def folder(tmp_path):
    (made := tmp_path / "Prüfung 監査 #1 %20 & (копия)").mkdir()
    for name in "log.json", "net.json":
        shutil.copy(PACKAGING / name, made / f"é {name}")
    return made


def test_commands_and_their_workers_run_without_streams(folder):
    script = PYTHONW.format(module="ocalign_core.cli")
    assert run(folder, script, "discover", "é log.json", "--out", "сеть 1.json").returncode == 0
    assert run(folder, script, "convert", "é log.json", "--out", "日志 1.sqlite").returncode == 0
    assert run(folder, script, "align", "日志 1.sqlite", "--net", "сеть 1.json", "--xlsx", "итог.xlsx").returncode == 0
    assert (folder / "итог.xlsx").stat().st_size


def test_the_window_writes_a_paper_without_streams(folder):
    script = PYTHONW.format(module="ocalign_gui.app")
    assert run(folder, script, "é log.json", "--net", "é net.json", "--export", "отчёт 1.pdf").returncode == 0
    assert (folder / "отчёт 1.pdf").read_bytes().startswith(b"%PDF")


def test_a_legacy_code_page_ends_no_command(folder):
    (folder / "表.csv").write_text("Order,Activity,Date\n1,支付 é,2024-01-15\n", encoding="utf-8")
    script = "import sys\nfrom ocalign_core.cli import main\nsys.exit(main())"
    done = run(folder, script, "info", "表.csv", PYTHONIOENCODING="cp1252")
    assert done.returncode == 0
    assert "\\u652f\\u4ed8 é" in done.stdout.decode("cp1252")


def test_a_closed_pipe_is_no_error_though_windows_calls_it_invalid(monkeypatch, tmp_path):
    def closed(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(info, "run", closed)
    with monkeypatch.context() as patch, (tmp_path / "pipe").open("w") as pipe:
        patch.setattr(sys, "stdout", pipe)
        patch.setattr(sys, "platform", "win32")
        assert cli.main(["info", "log"]) == 0


@pytest.fixture
def held(tmp_path, monkeypatch):
    """`held(times)` is a file that another program keeps from being replaced so many times."""

    def hold(times):
        refusals, replace = iter(range(times)), os.replace

        def refusing(self, target):
            if next(refusals, None) is not None:
                raise PermissionError(errno.EACCES, "Access is denied")
            return replace(self, target)

        monkeypatch.setattr(os, "replace", refusing)
        monkeypatch.setattr(files, "_PAUSES", (0, 0))
        (tmp_path / "out.xlsx").write_text("old")
        return tmp_path / "out.xlsx"

    return hold


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_replaced(held):
    with files.replacing(target := held(2)) as temporary:
        temporary.write_text("new")
    assert target.read_text() == "new"


def test_a_file_that_stays_open_is_kept_and_named(held, tmp_path):
    with pytest.raises(InputError, match="Close it if it is open"), files.replacing(target := held(99)) as temporary:
        temporary.write_text("new")
    assert target.read_text() == "old" and list(tmp_path.iterdir()) == [target]


def test_a_target_that_is_open_in_excel_stops_a_command_before_its_work(tmp_path, monkeypatch, capsys):
    def locked(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    (target := tmp_path / "out.xlsx").write_text("old")
    monkeypatch.setattr(files, "open", locked, raising=False)
    assert cli.main(["align", "no log", "--net", "no net", "--xlsx", str(target)]) == 2
    assert "Close it if it is open" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["con.json", "AUX .tar.csv", "com1", "LPT².pdf", "Q1: orders.pdf", "why?.csv", "out."])
def test_a_name_that_windows_reserves_is_refused_there_and_never_proposed(name, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match="Windows does not allow"), files.replacing(tmp_path / name):
        pass
    with files.replacing(tmp_path / files.portable(name)) as temporary:
        temporary.write_text("new")
    assert files.portable("console 1.csv") == "console 1.csv"
