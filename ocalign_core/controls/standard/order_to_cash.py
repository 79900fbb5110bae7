"""The standard controls of sales and receivables."""

from ocalign_core.controls.clues import CUSTOMER
from ocalign_core.controls.control import Deadline, Duties, Match, Needs, NeverAfter, OneForOne, Quantity, Same
from ocalign_core.controls.standard.process import AMOUNT, APPROVE, CANCEL, CREATE, USER, Process, Role

_ORDER, _INVOICE = "^(?!.*purchase) order", "invoice|bill"

_ROLES = (
    Role("type", "order", ("^orders?$|^sales.order.?$", "order|vbak")),
    Role("type", "order line", ("order item|line|position", "item|line|position|vbap")),
    Role("type", "invoice", ("^invoices?$|^billing.document.?$", f"{_INVOICE}|vbrk")),
    Role("step", "create order", (f"{CREATE}|receive {_ORDER}",)),
    Role("step", "approve order", ("credit check|approv|releas", f"{APPROVE}|confirm {_ORDER}")),
    Role("step", "change price", ("chang|updat price",)),
    Role("step", "ship goods", ("goods issue", "ship|dispatch", "send package|goods|item", f"{CREATE} deliver")),
    Role("step", "cancel shipment", (f"{CANCEL} goods issue", f"{CANCEL} ship|deliver", "return"), undoes=True),
    Role("step", "bill customer", (f"^(?!.*(vendor|receipt)) {CREATE}|send|issue|post {_INVOICE}", "^bill")),
    Role("step", "cancel invoice", (f"{CANCEL} {_INVOICE}",), undoes=True),
    Role("step", "receive payment", ("recei|incoming|record payment", f"clear|pay|paid {_INVOICE}|order|receivable")),
    USER,
    Role("attribute", "order amount", AMOUNT, "order"),
    Role("attribute", "line amount", AMOUNT, "order line"),
    Role("attribute", "invoice amount", AMOUNT, "invoice"),
    Role("attribute", "customer", CUSTOMER, "invoice"),
)

_CONTROLS = (
    Needs(
        id="O2C-01",
        title="Orders are approved before goods leave",
        risk="Goods go to customers who cannot pay, or on terms that nobody authorised.",
        each="order line",
        step="ship goods",
        earlier="approve order",
        amount="line amount",
    ),
    Duties(
        id="O2C-02",
        title="Nobody approves their own order",
        risk="One person can grant credit and discounts unchecked.",
        each="order",
        steps=("create order", "approve order"),
        user="user",
        amount="order amount",
    ),
    Needs(
        id="O2C-03",
        title="Goods leave only against an order",
        risk="Goods are taken away without a sale.",
        each="order line",
        step="ship goods",
        earlier="create order",
        amount="line amount",
    ),
    NeverAfter(
        id="O2C-04",
        title="Prices do not change once goods have left",
        risk="Discounts are granted after the fact, and revenue is misstated.",
        each="order line",
        step="change price",
        earlier="ship goods",
        amount="line amount",
    ),
    OneForOne(
        id="O2C-05",
        title="Each invoice has its own shipment",
        risk="Revenue is booked early, twice, or for goods that never left.",
        each="order line",
        step="bill customer",
        earlier="ship goods",
        cancelled_by={"bill customer": "cancel invoice", "ship goods": "cancel shipment"},
        amount="line amount",
    ),
    Deadline(
        id="O2C-06",
        title="Shipments are billed promptly",
        risk="Revenue is lost, or falls into the wrong period.",
        each="order line",
        step="bill customer",
        earlier="ship goods",
        days=10,
        amount="line amount",
    ),
    Match(
        id="O2C-07",
        title="Invoices do not exceed what was ordered",
        risk="Customers are overcharged, and revenue is overstated.",
        each="invoice",
        value=Quantity("invoice amount"),
        against=Quantity("line amount"),
        percent=2,
        excess_only=True,
    ),
    Same(
        id="O2C-08",
        title="Invoices go to the customer of the order",
        risk="A receivable is booked on a party that does not owe it.",
        each="invoice",
        of="customer",
        via=("order",),
        amount="invoice amount",
    ),
    Duties(
        id="O2C-09",
        title="Who bills does not record the payment",
        risk="One person can keep a customer’s money and hide it.",
        each="invoice",
        steps=("bill customer", "receive payment"),
        user="user",
        amount="invoice amount",
    ),
    NeverAfter(
        id="O2C-10",
        title="Paid invoices are not cancelled",
        risk="A payment is taken, and the sale is then wiped from the books.",
        each="invoice",
        step="cancel invoice",
        earlier="receive payment",
        amount="invoice amount",
    ),
    Deadline(
        id="O2C-11",
        title="Customers pay on time",
        risk="Receivables are overstated, because some will not be collected.",
        each="invoice",
        step="receive payment",
        earlier="bill customer",
        days=60,
        amount="invoice amount",
    ),
)

ORDER_TO_CASH = Process("order-to-cash", _ROLES, _CONTROLS)
