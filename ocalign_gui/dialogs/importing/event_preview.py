"""The first events that a mapping gives."""

from collections import Counter

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.wording import listed, moment
from ocalign_gui.dialogs.importing.column_list import make_plain
from ocalign_gui.toolkit import theme

_EVENTS, _TYPES, _WIDEST = 40, 12, 220


class EventPreview(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview of the events")
        make_plain(self)
        self.setAlternatingRowColors(True)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setStretchLastSection(True)

    def show_log(self, log: EventLog | None) -> None:
        self.setRowCount(0)
        if log is None:
            self.setColumnCount(0)
            return
        types = list(Counter(log.object_types.values()))[:_TYPES]
        self.setColumnCount(len(types) + 4)
        self.setHorizontalHeaderLabels(["Event", "Activity", "Time", *map(shortened, types), "Attributes"])
        self.setRowCount(min(_EVENTS, len(log.events)))
        for row, event in enumerate(log.events[:_EVENTS]):
            objects = [listed([o for o in event.objects if log.object_types[o] == kind]) for kind in types]
            attributes = ", ".join(f"{own.name}: {own.value}" for own in event.attributes[:10])
            when = str(event.time.date()) if event.whole_day else moment(event.time)
            for column, text in enumerate([event.id, event.activity, when, *objects, attributes]):
                item = QTableWidgetItem(shortened(text, 200))
                if column in (0, len(types) + 3):
                    item.setForeground(QColor(theme.current().muted))
                self.setItem(row, column, item)
        for column in range(len(types) + 3):
            width = max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            self.setColumnWidth(column, min(_WIDEST, width + 12))
