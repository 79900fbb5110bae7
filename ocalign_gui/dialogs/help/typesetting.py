"""Gives a document that Qt has read from Markdown the spacing and colours of the application."""

from collections.abc import Iterator

from PySide6.QtGui import (
    QColor,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)

from ocalign_gui.toolkit import theme

_HEADING_SCALES = {1: 1.8, 2: 1.35}
_PROPORTIONAL = QTextBlockFormat.LineHeightTypes.ProportionalHeight.value


def blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def runs(document: QTextDocument) -> list[tuple[QTextCursor, QTextCharFormat]]:
    """A selection of each stretch of text that has one format, with that format."""
    found = []
    for block in blocks(document):
        for run in block.textFormats():
            cursor = QTextCursor(block)
            cursor.setPosition(block.position() + run.start)
            cursor.setPosition(block.position() + run.start + run.length, QTextCursor.MoveMode.KeepAnchor)
            found.append((cursor, QTextCharFormat(run.format)))
    return found


def typeset(document: QTextDocument) -> None:
    document.setDocumentMargin(24)
    editing = QTextCursor(document)
    editing.beginEditBlock()  # one layout, at the end
    for block in blocks(document):
        _space(block)
    for cursor, style in runs(document):
        cursor.setCharFormat(_dressed(style, cursor.blockFormat(), document.defaultFont().pointSizeF()))
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _rule(frame)
    editing.endEditBlock()


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage)


def _space(block: QTextBlock) -> None:
    style, cursor = block.blockFormat(), QTextCursor(block)
    above, below = 0, 10
    if style.headingLevel():
        above = 20 if block.position() else 0
    elif _is_code(block):
        below = 0 if _is_code(block.next()) else 12
        style.setBackground(QColor(theme.current().hover))
        style.setNonBreakableLines(False)
    elif cursor.currentTable():
        below = 0
    elif block.textList() and block.next().textList():
        below = 4
    style.setTopMargin(above)
    style.setBottomMargin(below)
    if not _is_code(block) and "\N{OBJECT REPLACEMENT CHARACTER}" not in block.text():
        style.setLineHeight(118, _PROPORTIONAL)
    cursor.setBlockFormat(style)


def _dressed(style: QTextCharFormat, paragraph: QTextBlockFormat, points: float) -> QTextCharFormat:
    level = paragraph.headingLevel()
    style.clearProperty(QTextFormat.Property.FontSizeAdjustment)
    style.clearProperty(QTextFormat.Property.FontPixelSize)
    style.setFontPointSize(points * (_HEADING_SCALES.get(level, 1.1) if level else 1))
    if style.isAnchor():
        style.setForeground(QColor(theme.current().accent))
    if style.fontFixedPitch():
        style.setBackground(QColor(theme.current().hover))
    return style


def _rule(table: QTextTable) -> None:
    style = table.format()
    style.setBorder(1)
    style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    style.setBorderBrush(QColor(theme.current().border))
    style.setBorderCollapse(True)
    style.setCellPadding(6)
    style.setTopMargin(4)
    style.setBottomMargin(14)
    table.setFormat(style)
    for row in range(table.rows()):
        for column in range(table.columns()):
            cell = table.cellAt(row, column)
            cell_style = cell.format().toTableCellFormat()
            cell_style.setBorder(1)
            cell_style.setBorderStyle(style.borderStyle())
            cell_style.setBorderBrush(style.borderBrush())
            if row == 0:
                cell_style.setBackground(QColor(theme.current().window))
            cell.setFormat(cell_style)
