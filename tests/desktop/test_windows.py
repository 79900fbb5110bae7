"""What is asked of Windows, against a stand-in for it. These tests do not run `windows_shell` itself."""

import runpy
import sys
from types import SimpleNamespace

import pytest

import ocalign_core.desktop


@pytest.fixture
def windows(home, monkeypatch):
    classes, shortcuts = {}, {}

    def save_shortcut(path, *contents):
        path.touch()
        shortcuts[path] = contents

    def delete_class(key):
        assert not any(other.startswith(key + "\\") for other in classes), "Windows deletes no key that has children"
        classes.pop(key, None)

    (home / "Programs").mkdir()
    shell = SimpleNamespace(
        START_MENU="Programs",
        DESKTOP="Desktop",
        folder=home.joinpath,
        save_shortcut=save_shortcut,
        read_class=classes.get,
        write_class=classes.__setitem__,
        delete_class=delete_class,
        announce_classes=lambda: None,
    )
    monkeypatch.setattr(ocalign_core.desktop, "windows_shell", shell, raising=False)
    monkeypatch.delitem(sys.modules, "ocalign_core.desktop.windows", raising=False)
    with monkeypatch.context() as pretending:
        pretending.setattr(sys, "platform", "win32")
        module = runpy.run_module("ocalign_core.desktop.windows")
    return SimpleNamespace(**module, classes=classes, saved=shortcuts)


def test_shortcuts_and_file_type_quote_their_paths_and_go_again(windows, home):
    program = r"C:\R&D 100%\監査\pythonw.exe"
    launchers = windows.install([program, "-c", "import sys; main()"])
    assert launchers == [home / "Programs/OCAlign.lnk", home / "Desktop/OCAlign.lnk"]
    for target, arguments, icon, _ in windows.saved.values():
        assert (target, arguments, icon.is_file()) == (program, '-c "import sys; main()"', True)
    opening = windows.classes[windows.classes[".ocalign"] + r"\shell\open\command"]
    assert opening == r'"C:\R&D 100%%\監査\pythonw.exe" -c "import sys; main()" "%1"'

    assert windows.remove() == launchers
    assert not windows.classes
    assert not list(home.rglob("*.lnk"))


def test_an_extension_that_went_to_another_program_stays_with_it(windows):
    windows.install([r"C:\OCAlign\ocalign-gui.exe"])
    windows.classes[".ocalign"] = "Other.File"
    windows.remove()
    assert windows.classes == {".ocalign": "Other.File"}
