import re
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtGui import QColor, QImage

from ocalign_gui.toolkit import theme

ROOT = Path(__file__).parents[4]


def colors(path):
    return {QColor(color).name() for color in QImage(path).colorTable()}


def near(color, palette):
    wanted = QColor(color).getRgb()
    return any(max(abs(a - b) for a, b in zip(wanted, QColor(c).getRgb(), strict=True)) <= 6 for c in palette)


def test_one_command_redraws_every_picture_of_the_first_audit_and_the_readme(tmp_path):
    subprocess.run([sys.executable, "-m", "tools.screenshots", tmp_path], cwd=ROOT, check=True, timeout=300)
    page = (ROOT / "docs" / "first-audit.md").read_text(encoding="utf-8")
    wanted = {"window.png", *re.findall(r"\(images/(.+?)\)", page)}
    assert wanted <= {path.name for path in (ROOT / "docs" / "images").iterdir()}
    if not shutil.which("pdftoppm"):
        wanted.remove("working-paper.png")
    assert {path.name for path in tmp_path.iterdir()} == wanted | {"paper.pdf"}
    for name in ("window.png", "alignment.png"):
        assert all(near(theme.LIGHT.moves[look].fill, colors(tmp_path / name)) for look in ("sync", "log", "model"))
