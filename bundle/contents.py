"""What goes into the bundle beyond what PyInstaller finds by following imports, and what stays out."""

import re
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from matplotlib import get_data_path
from PyInstaller.depend.bindepend import resolve_library_path

from bundle import ROOT

# Tools of development, Dask, and what pm4py imports only for jobs that we never give it.
UNUSED_MODULES = [
    *("dask", "distributed", "IPython", "jedi", "mypy", "openpyxl", "pytest", "pyvis", "readline", "setuptools"),
    *("sympy", "tkinter", "yaml", "PySide6.QtNetwork"),
]
# Run at every start of every worker, these would load Graphviz and make Matplotlib scan all fonts anew.
UNUSED_HOOKS = "pyi_rth_pygraphviz", "pyi_rth_mplconfig"

# PyInstaller leaves these to the system, for the sake of graphics drivers. Qt links to them but loads no driver.
_LINKED_BY_QT = "libEGL.so.1", "libGL.so.1", "libGLdispatch.so.0", "libGLX.so.0", "libxcb.so.1"
_FONTS = "DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSans-Oblique.ttf", "DejaVuSansMono.ttf", "LICENSE_DEJAVU"


def own_modules() -> list[str]:
    """All of them, since some are imported by name."""
    sources = sorted(ROOT.glob("ocalign_*/**/*.py"))
    return [".".join(source.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for source in sources]


def data() -> list[tuple[Path, str]]:
    """Each file or folder with its folder in the bundle. Ours lie where the wheel has them."""
    found = [(ROOT / "resources", "ocalign_core/installed_resources"), (ROOT / "docs", "ocalign_core/docs")]
    found.append((ROOT / "ocalign_core" / "__init__.pyi", "ocalign_core"))
    if sys.platform == "linux":
        fonts = [Path(get_data_path(), "fonts", "ttf", name) for name in _FONTS]
        found += [(path, "fonts") for path in (*fonts, ROOT / "bundle" / "fonts.conf")]
    return found


def system_libraries() -> list[tuple[str, str]]:
    if sys.platform != "linux":
        return []
    paths = {name: resolve_library_path(name) for name in _LINKED_BY_QT}
    if missing := [name for name, path in paths.items() if path is None]:
        sys.exit(f"This machine lacks {', '.join(missing)}, which the bundle must hold.")
    return [(path, ".") for path in paths.values()]


def licence_files() -> dict[Path, Path]:
    """The licence files of Python, PyInstaller and the locked packages, by their place in the `licences` folder."""
    locked = re.findall(r"^([\w.-]+)==", (ROOT / "requirements" / "app.txt").read_text(encoding="utf-8"), re.MULTILINE)
    found = {Path("README.md"): ROOT / "docs" / "licences.md"}
    for name in ("pyinstaller", *locked):
        for package in metadata.distributions(name=name):
            for file in package.files or ():
                if file.parts[0].endswith(".dist-info") and re.search("licen[cs]e|copying|notice", str(file), re.I):
                    found[Path(name, *file.parts[1:])] = Path(file.locate())
    for folder in (Path(sys.base_prefix), Path(sysconfig.get_path("stdlib"))):
        found |= {Path("python", path.name): path for path in folder.glob("LICENSE.txt")}
    return found
