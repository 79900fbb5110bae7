import argparse
import json
import shutil
import subprocess
import sys

import pytest

from ocalign_core.cli import launcher
from ocalign_core.desktop import install_launcher, linux
from ocalign_core.support.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
needs_gio = pytest.mark.skipif(not all(map(shutil.which, ["gio", "update-mime-database"])), reason="needs GLib's tools")


def gio(*arguments):
    return subprocess.run(["gio", *arguments], capture_output=True, text=True, check=True).stdout


@needs_gio
def test_the_desktop_starts_the_command_with_the_file_whatever_their_paths(echo, home):
    project = home / "Q1 'final' 100%.ocalign"
    project.touch()
    launchers = linux.install(echo)
    assert [json.loads(gio("launch", entry, project)) for entry in launchers] == [[str(project)]] * 2


@needs_gio
def test_the_desktop_opens_projects_with_ocalign_until_it_is_removed(home):
    project = home / "audit.ocalign"
    project.write_bytes(b"SQLite format 3\0" + bytes(100))
    linux.install([sys.executable])
    assert linux.MEDIA_TYPE in gio("info", "--attributes=standard::content-type", project)
    assert gio("mime", linux.MEDIA_TYPE).splitlines()[0].endswith("ocalign.desktop")
    linux.remove()
    assert linux.MEDIA_TYPE not in gio("info", "--attributes=standard::content-type", project)


def test_the_command_adds_both_launchers_and_removes_all_that_it_added(home, capsys):
    for action in ("install", "install"):
        assert launcher.run(argparse.Namespace(action=action)) == 0
    entry = home / "Desktop/ocalign.desktop"
    assert f"Added {entry}" in capsys.readouterr().out
    assert entry.stat().st_mode & 0o100
    assert entry.read_bytes() == (home / ".local/share/applications/ocalign.desktop").read_bytes()
    (icon,) = home.rglob("ocalign.svg")
    assert f"Icon={icon}\n" in entry.read_text(encoding="utf-8")

    launcher.run(argparse.Namespace(action="remove"))
    assert f"Removed {entry}" in capsys.readouterr().out
    assert not list(home.rglob("*ocalign*"))
    launcher.run(argparse.Namespace(action="remove"))
    assert "no launcher" in capsys.readouterr().out


def test_other_default_applications_stay_as_they_are(home):
    defaults = home / ".config/mimeapps.list"
    defaults.parent.mkdir()
    theirs = b"# mine \xe9\n[Default Applications]\ntext/plain=vim.desktop\n\n[Added Associations]\na/b=c.desktop;\n"
    defaults.write_bytes(theirs)
    linux.install(["ocalign-gui"])
    linux.install(["ocalign-gui"])
    assert defaults.read_bytes() == theirs.replace(b"text/", b"application/x-ocalign=ocalign.desktop\ntext/")
    linux.remove()
    assert defaults.read_bytes() == theirs


@pytest.mark.parametrize(("named", "folders"), [("$HOME/Área de trabalho", ["Área de trabalho"]), ("$HOME/", [])])
def test_the_desktop_folder_is_the_one_that_the_user_has_named(home, named, folders):
    (home / "Área de trabalho").mkdir()
    (home / ".config").mkdir()
    (home / ".config/user-dirs.dirs").write_text(f'XDG_DESKTOP_DIR="{named}"\n', encoding="utf-8")
    assert [entry.parent.name for entry in linux.install(["ocalign-gui"])] == ["applications", *folders]


def test_a_folder_that_cannot_be_written_is_named(home):
    (home / ".local").touch()
    with pytest.raises(InputError, match=r"\.local.*could not be added"):
        install_launcher()
