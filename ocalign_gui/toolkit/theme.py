"""The application's look: a light and a dark theme, and the colours of moves and object types.

Drawings ask for `current()` each time they paint, and repaint on `signals.changed`. Widgets pick a style through the
property `role` (see `resources/theme/style.qss`), most simply with `styled(widget, role)`.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from string import Template
from typing import Literal, TypeAlias, TypeVar

from msgspec import Struct
from msgspec.structs import asdict
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPalette, QPen
from PySide6.QtWidgets import QApplication, QWidget

from ocalign_core.alignment.alignment import Move, Standing
from ocalign_core.support.resources import resource_path

Mode: TypeAlias = Literal["system", "light", "dark"]
Look: TypeAlias = Literal["sync", "log", "model", "silent"]
Role: TypeAlias = Literal[
    "title", "heading", "strong", "muted", "caution", "error", "primary", "card", "bar", "header", "notice", "warning"
]
W = TypeVar("W", bound=QWidget)


class MoveStyle(Struct, frozen=True):
    """The line style tells the kinds of move apart where colour cannot, as in a greyscale print."""

    fill: str
    border: str
    line: Qt.PenStyle

    def pen(self, width: float = 1.5) -> QPen:
        return QPen(QColor(self.border), width, self.line, Qt.PenCapStyle.FlatCap)


class Theme(Struct, frozen=True, kw_only=True):
    """Colours as `#rrggbb`. `surface` lies on `window`; `canvas` is the paper of drawings."""

    dark: bool
    window: str
    surface: str
    canvas: str
    hover: str
    border: str
    strong_border: str
    text: str
    muted: str
    faint: str
    accent: str
    accent_soft: str
    on_accent: str
    success: str
    warning: str
    warning_soft: str
    danger: str
    danger_soft: str
    moves: Mapping[Look, MoveStyle]
    types: tuple[str, ...]

    def standing(self, standing: Standing) -> QColor:
        colors = {"conforming": self.success, "deviating": self.warning, "still open": self.accent}
        return QColor(colors.get(standing, self.danger if standing == "without alignment" else self.muted))


_SOLID, _DASHED, _DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine

LIGHT = Theme(
    dark=False,
    window="#f4f5f8",
    surface="#ffffff",
    canvas="#ffffff",
    hover="#eceef3",
    border="#e0e3ea",
    strong_border="#c5cad6",
    text="#1b2230",
    muted="#5d6778",
    faint="#98a1b2",
    accent="#2660d8",
    accent_soft="#e3ecfd",
    on_accent="#ffffff",
    success="#1c7c46",
    warning="#9a6200",
    warning_soft="#fff6dc",
    danger="#c62f35",
    danger_soft="#fdeaea",
    moves={
        "sync": MoveStyle("#e0f5e6", "#3a9a62", _SOLID),
        "log": MoveStyle("#fff0b3", "#b58500", _DASHED),
        "model": MoveStyle("#eadffc", "#7f4fd1", _DOTTED),
        "silent": MoveStyle("#dfe2e8", "#8a93a3", _SOLID),
    },
    types=(
        "#2472d8",
        "#dd5426",
        "#0b93a8",
        "#d1307f",
        "#8d6240",
        "#51627c",
        "#173f8f",
        "#a31f2b",
        "#4aa3e8",
        "#e5808f",
    ),
)
DARK = Theme(
    dark=True,
    window="#16191f",
    surface="#1e222a",
    canvas="#1a1d24",
    hover="#2a2f3a",
    border="#2e343f",
    strong_border="#454d5c",
    text="#e6e9ef",
    muted="#a0a9b9",
    faint="#6a7486",
    accent="#6ea2ff",
    accent_soft="#243758",
    on_accent="#0e1626",
    success="#5fcb8c",
    warning="#ecc052",
    warning_soft="#38301a",
    danger="#ff8585",
    danger_soft="#40232a",
    moves={
        "sync": MoveStyle("#1d3b2b", "#4fb87d", _SOLID),
        "log": MoveStyle("#4d4012", "#e8c245", _DASHED),
        "model": MoveStyle("#3a2b5e", "#b394f5", _DOTTED),
        "silent": MoveStyle("#363c48", "#7d8798", _SOLID),
    },
    types=(
        "#62a5ff",
        "#ff8d62",
        "#3fc8dc",
        "#f878b6",
        "#c9a07c",
        "#9fb1cc",
        "#8095e8",
        "#ec6670",
        "#a5d6ff",
        "#ffbcc6",
    ),
)

MOVE_WORDS: Mapping[Look, str] = {
    "sync": "As expected",
    "log": "Happened, but not allowed here",
    "model": "Expected at this point",
    "silent": "Silent step",
}


class _Signals(QObject):
    changed = Signal()


signals = _Signals()
_theme = LIGHT
_mode: Mode | None = None
_printing = ContextVar("printing", default=False)
_type_slots: dict[str, int] = {}
_chosen_colors: dict[str, str] = {}


def current() -> Theme:
    return LIGHT if _printing.get() else _theme


@contextmanager
def printing() -> Iterator[None]:
    """Whatever this thread paints inside is in the light theme."""
    token = _printing.set(True)
    try:
        yield
    finally:
        _printing.reset(token)


def apply(mode: Mode = "system") -> None:
    """Dress the running application. Under `system` it follows the desktop from then on."""
    global _mode
    hints = QApplication.styleHints()
    if _mode is None:
        QApplication.setStyle("Fusion")
        hints.colorSchemeChanged.connect(_dress)
    _mode = mode
    # Title bars and native dialogs follow this.
    hints.setColorScheme({"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(mode, Qt.ColorScheme.Unknown))
    _dress()


def styled(widget: W, role: Role) -> W:
    """Give a widget one of the style sheet's roles, and return it."""
    widget.setProperty("role", role)
    widget.style().unpolish(widget)
    widget.style().polish(widget)
    return widget


def font(pixels: int, *, bold: bool = False) -> QFont:
    """A font for drawings. It is unhinted and sized in scene units, so text fits at any zoom and on any device."""
    made = QFont()
    made.setPixelSize(pixels)
    made.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return made


def look(move: Move) -> Look:
    return "silent" if move.silent else move.kind


def blend(color: QColor | str, ground: QColor | str, share: float) -> QColor:
    """The opaque colour of `share` parts of `color` on `ground`."""
    a, b = QColor(color), QColor(ground)
    pairs = (a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue())
    return QColor(*(round(top * share + below * (1 - share)) for top, below in pairs))


def set_object_types(types: Iterable[str], chosen: Mapping[str, str] | None = None) -> None:
    """Share out the colours among a net's types. A type that stays keeps its colour.

    The author's `chosen` colours are used where they cannot be mistaken for a move's, or for the paper.
    """
    before, kept = (dict(_type_slots), dict(_chosen_colors)), set(types)
    for gone in _type_slots.keys() - kept:
        del _type_slots[gone]
    for object_type in sorted(kept):
        _slot(object_type)
    _chosen_colors.clear()
    _chosen_colors.update({kind: color for kind, color in (chosen or {}).items() if _suits_a_type(QColor(color))})
    if before != (_type_slots, _chosen_colors):
        signals.changed.emit()


def type_color(object_type: str) -> QColor:
    """The colour of an object type, the same in every view."""
    if object_type in _chosen_colors:
        return QColor(_chosen_colors[object_type])
    colors = current().types
    lap, slot = divmod(_slot(object_type), len(colors))
    return blend(colors[slot], current().muted, 0.6**lap)


def _slot(object_type: str) -> int:
    if object_type not in _type_slots:
        _type_slots[object_type] = next(slot for slot in count() if slot not in _type_slots.values())
    return _type_slots[object_type]


def _suits_a_type(color: QColor) -> bool:
    hue = color.hslHue()
    like_a_move = 38 <= hue <= 165 or 250 <= hue <= 295
    return color.isValid() and not like_a_move and 0.3 <= color.lightnessF() <= 0.7


def _dress() -> None:
    global _theme
    desktop_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _theme = DARK if _mode == "dark" or (_mode == "system" and desktop_dark) else LIGHT
    app, folder = QApplication.instance(), resource_path("theme")
    assert isinstance(app, QApplication)
    sheet = Template((folder / "style.qss").read_text(encoding="utf-8")).substitute(
        asdict(_theme), folder=folder.as_posix(), shade="dark" if _theme.dark else "light"
    )
    if sheet != app.styleSheet():
        app.setPalette(_palette(_theme))
        app.setStyleSheet(sheet)
        signals.changed.emit()


def _palette(theme: Theme) -> QPalette:
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.surface), QColor(theme.window))
    for color, roles in (
        (theme.surface, (role.Base, role.Button, role.ToolTipBase, role.Light)),
        (theme.window, (role.AlternateBase,)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.border, (role.Midlight,)),
        (theme.strong_border, (role.Mid, role.Dark)),
        (theme.accent, (role.Highlight, role.Accent, role.Link, role.LinkVisited)),
        (theme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    return palette
