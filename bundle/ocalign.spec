"""PyInstaller's recipe: one folder with both programs. `python3 run.py bundle` runs it."""

import sys

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE

from bundle import ROOT, contents
from ocalign_core.desktop import macos
from ocalign_core.support.resources import resource_path
from ocalign_core.version import __version__

analysis = Analysis(
    [str(ROOT / "bundle" / "start.py")],
    pathex=[str(ROOT)],
    hiddenimports=contents.own_modules(),
    datas=contents.data(),
    binaries=contents.system_libraries(),
    excludes=contents.UNUSED_MODULES,
    hookspath=[str(ROOT / "bundle" / "hooks")],
    hooksconfig={"matplotlib": {"backends": "Agg"}},
)
scripts = [script for script in analysis.scripts if script[0] not in contents.UNUSED_HOOKS]
icon = str(resource_path("icons", "ocalign.icns" if sys.platform == "darwin" else "ocalign.ico"))
modules = PYZ(analysis.pure)
programs = [
    EXE(
        modules,
        scripts,
        name=name,
        console=name == "ocalign",
        icon=None if sys.platform == "linux" else icon,  # there, the launcher has the icon
        exclude_binaries=True,
    )
    for name in ("ocalign-gui", "ocalign")
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="OCAlign")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="OCAlign.app",
        icon=icon,
        version=__version__,
        bundle_identifier=macos.IDENTIFIER,
        info_plist={"CFBundleExecutable": "ocalign-gui", "LSBackgroundOnly": False, **macos.INFO},
    )
