"""The controls that go with the recipes that come with OCAlign, written in the names that those recipes give.

They know what the tables mean: that reversals are netted, and that a line for returns or services is no delivery.
"""

from typing import Any

from msgspec.structs import replace

from ocalign_core.controls.control import (
    Control,
    Controls,
    Count,
    Deadline,
    Duplicate,
    Match,
    Needs,
    Quantity,
    RelatedStep,
)
from ocalign_core.controls.names import fault, mentions, misplaced
from ocalign_core.controls.standard.guessing import guess_users
from ocalign_core.controls.standard.order_to_cash import ORDER_TO_CASH
from ocalign_core.controls.standard.purchase_to_pay import PURCHASE_TO_PAY
from ocalign_core.controls.vocabulary import Vocabulary
from ocalign_core.log.event_log import EventLog, Value

_STANDARD = {control.id: control for process in (PURCHASE_TO_PAY, ORDER_TO_CASH) for control in process.controls}
_BOUGHT: dict[str, tuple[Value, ...]] = {"for returns": ("no",)}
_DELIVERED = _BOUGHT | {"needs receipt": ("yes",)}
_COUNTED = _DELIVERED | {"category": ("standard",)}


def _standard(id: str, **names: Any) -> Control:
    """The library's control, with its kind, words and limits, in a recipe's names."""
    return replace(_STANDARD[id], **names)


_SAP_PURCHASING: tuple[Control, ...] = (
    _standard("P2P-02", steps=("Create order", "Release order")),
    _standard("P2P-04", steps=("Create order", "Receive goods")),
    _standard(
        "P2P-05",
        value=Quantity("quantity received"),
        against=Quantity("quantity"),
        where=_COUNTED | {"unlimited delivery": ("no",)},
    ),
    _standard("P2P-06", step="Change price", earlier="Post invoice"),
    _standard(
        "P2P-08",
        each="order line",
        value=Quantity("amount invoiced"),
        against=Quantity("amount"),
        where=_BOUGHT | {"category": ("standard",)},
    ),
    _standard("P2P-09"),
    _standard("P2P-11", step=RelatedStep("Pay", ("invoice",)), earlier="Receive goods", where=_DELIVERED),
    _standard("P2P-13", steps=("Post invoice", "Pay")),
    _standard("P2P-16", each="payment", step="Pay"),
    Needs(
        id="P2P-17",
        title="Each goods receipt has its order in the extract",
        risk="Goods are booked that nobody ordered, or the extract lacks orders, such as those of an earlier year.",
        each="goods receipt",
        step="Receive goods",
        earlier=RelatedStep("Create order", ("order",)),
        where={"against": ("order",)},
    ),
    Needs(
        id="P2P-21",
        title="Orders are released before goods are received",
        risk=_STANDARD["P2P-01"].risk,
        each="order",
        step="Receive goods",
        earlier="Release order",
        where={"needs release": ("yes",)},
    ),
    Match(
        id="P2P-22",
        title="No more is invoiced than was received",
        risk="A delivery is billed twice, or goods are billed that never came.",
        each="order line",
        value=Quantity("quantity invoiced"),
        against=Quantity("quantity received"),
        excess_only=True,
        where=_COUNTED,
    ),
    Duplicate(
        id="P2P-23",
        title="No two paid invoices have the same reference",
        risk=_STANDARD["P2P-10"].risk,
        each="invoice",
        step="Pay",
        same=("vendor", "reference", "amount"),
        loosely=("reference",),
    ),
)

_SAP_ORDER_TO_CASH: tuple[Control, ...] = (
    _standard("O2C-06", each="delivery line", step="Create invoice", earlier="Post goods issue"),
    _standard("O2C-07", each="order line", value=Quantity("amount billed"), against=Quantity("amount")),
    _standard("O2C-08", via=("order line", "order")),
    Match(
        id="O2C-12",
        title="No more is billed than was delivered",
        risk="Revenue is booked twice, or for goods that never left.",
        each="delivery line",
        value=Quantity("quantity billed"),
        against=Quantity("quantity"),
        excess_only=True,
    ),
    Needs(
        id="O2C-13",
        title="Invoices follow the goods issue",
        risk="Revenue is booked early, or for goods that never left.",
        each="invoice",
        step="Create invoice",
        earlier=RelatedStep("Post goods issue", ("delivery line",)),
        where={"cancelled": ("no",)},
    ),
)

_ADVENTUREWORKS: tuple[Control, ...] = (
    Match(
        id="P2P-18",
        title="Orders are delivered in full",
        risk="The company pays for more than it gets.",
        each="order line",
        value=Quantity("quantity"),
        against=Quantity("quantity received"),
        excess_only=True,
    ),
    Count(
        id="P2P-19",
        title="No orders go to vendors that are now inactive",
        risk="The company buys from vendors that it has barred.",
        each="order",
        step="Create order",
        max=0,
        where={"vendor active": ("no",)},
    ),
    Match(
        id="P2P-20",
        title="Orders add up",
        risk="The amount that is approved is not the amount that is ordered.",
        each="order",
        value=Quantity("amount"),
        against=Quantity("amount of lines"),
        tolerance=0.01,
    ),
)

PRESETS = {
    "sap-purchasing": _SAP_PURCHASING,
    "sap-order-to-cash": _SAP_ORDER_TO_CASH,
    "adventureworks": _ADVENTUREWORKS,
}


# Standard controls that these tables have the names for, but that would accuse sound documents.
_UNSUITED = {
    "sap-purchasing": {
        "P2P-07": "One SAP invoice may cover part of a receipt. P2P-22 compares the quantities instead.",
        "P2P-10": "A corrected SAP invoice is recorded again with its reference. P2P-23 compares the paid ones.",
        "P2P-14": "In SAP, part payments and cleared credit memos would look like second payments. See P2P-23.",
        "P2P-15": "In SAP, invoices that were cancelled or offset would look overdue.",
    },
    "sap-order-to-cash": {"O2C-05": "A reversed goods issue leaves no trace, so O2C-13 leaves out cancelled invoices."},
}


def preset_controls(log: EventLog) -> Controls | None:
    """Those that the log's recipe brings along and that its tables can test, or None if that leaves none."""
    vocabulary = Vocabulary(log)
    controls = tuple(fit for fit in preset_fits(vocabulary).values() if not isinstance(fit, str))
    return Controls(controls, *guess_users(vocabulary, "user")) if controls else None


def preset_fits(vocabulary: Vocabulary) -> dict[str, Control | str]:
    """By id, each control of the log's recipe that can be tested, and why a standard one does not suit its tables."""
    name = extract.controls if (extract := vocabulary.log.account.extract) else ""
    fitted = (_fitted(own, vocabulary) for own in PRESETS.get(name, ()) if own.each in vocabulary.documents)
    return {**{own.id: own for own in fitted if _is_testable(own, vocabulary)}, **_UNSUITED.get(name, {})}


def _fitted(control: Control, vocabulary: Vocabulary) -> Control:
    """Without the attributes that this export lacks."""
    known = vocabulary.attributes(control.each)
    where = control.where | ({"history": ("complete",)} if isinstance(control, Needs | Deadline) else {})
    local = "local " * ("local amount" in known and "local currency" in known)  # which can be added up
    return replace(
        control,
        where={name: values for name, values in where.items() if name in known or name == "needs release"},
        amount=f"{local}amount" * (f"{local}amount" in known),
        currency=f"{local}currency" * (f"{local}currency" in known),
    )


def _is_testable(control: Control, vocabulary: Vocabulary) -> bool:
    return not fault(control, vocabulary) and not any(misplaced(own, vocabulary) for own in mentions(control))
