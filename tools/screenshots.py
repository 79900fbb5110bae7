"""Redraw the manual's screenshots from the shipped sample: `python -m tools.screenshots [FOLDER]`.

The real window, unseen, goes through the audit that docs/first-audit.md describes. A FOLDER also gets the PDF.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageOps
from PySide6.QtCore import QSize, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from ocalign_core.formats.logs.extracts.draft import draft_of
from ocalign_core.formats.logs.extracts.extract import open_extract
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_gui.dialogs.importing.recipe.dialog import RecipeDialog
from ocalign_gui.pages.net.rule_bar import NEVER
from ocalign_gui.review.forms import SignOffDialog
from ocalign_gui.toolkit import theme
from ocalign_gui.window.application import Application
from ocalign_gui.window.opening import Request
from ocalign_gui.window.samples import SAMPLES
from ocalign_gui.window.unattended import UnseenWindow, unseen_window

IMAGES = Path(__file__).parents[1] / "docs" / "images"

_README_SIZE, _MANUAL_SIZE = QSize(1560, 878), QSize(1260, 720)
_README_ORDER = "PO-45021"
_PAGES, _GAP = (1, 2), 12
_TRIAL_PAUSE_MS = 1000  # the editor waits for further edits before it tries a net out
_TABLES = {
    "orders": """Order No,Vendor,Created on,Created by,Approved on
        4501,V-001,2025-03-03,U101,2025-03-04
        4502,V-009,2025-03-05,U102,2025-03-07
        4503,V-001,2025-03-10,U101,""",
    "order_lines": """Order No,Line,Material,Amount
        4501,10,Paper,120.50
        4501,20,Toner,310.00
        4502,10,Desk,899.90
        4503,10,Paper,241.00""",
    "invoices": """Invoice No,Order No,Amount,Posted on,Paid on
        7101,4501,430.50,2025-03-17,2025-04-02
        7102,4502,899.90,2025-03-20,2025-04-09
        7103,4502,45.00,2025-03-24,""",
}


class _Tour:
    def __init__(self, unseen: UnseenWindow, folder: Path, scratch: Path) -> None:
        self._unseen, self._folder, self._scratch = unseen, folder, scratch
        self._window = unseen.window
        self._pages, self._workspace, self._audit = self._window.pages, self._window.workspace, self._window.audit

    def start(self) -> None:
        self._window.resize(1000, 480)
        self._picture("start")
        self._unseen.open(Request(file=SAMPLES[0].log, net=SAMPLES[0].net, controls=SAMPLES[0].controls))

    def tables(self) -> None:
        (folder := self._scratch / "Purchasing 2025").mkdir()
        for name, rows in _TABLES.items():
            (folder / f"{name}.csv").write_text("\n".join(map(str.strip, rows.splitlines())), encoding="utf-8")
        dialog = RecipeDialog(draft_of(open_extract(str(folder))), ReadOptions(), self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        dialog.resize(_MANUAL_SIZE)
        dialog.show()
        dialog.show_part(len(dialog.draft.recipe.documents))
        self._picture("tables", dialog)
        dialog.reject()

    def readme(self) -> None:
        self._window.resize(_README_SIZE)
        execution = next(e for e in self._workspace.executions.values() if _README_ORDER in e.object_types)
        moves = self._workspace.alignments[execution.id].moves
        self._workspace.reveal(execution.id, [n for n, move in enumerate(moves) if move.kind == "model"])
        self._picture_drawings("window")

    def overview(self) -> None:
        self._window.resize(_MANUAL_SIZE)
        self._pages.show_page("overview")
        self._picture("overview")

    def controls(self) -> None:
        self._pages.show_page("controls")
        self._picture("controls")

    def rule(self) -> None:
        self._pages.state_rule()
        self._unseen.wait()
        bar = self._pages.net.rule_bar
        for box, words in ((bar.each, "item"), (bar.step, "Change price"), (bar.demand, NEVER)):
            box.setCurrentText(words)
        bar.add.click()
        QTest.qWait(_TRIAL_PAUSE_MS)
        self._picture("rule")
        self._pages.net.editor.draft.history.undo()

    def review(self) -> None:
        page, audit = self._pages.findings, self._audit
        audit.set_reviewer("U900", "preparer")
        audit.save_as(self._scratch / "purchase-to-pay.ocalign")
        audit.show_findings()
        self._unseen.wait()
        first, second = page.table.findings[:2]
        audit.give("accepted", [first], "Approved by e-mail before payment")
        audit.give("exception", [second], "No approval on file when it was paid")
        page.table.go_to(1)
        self._picture("findings")
        page.panel.graph.click()
        self._pages.executions.toggle("list")
        self._picture_drawings("alignment")

    def working_paper(self) -> None:
        audit = self._audit
        assert audit.analyst.status
        for group in audit.analyst.status.analysis.audit.groups:
            audit.give("exception", group, "Confirmed against the documents")
        self._unseen.wait()
        dialog = SignOffDialog(audit, audit.window, audit.analyst.status)
        dialog.purpose.setPlainText("Were orders approved, goods received and invoices approved before payment?")
        dialog.conclusion.setPlainText("The controls did not work throughout the year.")
        dialog.accept()
        self._unseen.wait()
        self._unseen.export(paper := self._scratch / "paper.pdf")
        if self._folder != IMAGES:
            shutil.copy(paper, self._folder)
        if shutil.which("pdftoppm"):
            self._save(_side_by_side([_page(paper, number) for number in _PAGES]), "working-paper")
        else:
            print("working-paper.png was not redrawn: it needs pdftoppm, from Poppler.", file=sys.stderr)

    def _picture_drawings(self, name: str) -> None:
        self._unseen.wait()
        for pane in (self._pages.executions.alignment, self._pages.executions.nets):
            pane.canvas.fit()
        self._picture(name)

    def _picture(self, name: str, dialog: QWidget | None = None) -> None:
        self._unseen.wait()
        self._window.status.clearMessage()  # it would name a file of this computer
        (dialog or self._window).grab().save(str(grabbed := self._scratch / "window.bmp"))
        self._save(ImageOps.expand(_read(grabbed), 1, theme.LIGHT.strong_border), name)

    def _save(self, image: Image.Image, name: str) -> None:
        palette = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)
        palette.save(self._folder / f"{name}.png", optimize=True)


def _read(path: Path) -> Image.Image:
    with Image.open(path) as image:
        return image.convert("RGB")


def _page(pdf: Path, number: int) -> Image.Image:
    options = "-png", "-singlefile", "-r", "72", "-f", str(number)
    subprocess.run(["pdftoppm", *options, pdf, pdf.with_suffix("")], check=True)
    return _read(pdf.with_suffix(".png"))


def _side_by_side(pages: list[Image.Image]) -> Image.Image:
    step = max(page.width for page in pages) + _GAP
    size = len(pages) * step + _GAP, max(page.height for page in pages) + 2 * _GAP
    image = Image.new("RGB", size, theme.LIGHT.border)
    for n, page in enumerate(pages):
        image.paste(page, (_GAP + n * step, _GAP))
    return image


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    _application = Application()
    with TemporaryDirectory() as scratch, unseen_window() as unseen:
        tour = _Tour(unseen, folder, Path(scratch))
        tour.start()
        tour.tables()
        tour.readme()
        tour.overview()
        tour.controls()
        tour.rule()
        tour.review()
        tour.working_paper()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else IMAGES)
