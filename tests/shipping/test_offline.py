"""No job uses the network, in the main process or in a worker."""

import os
import subprocess
import sys

import pytest

from tests.support import PACKAGING

# Every Python process loads this at its start. It notes an attempt, and stops it.
GUARD = """
import pathlib, sys

def guard(event, arguments):
    by_python = event.startswith("socket.get") and event != "socket.gethostname"
    by_python = by_python or (event == "socket.__new__" and arguments[1] not in (-1, 1))  # 1 is a local pipe
    if by_python or (event == "import" and arguments[0] == "PySide6.QtNetwork"):
        pathlib.Path(__file__).with_name("attempt").write_text(event)
        raise RuntimeError(event)

sys.addaudithook(guard)
"""
LOG, NET = PACKAGING / "log.json", PACKAGING / "net.json"


def run_guarded(folder, script, *arguments):
    (folder / "sitecustomize.py").write_text(GUARD, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(folder), "XDG_CONFIG_HOME": str(folder)}
    return subprocess.call([sys.executable, "-c", script, *arguments], cwd=folder, env=environment, timeout=240)


@pytest.mark.parametrize("script", ["import socket; socket.socket()", "import PySide6.QtNetwork"])
def test_the_guard_notices_a_socket(tmp_path, script):
    assert run_guarded(tmp_path, script) == 1
    assert (tmp_path / "attempt").exists()


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        ("ocalign_core.cli", ["align", LOG, "--net", NET, "--xlsx", "out.xlsx"]),
        ("ocalign_core.cli", ["discover", LOG, "--out", "out.json"]),
        ("ocalign_gui.app", [LOG, "--net", NET, "--screenshot", "window.png", "--export", "out.pdf"]),
    ],
    ids=["align", "discover", "window"],
)
def test_no_socket_is_opened(tmp_path, module, arguments):
    assert run_guarded(tmp_path, f"import sys; from {module} import main; sys.exit(main())", *arguments) == 0
    assert any(tmp_path.glob("out.*"))
    assert not (tmp_path / "attempt").exists()
