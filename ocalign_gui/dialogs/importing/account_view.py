"""Shows a log's account: did all the data get in, and if not, why?"""

from pathlib import PurePath

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ocalign_core.log.account import Account, Remark
from ocalign_core.log.account_tables import AccountTable, account_tables
from ocalign_core.support.wording import counted
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.grid import Grid
from ocalign_gui.toolkit.widgets import label, resize_within_screen


class _AccountView(QScrollArea):
    def __init__(self, account: Account) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Account of the log")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._account = account
        theme.signals.changed.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        page, account = QWidget(), self._account
        column = QVBoxLayout(page)
        column.setContentsMargins(20, 16, 20, 8)
        column.setSpacing(10)
        column.addWidget(label(PurePath(account.file).name or "Log", "title"))
        counts = counted(account.events, "event"), counted(account.objects, "document")
        held = f"{account.format} with {counts[0]}, {counts[1]} and {counted(account.links, 'link')} between them"
        if account.extract and account.extract.name:
            held += f", by the recipe “{account.extract.name}”"
        column.addWidget(_text(held, "muted"))
        column.addLayout(_reconciliation(account))
        for table in account_tables(account)[:1]:
            _add_table(column, table)
        column.addWidget(_remarks(account.remarks))
        for table in account_tables(account)[1:]:
            _add_table(column, table)
        if account.mapping:
            column.addWidget(label("How the columns were read", "heading"))
            column.addWidget(_text(account.mapping[0].upper() + account.mapping[1:] + ".", "muted"))
        column.addStretch()
        self.setWidget(page)


def show_account(parent: QWidget, account: Account) -> QDialog:
    """Open the account in a dialog, without blocking."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("How the log was read")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.setContentsMargins(20, 0, 20, 0)
    buttons.rejected.connect(dialog.reject)
    layout, view = QVBoxLayout(dialog), _AccountView(account)
    layout.setContentsMargins(0, 0, 0, 14)
    layout.addWidget(view)
    layout.addWidget(buttons)
    page = view.widget()
    resize_within_screen(
        dialog, 1180 if account.extract else 820, min(660, 70 + (page.heightForWidth(800) if page else 0))
    )
    dialog.open()
    return dialog


def _add_table(column: QVBoxLayout, table: AccountTable) -> None:
    if table.rows:
        grid = Grid(table.title)
        grid.fill(table.columns, table.rows, table.troubled)
        grid.fit_height(40)
        for widget in label(table.title, "heading"), _text(table.legend, "muted"), grid:
            column.addWidget(widget)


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
        card, figure = theme.styled(QFrame(), "card"), label(f"{count:,}", "title")
        card.setAccessibleName(f"{count:,} {caption}")
        if caption in ("dropped", "multiplied", "unmatched", "faulty") and count:
            figure.setStyleSheet(f"color: {theme.current().danger};")
        inner = QVBoxLayout(card)
        inner.setContentsMargins(14, 10, 14, 10)
        inner.setSpacing(0)
        inner.addWidget(figure)
        inner.addWidget(label(caption, "muted"))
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
        amount = QLabel("The file" if remark.unit == "file" else remark.amount)
        amount.setStyleSheet("font-weight: 600;")
        words = QVBoxLayout()
        words.setSpacing(1)
        words.addWidget(_text(remark.reason[0].upper() + remark.reason[1:]))
        if remark.examples:
            more = "  ·  …" if remark.count > len(remark.examples) else ""
            words.addWidget(_text("  ·  ".join(remark.examples) + more, "muted"))
        grid.addWidget(badge, row, 0, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(amount, row, 1, Qt.AlignmentFlag.AlignTop)
        grid.addLayout(words, row, 2)
    return card


def _text(text: str, role: theme.Role | None = None) -> QLabel:
    """Text that can be copied, to look an id up in the source system."""
    made = label(text, role)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made
