import os
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage

from tests.support import PACKAGING

LOG, NET = PACKAGING / "log.json", PACKAGING / "net.json"


@pytest.fixture
def run(tmp_path):
    def run(*arguments, **variables):
        without_display = {k: v for k, v in os.environ.items() if not k.endswith(("DISPLAY", "QPA_PLATFORM"))}
        environment = without_display | {"XDG_CONFIG_HOME": str(tmp_path / "preferences")} | variables
        command = [sys.executable, "-m", "ocalign_gui.app", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)

    return run


def test_a_screenshot_at_double_scale_and_a_pdf_need_no_display(run, tmp_path):
    done = run(LOG, "--net", NET, "--screenshot", "window.png", "--export", "paper.pdf", QT_SCALE_FACTOR="2")
    assert (done.returncode, "Traceback" in done.stderr) == (0, False)
    assert QImage(tmp_path / "window.png").size().toTuple() == (2880, 1800)
    assert (tmp_path / "paper.pdf").read_bytes().startswith(b"%PDF")
    assert not list(tmp_path.glob("preferences/OCAlign/*"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.json", "--net", NET, "--screenshot", "out.png"], "absent.json"),
        ([LOG, "--net", LOG, "--screenshot", "out.png"], "not a net"),
        ([LOG, "--export", "out.pdf"], "--net"),
        (["--export", "out.pdf"], "needs a log"),
        (["--screenshot", "absent/out.png"], "out.png"),
        ([LOG, "--mapping", "absent.json", "--screenshot", "out.png"], "absent.json"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(run, tmp_path, arguments, words):
    done = run(*arguments)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert not list(tmp_path.glob("out.*"))


def test_an_input_is_never_overwritten(run, tmp_path):
    (tmp_path / "log.json").write_bytes(LOG.read_bytes())
    assert run("log.json", "--net", NET, "--export", "log.json").returncode == 2
    assert (tmp_path / "log.json").read_bytes() == LOG.read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_it_says_what_works(run):
    done = run()
    assert (done.returncode, "--screenshot" in done.stderr) == (2, True)


def test_a_file_that_macos_passes_on_is_opened_unless_it_was_on_the_command_line(tmp_path):
    script = """
from PySide6.QtGui import QFileOpenEvent
from ocalign_gui.window.application import Application
application = Application()
application.file_opened.connect(lambda files: print(files[0].name))
for file in ("named.json", "double-clicked.ocalign"):
    application.sendEvent(application, QFileOpenEvent(file))
"""
    printed = subprocess.check_output([sys.executable, "-c", script, "named.json"], cwd=tmp_path, timeout=120)
    assert printed.split() == [b"double-clicked.ocalign"]
