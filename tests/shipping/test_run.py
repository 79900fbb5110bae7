"""run.py's decisions. A whole set-up needs the network, so `.ci/run` is what tries that."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.fixture
def venv(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "VENV", tmp_path)
    return tmp_path


def locked(name):
    text = (run.ROOT / "requirements" / f"{name}.txt").read_text(encoding="utf-8")
    assert "://" not in text, "a lock names no index"
    return dict(re.findall(r"^([\w-]+)==(\S+)", text, re.MULTILINE))


def test_the_locks_agree_with_each_other_and_with_the_project():
    project = tomllib.loads((run.ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    app, dev = locked("app"), locked("dev")
    assert app.items() <= dev.items()
    for versions, wanted in ((app, project["project"]["dependencies"]), (dev, project["dependency-groups"]["dev"])):
        for requirement in map(Requirement, wanted):
            assert versions[canonicalize_name(requirement.name)] in requirement.specifier


def test_a_step_is_repeated_only_when_its_state_changes(venv):
    taken = []
    for state in (b"a", b"a", b"b", b"b"):
        run.once("step", state, lambda state=state: taken.append(state))
    assert taken == [b"a", b"b"]


def test_after_an_interruption_even_the_earlier_state_is_set_up_again(venv):
    def interrupted():
        raise KeyboardInterrupt

    taken = []
    run.once("step", b"a", lambda: taken.append(1))
    with pytest.raises(KeyboardInterrupt):
        run.once("step", b"b", interrupted)
    run.once("step", b"a", lambda: taken.append(2))
    assert taken == [1, 2]


def test_a_half_installed_package_is_installed_again(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "site_packages", lambda: tmp_path)
    for file in ("whole-1.dist-info/INSTALLER", "half-1.dist-info/METADATA"):
        (tmp_path / file).parent.mkdir()
        (tmp_path / file).touch()
    run.forget_half_installed()
    assert [path.name for path in tmp_path.iterdir()] == ["whole-1.dist-info"]


def test_the_environment_finds_a_clone_whose_path_no_code_page_can_spell(tmp_path, monkeypatch):
    clone = tmp_path / "Prüfung 監査"
    (packages := clone / ".venv" / "Lib" / "site-packages").mkdir(parents=True)
    (link := packages / "_editable_impl_ocalign.pth").write_text(str(clone), encoding="utf-8")
    monkeypatch.setattr(run, "ROOT", clone)
    monkeypatch.setattr(run, "site_packages", lambda: packages)
    run.link_to_clone()
    assert (packages / link.read_text(encoding="ascii")).resolve() == clone


@on_linux
@pytest.mark.parametrize(
    ("manager", "ending"),
    [
        ("apt-get", "libegl1 libxcb-cursor0 fonts-dejavu-core"),
        ("dnf", "'libEGL.so.1()(64bit)' 'libxcb-cursor.so.0()(64bit)' dejavu-sans-fonts"),
        ("pacman", "libglvnd xcb-util-cursor ttf-dejavu"),
    ],
)
def test_a_user_without_rights_is_given_the_one_command(monkeypatch, capsys, manager, ending):
    monkeypatch.setattr(run, "missing_libraries", lambda: ["libEGL.so.1", "libxcb-cursor.so.0"])
    monkeypatch.setattr(run, "FONT_FOLDERS", ())
    monkeypatch.setattr(run.shutil, "which", lambda name: name == manager)
    monkeypatch.setattr(run.os, "geteuid", lambda: 1000)
    monkeypatch.setattr(run, "subprocess", None)  # nothing may be run
    run.provide_system_libraries()
    command = capsys.readouterr().err.strip().splitlines()[-1].strip()
    assert command.startswith(f"sudo {manager} ")
    assert command.endswith(ending)


@on_linux
def test_without_a_display_the_sample_is_aligned_and_the_reason_given():
    script = (
        "import run, sys; run.PYTHON = sys.executable; run.set_up = run.provide_system_libraries = str; run.main([])"
    )
    environment = {key: value for key, value in os.environ.items() if not key.endswith("DISPLAY")}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=run.ROOT, env=environment, text=True)
    assert printed.startswith("No window opened: there is no display")
    assert re.search(r"cost\D*6\b", printed, re.IGNORECASE)


@on_linux
def test_on_windows_ctrl_c_leaves_the_command_time_to_clear_up():
    command = "import os, time; os.kill(os.getppid(), 2); time.sleep(0.6); exit(7)"
    script = f"import run, sys; run.PYTHON = sys.executable; sys.platform = 'win32'; run.hand_over('-c', {command!r})"
    assert subprocess.call([sys.executable, "-c", script], cwd=run.ROOT) == 7


@on_linux
def test_a_display_that_qt_cannot_use_is_explained(monkeypatch):
    monkeypatch.setattr(run, "PYTHON", Path(sys.executable))
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setenv("QT_QPA_PLATFORM", "absent")
    assert 'plugin "absent"' in run.why_no_window()


@on_linux
@pytest.mark.skipif(not shutil.which("objdump"), reason="needs objdump")
def test_every_system_library_that_qt_and_graphviz_link_to_is_provided():
    installed = Path(sysconfig.get_path("platlib"))
    qt = [f"lib/libQt6{name}.so.6" for name in ("Core", "DBus", "Gui", "Svg", "Widgets", "XcbQpa")]
    qt += [f"plugins/platforms/libq{name}.so" for name in ("offscreen", "xcb")]
    files = [*(installed / "PySide6/Qt" / name for name in qt), *installed.glob("pygraphviz.libs/*")]
    linked = set(re.findall(r"NEEDED\s+(\S+)", subprocess.check_output(["objdump", "-p", *files], text=True)))
    carried = {path.name for path in (*files, *installed.glob("PySide6/Qt/lib/*"))}
    everywhere = re.compile(r"ld-linux|lib(c|dl|gcc_s|m|pthread|rt|stdc\+\+|z)\.so")
    assert {name for name in linked - carried if not everywhere.match(name)} == set(run.SYSTEM_LIBRARIES)
