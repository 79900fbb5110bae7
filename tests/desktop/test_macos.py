import json
import os
import plistlib
import subprocess

import pytest

from ocalign_core.desktop import macos
from ocalign_core.support.errors import InputError

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a shell and links")


@pytest.fixture(autouse=True)
def _unregistered(monkeypatch):
    monkeypatch.setattr(macos, "notify", lambda *_: None)


def bundle_in(folder):
    program = folder / "OCAlign.app/Contents/MacOS/ocalign-gui"
    program.parent.mkdir(parents=True)
    program.touch()
    return program


def test_the_application_starts_the_command_and_claims_projects(echo, home):
    macos.install(["an earlier copy"])
    application, link = macos.install(echo)
    assert link.samefile(application)
    described = plistlib.loads((application / "Contents/Info.plist").read_bytes())
    script = application / "Contents/MacOS" / described["CFBundleExecutable"]
    assert json.loads(subprocess.check_output([script, "a b.ocalign"])) == ["a b.ocalign"]
    assert (application / "Contents/Resources" / described["CFBundleIconFile"]).read_bytes().startswith(b"icns")
    (declared,) = described["UTExportedTypeDeclarations"]
    assert declared["UTTypeTagSpecification"] == {"public.filename-extension": ["ocalign"]}
    assert described["CFBundleDocumentTypes"][0]["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]

    assert macos.remove() == [application, link]
    assert not list(home.rglob("OCAlign*"))


@pytest.mark.parametrize("folder", ["Downloads", "Applications", "Desktop"])
def test_a_bundle_is_linked_to_and_never_deleted(home, folder):
    program = bundle_in(home / folder)
    assert all(launcher.samefile(program.parents[2]) for launcher in macos.install([str(program)]))
    macos.remove()
    assert program.exists()
    assert list(home.glob("*/OCAlign*")) == [program.parents[2]]


def test_another_copy_in_the_applications_folder_is_not_replaced(home):
    program = bundle_in(home / "Applications")
    with pytest.raises(InputError, match="another copy"):
        macos.install(["python"])
    assert program.exists()


def test_the_users_own_link_of_our_name_stays(home):
    (own := home / "Desktop" / "OCAlign").symlink_to(home)
    assert len(macos.install(["python"])) == 2
    macos.remove()
    assert own.samefile(home)


def test_no_launcher_points_to_a_place_that_is_gone_at_the_next_start(home):
    with pytest.raises(InputError, match="Move it to Applications"):
        macos.install([str(bundle_in(home / "AppTranslocation" / "1B2C" / "d"))])
