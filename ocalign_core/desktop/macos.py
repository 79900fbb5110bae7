"""Launchers for macOS: an application in ~/Applications, and a link to it on the desktop."""

import os
import plistlib
import shlex
import shutil
from pathlib import Path

from ocalign_core.desktop.application import NAME, PROJECT_EXTENSION, PROJECT_KIND, delete, notify
from ocalign_core.support.errors import InputError
from ocalign_core.support.resources import resource_path

IDENTIFIER = "app.ocalign"
_PROJECT_TYPE = f"{IDENTIFIER}.project"
_SCRIPT = "Contents/MacOS/ocalign-launcher"
_REGISTER = "/System/Library/Frameworks/CoreServices.framework/Frameworks/LaunchServices.framework/Support/lsregister"

# The part of Info.plist that the bundle has too. It ties projects to the application.
INFO = {
    "NSHighResolutionCapable": True,
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": PROJECT_KIND,
            "CFBundleTypeRole": "Editor",
            "CFBundleTypeIconFile": "ocalign.icns",
            "LSHandlerRank": "Owner",
            "LSItemContentTypes": [_PROJECT_TYPE],
        }
    ],
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": _PROJECT_TYPE,
            "UTTypeDescription": PROJECT_KIND,
            "UTTypeConformsTo": ["public.data"],
            "UTTypeTagSpecification": {"public.filename-extension": [PROJECT_EXTENSION]},
        }
    ],
}


def install(command: list[str]) -> list[Path]:
    application, link = _application(), _desktop_link()
    program = Path(command[0])
    bundle = program.parents[2] if program.match("*.app/Contents/MacOS/ocalign-gui") else None
    if "AppTranslocation" in program.parts:  # where macOS runs a download from, under a new name each time
        raise InputError("macOS runs this copy from a passing place. Move it to Applications, and start it there")
    remove()
    application.parent.mkdir(exist_ok=True)
    if os.path.lexists(application):
        if not (bundle and application.samefile(bundle)):
            raise InputError("another copy of OCAlign is here. Use that one, or move it away", str(application))
    elif bundle:
        application.symlink_to(bundle)
    else:
        _wrap(command, application)
    notify(_REGISTER, "-f", application)
    if not link.parent.is_dir() or os.path.lexists(link):
        return [application]
    link.symlink_to(application)
    return [application, link]


def remove() -> list[Path]:
    """Only links and our small wrapper go. A whole bundle that the user put in their place stays."""
    application = _application()
    removed = delete(path for path in (application, _desktop_link()) if path.is_symlink())
    if (application / _SCRIPT).exists():
        notify(_REGISTER, "-u", application)
        shutil.rmtree(application)
        removed.insert(0, application)
    return removed


def _wrap(command: list[str], application: Path) -> None:
    """Make the smallest application that runs the command."""
    script, resources = application / _SCRIPT, application / "Contents/Resources"
    script.parent.mkdir(parents=True)
    script.write_bytes(os.fsencode(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n'))
    script.chmod(0o755)
    resources.mkdir()
    shutil.copy(resource_path("icons", "ocalign.icns"), resources)
    description = {
        "CFBundleName": NAME,
        "CFBundleIdentifier": f"{IDENTIFIER}.launcher",
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": script.name,
        "CFBundleIconFile": "ocalign.icns",
        # A script names no architecture, and macOS would start it under Rosetta.
        "LSArchitecturePriority": ["arm64", "x86_64"],
    }
    (application / "Contents/Info.plist").write_bytes(plistlib.dumps(description | INFO))


def _application() -> Path:
    return Path.home() / "Applications" / f"{NAME}.app"


def _desktop_link() -> Path:
    """Finder hides the suffix, which keeps the link apart from a folder of the user's that is named after us."""
    return Path.home() / "Desktop" / f"{NAME}.app"
