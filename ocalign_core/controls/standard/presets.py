"""The controls that go with the recipes that come with OCAlign, written in the names that those recipes give.

They know what the tables mean: that reversals are netted, and that a line for returns or services is no delivery.
"""

from msgspec.structs import replace

from ocalign_core.controls.control import (
    Calendar,
    Control,
    Controls,
    Count,
    Deadline,
    Duplicate,
    Duties,
    Match,
    Needs,
    NeverAfter,
    Quantity,
    RelatedStep,
    Same,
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


_SAP_PURCHASING: tuple[Control, ...] = (
    Needs(
        id="P2P-01",
        title="Orders are released before goods are received",
        each="order",
        step="Receive goods",
        earlier="Release order",
        where={"needs release": ("yes",)},
    ),
    Duties(id="P2P-02", each="order", steps=("Create order", "Release order"), user="user"),
    Duties(id="P2P-04", each="order line", steps=("Create order", "Receive goods"), user="user"),
    Match(
        id="P2P-05",
        each="order line",
        value=Quantity("quantity received"),
        against=Quantity("quantity"),
        excess_only=True,
        where=_COUNTED | {"unlimited delivery": ("no",)},
    ),
    NeverAfter(id="P2P-06", each="order line", step="Change price", earlier="Post invoice"),
    Match(
        id="P2P-07",
        title="No more is invoiced than was received",
        each="order line",
        value=Quantity("quantity invoiced"),
        against=Quantity("quantity received"),
        excess_only=True,
        where=_COUNTED,
    ),
    Match(
        id="P2P-08",
        each="order line",
        value=Quantity("amount invoiced"),
        against=Quantity("amount"),
        percent=2,
        excess_only=True,
        where=_BOUGHT | {"category": ("standard",)},
    ),
    Same(id="P2P-09", each="invoice", of="vendor", via=("order",)),
    Duplicate(
        id="P2P-10",
        title="No two paid invoices have the same reference",
        each="invoice",
        step="Pay",
        same=("vendor", "reference", "amount"),
        loosely=("reference",),
    ),
    Needs(
        id="P2P-11", each="order line", step=RelatedStep("Pay", ("invoice",)), earlier="Receive goods", where=_DELIVERED
    ),
    Duties(id="P2P-13", each="invoice", steps=("Post invoice", "Pay"), user="user"),
    Calendar(id="P2P-16", each="payment", step="Pay", never_on=("Saturday", "Sunday")),
    Needs(
        id="P2P-17",
        title="Each goods receipt has its order in the extract",
        risk="Goods are booked that nobody ordered, or the extract lacks orders, such as those of an earlier year.",
        each="goods receipt",
        step="Receive goods",
        earlier=RelatedStep("Create order", ("order",)),
        where={"against": ("order",)},
    ),
)

_SAP_ORDER_TO_CASH: tuple[Control, ...] = (
    # A goods issue leaves no trace once it is reversed, so cancelled invoices cannot be tested.
    Needs(
        id="O2C-05",
        title="Invoices follow the goods issue",
        each="invoice",
        step="Create invoice",
        earlier=RelatedStep("Post goods issue", ("delivery line",)),
        where={"cancelled": ("no",)},
    ),
    Deadline(id="O2C-06", each="delivery line", step="Create invoice", earlier="Post goods issue", days=10),
    Match(
        id="O2C-07",
        each="order line",
        value=Quantity("amount billed"),
        against=Quantity("amount"),
        percent=2,
        excess_only=True,
    ),
    Same(id="O2C-08", each="invoice", of="customer", via=("order line", "order")),
    Match(
        id="O2C-12",
        title="No more is billed than was delivered",
        risk="Revenue is booked twice, or for goods that never left.",
        each="delivery line",
        value=Quantity("quantity billed"),
        against=Quantity("quantity"),
        excess_only=True,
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


def preset_controls(log: EventLog) -> Controls | None:
    """Those that the log's recipe brings along and that its tables can test, or None if that leaves none."""
    preset = PRESETS.get(log.account.extract.controls) if log.account.extract else None
    if not preset:
        return None
    vocabulary = Vocabulary(log)
    fitted = (_fitted(control, vocabulary) for control in preset if control.each in vocabulary.documents)
    controls = tuple(control for control in fitted if _is_testable(control, vocabulary))
    return Controls(controls, *guess_users(vocabulary, "user")) if controls else None


def _fitted(control: Control, vocabulary: Vocabulary) -> Control:
    """With the words of the standard control of that id, and without the attributes that this export lacks."""
    known, standard = vocabulary.attributes(control.each), _STANDARD.get(control.id, control)
    where = control.where | ({"history": ("complete",)} if isinstance(control, Needs | Deadline) else {})
    local = "local " * ("local amount" in known and "local currency" in known)  # which can be added up
    return replace(
        control,
        title=control.title or standard.title,
        risk=control.risk or standard.risk,
        where={name: values for name, values in where.items() if name in known or name == "needs release"},
        amount=f"{local}amount" * (f"{local}amount" in known),
        currency=f"{local}currency" * (f"{local}currency" in known),
    )


def _is_testable(control: Control, vocabulary: Vocabulary) -> bool:
    return not fault(control, vocabulary) and not any(misplaced(own, vocabulary) for own in mentions(control))
