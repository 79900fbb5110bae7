import sys

import pytest

AWKWARD = """Prüfung 監査 it's "new" $HOME `id` & back\\slash"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """A home folder of the test's own, with a desktop, cut off from the user's session."""
    made = tmp_path / "home of Ü"
    (made / "Desktop").mkdir(parents=True)
    monkeypatch.setenv("HOME", str(made))
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:")
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CURRENT_DESKTOP"):
        monkeypatch.delenv(name, raising=False)
    return made


@pytest.fixture(params=["plain", AWKWARD, "100%f a=b"])
def echo(request, tmp_path):
    """A command, in a folder with an awkward name, that prints its arguments as JSON."""
    program = tmp_path / request.param / "python"
    program.parent.mkdir()
    program.symlink_to(sys.executable)
    return [str(program), "-c", "import json, sys; print(json.dumps(sys.argv[1:]))"]
