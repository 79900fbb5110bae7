"""Shows a log's account: did all the data get in, and if not, why?"""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QWidget,
)

from ocalign_core.log.account import Account, Remark
from ocalign_core.log.account_tables import AccountTable, account_tables
from ocalign_core.support.wording import capital, counted
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import REST, Part, boxed, hbox, vbox
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.tables import Grid
from ocalign_gui.toolkit.widgets import Card, label, named, one_line, selectable


class _AccountView(QScrollArea):
    def __init__(self, account: Account) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Account of the log")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._account = account
        theme.signals.changed.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        account, tables = self._account, account_tables(self._account)
        counts = counted(account.events, "event"), counted(account.objects, "document")
        held = f"{account.format} with {counts[0]}, {counts[1]} and {counted(account.links, 'link')} between them"
        if account.extract and account.extract.name:
            held += f", by the recipe “{account.extract.name}”"
        parts: list[Part] = [label(PurePath(account.file).name or "Log", "title"), _text(held, "muted")]
        parts += [_reconciliation(account), *_tables(tables[:1]), _remarks(account.remarks), *_tables(tables[1:])]
        if account.mapping:
            parts += [label("How the columns were read", "heading"), _text(f"{capital(account.mapping)}.", "muted")]
        self.setWidget(boxed(vbox(*parts, REST, margins=(20, 16, 20, 8), spacing=10)))


def show_account(parent: QWidget, account: Account) -> QDialog:
    """Open the account in a dialog, without blocking."""
    view = _AccountView(account)
    height = min(660, 70 + (page.heightForWidth(800) if (page := view.widget()) else 0))
    dialog = Dialog(parent, "How the log was read", size=(1180 if account.extract else 820, height))
    dialog.lay_out(view, hbox(dialog.buttons, margins=(20, 0, 20, 0)), margins=(0, 0, 0, 14))
    dialog.open()
    return dialog


def _tables(tables: Sequence[AccountTable]) -> Iterator[QWidget]:
    for table in (table for table in tables if table.rows):
        grid = Grid(table.title)
        grid.fill(table.columns, table.rows, table.troubled)
        grid.fit_height(40)
        yield from (label(table.title, "heading"), _text(table.legend, "muted"), grid)


def _reconciliation(account: Account) -> QHBoxLayout:
    figures = [
        ("", account.rows, "rows read"),
        ("=", account.rows_kept, "kept as events"),
        ("+", account.rows_merged, "merged into those"),
        ("+", account.rows_dropped, "dropped"),
    ]
    if account.extract:
        figures[1:] = [
            ("+" if n else "=", count, fate) for n, (fate, count) in enumerate(account.extract.fates.items())
        ]
    row = QHBoxLayout()
    for sign, count, caption in figures:
        figure = label(f"{count:,}", "title")
        card = named(Card(figure, label(caption, "muted"), spacing=0), f"{count:,} {caption}")
        if caption in ("dropped", "multiplied", "unmatched", "faulty") and count:
            figure.setStyleSheet(f"color: {theme.current().danger};")
        if sign:
            row.addWidget(label(sign, "muted"))
        row.addWidget(card, 1)
    return row


def _remarks(remarks: tuple[Remark, ...]) -> QFrame:
    colors = theme.current()
    looks = {
        "dropped": (colors.danger, colors.danger_soft),
        "repaired": (colors.warning, colors.warning_soft),
        "noted": (colors.muted, colors.hover),
    }
    card = theme.styled(QFrame(), "card")
    grid = QGridLayout(card)
    grid.setContentsMargins(14, 12, 14, 12)
    grid.setSpacing(12)
    grid.setColumnStretch(2, 1)
    if not remarks:
        grid.addWidget(label("Everything got in. Nothing had to be dropped or repaired."), 0, 0, 1, 3)
    for row, remark in enumerate(remarks):
        badge = QLabel(remark.action.capitalize(), alignment=Qt.AlignmentFlag.AlignCenter)
        ink, ground = looks[remark.action]
        badge.setStyleSheet(f"color: {ink}; background: {ground}; border-radius: 4px; padding: 1px 8px;")
        amount = one_line("The file" if remark.unit == "file" else remark.amount, "strong")
        words = vbox(_text(capital(remark.reason)), spacing=1)
        if remark.examples:
            more = "  ·  …" if remark.count > len(remark.examples) else ""
            words.addWidget(_text("  ·  ".join(remark.examples) + more, "muted"))
        grid.addWidget(badge, row, 0, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(amount, row, 1, Qt.AlignmentFlag.AlignTop)
        grid.addLayout(words, row, 2)
    return card


def _text(text: str, role: theme.Role | None = None) -> QLabel:
    return selectable(label(text, role))
