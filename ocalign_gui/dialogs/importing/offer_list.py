"""A tick box for each further way to read a table that its cells speak for."""

from collections.abc import Iterable, Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QWidget

from ocalign_core.formats.logs.options import TableMapping
from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.formats.logs.tables.offers import Grounds, Offer
from ocalign_core.support.wording import capital
from ocalign_gui.toolkit.boxes import vbox
from ocalign_gui.toolkit.widgets import plain

_MOST = 6


class OfferList(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[Offer, QCheckBox] = {}
        self._taken: dict[Offer, bool] = {}
        self._layout = vbox(on=self, margins=0, spacing=2)

    def start_from(self, taken: Iterable[Offer]) -> None:
        self._taken = dict.fromkeys(taken, True)

    def applied(self, mapping: TableMapping) -> TableMapping:
        for offer, taken in self._taken.items():
            mapping = offer.applied(mapping) if taken else mapping
        return mapping

    def show_offers(self, offers: Mapping[Offer, Grounds]) -> None:
        """What a saved mapping takes is shown too, even if this table does not speak for it."""
        shown = dict.fromkeys([*list(offers)[:_MOST], *self._taken])
        for offer in self.boxes.keys() - shown:
            self.boxes.pop(offer).deleteLater()
        for offer in shown:
            if offer not in self.boxes:
                self.boxes[offer] = box = QCheckBox()
                box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                box.clicked.connect(partial(self._on_clicked, offer))
                self._layout.addWidget(box)
            text = f"{offer} ({offers[offer].evidence})" if offer in offers else str(offer)
            self.boxes[offer].setText(plain(shortened(capital(text), 160)))
            self.boxes[offer].setChecked(self._taken.get(offer, False))
        self.setVisible(bool(shown))

    def _on_clicked(self, offer: Offer, *_: object) -> None:
        self._taken[offer] = self.boxes[offer].isChecked()
        self.changed.emit()
