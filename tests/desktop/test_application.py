import subprocess
import sys

import pytest

from ocalign_core.desktop.application import window_command


def test_the_window_command_works_from_any_folder(tmp_path):
    (tmp_path / "ocalign_gui.py").write_text("raise SystemExit('a file of the user')", encoding="utf-8")
    shown = subprocess.run([*window_command(), "--help"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "--screenshot" in shown.stdout


@pytest.mark.parametrize("suffix", ["", ".exe"])
def test_a_bundle_starts_the_window_beside_its_command(monkeypatch, tmp_path, suffix):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / f"ocalign{suffix}"))
    assert window_command() == [str(tmp_path / f"ocalign-gui{suffix}")]
