"""What the window shows while nothing is open."""

from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QWidget

from ocalign_core.support.resources import resource_path
from ocalign_gui.state import preferences
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import PUSH, hbox, vbox
from ocalign_gui.toolkit.widgets import ElidedLabel, discard, label, tooltip
from ocalign_gui.window.choices import CentredPage, Choice
from ocalign_gui.window.samples import SAMPLES

_FILE = "M3.5 1.5h6l3 3v10h-9zM9.5 1.5v3h3M6 8.5h4M6 11.5h4"
_SAMPLE_ICONS = (
    "M1.5 2.5h2l1.7 8h7.3l1.5-6H4M6 13.5h.1M11.7 13.5h.1",
    "M8 1.5l6 3v7l-6 3-6-3v-7zM2 4.5l6 3 6-3M8 7.5v7",
)
_RECENT_SHOWN = 4
_PATH = (
    ("Open the tables", "As they were exported."),
    ("State the policy", "Controls, rules or a diagram."),
    ("Judge the findings", "One by one, or a sample."),
    ("File the working paper", "Signed off, as a PDF."),
)


class StartScreen(CentredPage):
    open_requested = Signal()
    folder_requested = Signal()
    sample_chosen = Signal(object)
    recent_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.drop_zone = _DropZone()
        self.drop_zone.button.clicked.connect(self.open_requested)
        self.drop_zone.folder.clicked.connect(self.folder_requested)
        self.setFocusProxy(self.drop_zone.button)
        self.samples = [
            Choice(icon, sample.title, label(sample.description), partial(self.sample_chosen.emit, sample))
            for icon, sample in zip(_SAMPLE_ICONS, SAMPLES, strict=True)
        ]
        self.recent: list[Choice] = []
        self._recent_heading = label("Recent", "heading")
        self._recent_rows = [QHBoxLayout() for _ in range(_RECENT_SHOWN // 2)]
        samples = label("Try a sample", "heading"), hbox(*((choice, 1) for choice in self.samples))
        recent = self._recent_heading, vbox(*self._recent_rows)
        self.lay_out(_title(), 8, _path(), self.drop_zone, 8, *recent, *samples, width=860)

    def showEvent(self, event: QShowEvent) -> None:
        self.list_recent()
        super().showEvent(event)

    def list_recent(self) -> None:
        for choice in self.recent:
            discard(choice)
        self.recent = []
        for number, recent in enumerate(preferences.recent_files()[:_RECENT_SHOWN]):
            file = Path(recent.file)
            policy = " and ".join(Path(own).name for own in (recent.net, recent.controls) if own)
            detail = f"with {policy} · {file.parent}" if policy else str(file.parent)
            choice = Choice(_FILE, file.name, ElidedLabel(detail), partial(self.recent_chosen.emit, recent))
            choice.setToolTip(tooltip(recent.file))
            self._recent_rows[number // 2].addWidget(choice, 1)
            self.recent.append(choice)
        for before, after in pairwise([self.drop_zone.folder, *self.recent, *self.samples]):
            self.setTabOrder(before, after)
        self._recent_heading.setVisible(bool(self.recent))


def _title() -> QHBoxLayout:
    logo, name = QLabel(), label("OCAlign")
    logo.setPixmap(QIcon(str(resource_path("icons", "ocalign.svg"))).pixmap(60, 60))
    name.setStyleSheet("font-size: 26px; font-weight: 600;")
    purpose = label("See where a business process departed from its rules. Your data stays here.", "muted")
    return hbox(logo, (vbox(name, purpose, spacing=0), 1), spacing=14)


def _path() -> QHBoxLayout:
    steps = [(label(f"{n}. {step}", "strong"), label(detail, "muted")) for n, (step, detail) in enumerate(_PATH, 1)]
    return hbox(*((vbox(*words, spacing=0), 1) for words in steps))


class _DropZone(QWidget):
    """The whole window takes dropped files. This shows that it does."""

    def __init__(self) -> None:
        super().__init__()
        self._lit = False
        self.button = theme.styled(QPushButton("Open a log or project…"), "primary")
        self.folder = QPushButton("Open a folder of tables…")
        for button in (self.button, self.folder):
            button.setStyleSheet("padding: 9px 22px; font-weight: 600;")
            button.setAutoDefault(True)
        kinds = "ERP tables, Excel or CSV exports, OCEL 1.0 and 2.0, XES"
        lines = label("or drop a file or a folder here"), label(kinds, "muted")
        for line in lines:
            line.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        vbox(hbox(PUSH, self.button, self.folder, PUSH), 4, *lines, on=self, margins=(24, 26, 24, 20))

    def light(self, lit: bool) -> None:
        self._lit = lit
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme.current()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(
                QPen(QColor(colors.accent if self._lit else colors.strong_border), 1.4, Qt.PenStyle.DashLine)
            )
            painter.setBrush(QColor(colors.accent_soft if self._lit else colors.surface))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 12, 12)
