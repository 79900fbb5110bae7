"""Invoices and payments. Accounting holds both; logistics holds only the invoices, but always with their orders."""

from collections.abc import Iterator

from msgspec.structs import replace

from ocalign_core.formats.logs.extracts.sap.orders import order_of
from ocalign_core.formats.logs.extracts.sap.tables import BLANK, SapTables, filled, has
from ocalign_core.formats.logs.recipe import Case, Condition, Document, Field, Join, Reference, Step, Total

POST, CREDIT, CANCEL = "Post invoice", "Post credit memo", "Cancel invoice"
_INVOICE, _PAYMENT = ("RE", "RN"), ("KZ", "ZP")
_REVERSING = "MR8M", "FB08", "F.80"
_DOCUMENT = "BUKRS BELNR GJAHR"


def invoices(sap: SapTables) -> Iterator[Document | Step]:
    vendor_lines = sap.first("BSEG", "BSAK")
    header = sap.first("BKPF", "BSAK.BLART")
    in_logistics = sap.entry_time("RBKP") or sap.entry_time("EKBE")
    finds_orders = header == "BKPF" and (_names_orders(sap) or "BKPF.AWKEY" in sap)
    if header and sap.entry_time(header := header.partition(".")[0]) and (finds_orders or not in_logistics):
        yield from _in_accounting(sap, header, vendor_lines)
        if vendor_lines:
            yield from _payments(sap, header, vendor_lines)
    elif in_logistics:
        yield from _in_logistics(sap)


def _in_accounting(sap: SapTables, header: str, lines: str | None) -> Iterator[Document | Step]:
    invoice, is_invoice = sap.reference("invoice", header, _DOCUMENT), (has(f"{header}.BLART", *_INVOICE),)
    to_vendor = (_vendor_lines(sap, header, lines, "vendor line"),) if lines else ()
    owed = (has("vendor line.SHKZG", "S"),)
    attributes = _header_fields(sap, header) + sap.present(
        Field("vendor", "vendor line.LIFNR", "code"),
        Field("amount", "vendor line.WRBTR", "sum", owed),
        Field("local amount", "vendor line.DMBTR", "sum", owed),
        Field("clearing document", "vendor line.AUGBL", "code", words={"0": ""}),
    )
    items = _items(sap, header) if header == "BKPF" else None
    cases = _cancelling(sap, header, CANCEL) + sap.present(
        Case(POST, (has("vendor line.SHKZG", "H"),)),
        Case(CANCEL, (*owed, filled(f"{header}.STBLG"))),
        Case(CREDIT, owed),
    )
    cases += _by_items(sap) if items else ()
    joins = to_vendor + ((items,) if items else ())
    yield Document("invoice", header, invoice.key, is_invoice, to_vendor, attributes)
    step = _posting(sap, header, invoice, is_invoice, joins, cases)
    yield _with_items(sap, step, "item", f"{header}.WAERS") if items else step


def _names_orders(sap: SapTables) -> bool:
    return "BSEG.EBELN" in sap and "BSEG.EBELP" in sap


def _items(sap: SapTables, header: str) -> Join | None:
    """The lines that tie an accounting document to its orders."""
    if _names_orders(sap):
        return sap.join(header, "BSEG", _DOCUMENT, filled("EBELN"), alias="item", optional=True, many=True)
    if "BKPF.AWKEY" in sap and (table := sap.first("RSEG", "EKBE")):
        on = "AWKEY_number=BELNR AWKEY_year=GJAHR"
        return sap.join(header, table, on, has("VGABE", "2", "3"), alias="item", optional=True, many=True)
    return None


def _in_logistics(sap: SapTables) -> Iterator[Document | Step]:
    header = "RBKP" if sap.entry_time("RBKP") else "EKBE"
    invoice = sap.reference("invoice", header, "BELNR GJAHR")
    where = sap.present(has(f"{header}.RBSTAT", "5"), has(f"{header}.VGABE", "2", "3"))  # 5: posted
    credit = (has("RBKP.XRECH", ""),)
    attributes = _header_fields(sap, header) + sap.present(
        Field("vendor", f"{header}.LIFNR", "code"),
        Field("amount", f"{header}.RMWWR", "sum", sap.present(*credit)),
        Field("amount", f"{header}.WRBTR", "sum", (has(f"{header}.SHKZG", "H"),)),
    )
    yield Document("invoice", header, invoice.key, where, attributes=attributes)
    cases = _cancelling(sap, header, CANCEL) + sap.present(
        Case(CANCEL, (has(f"{header}.VGART", "RS"),)),
        Case(CANCEL, (has(f"{header}.XRECH", ""), filled(f"{header}.STBLG"))),
        Case(CREDIT, (has(f"{header}.XRECH", ""),)),
        Case(POST, (filled(f"{header}.XRECH"),)),
    )
    if table := sap.first("RSEG", "EKBE") if header == "RBKP" else "EKBE":
        items = sap.join(header, table, "BELNR GJAHR", has("VGABE", "2", "3"), alias="item", optional=True, many=True)
        item, joins = ("item", (items,)) if header == "RBKP" else (header, ())
        step = _posting(sap, header, invoice, where, joins, cases + _by_items(sap, item))
        yield _with_items(sap, step, item, f"{header}.WAERS")
    else:
        yield _posting(sap, header, invoice, where, (), cases)


def _header_fields(sap: SapTables, header: str) -> tuple[Field, ...]:
    return sap.present(
        Field("company code", f"{header}.BUKRS"),
        Field("currency", f"{header}.WAERS"),
        Field("local currency", f"{header}.HWAER"),
        Field("reference", f"{header}.XBLNR"),
    )


def _cancelling(sap: SapTables, header: str, name: str) -> tuple[Case, ...]:
    """STBLG is set on a reversal and on what it reverses, so alone it does not tell which is which."""
    return sap.present(
        Case(name, (has(f"{header}.XREVERSAL", "2"),)), Case(name, (has(f"{header}.TCODE", *_REVERSING),))
    )


def _by_items(sap: SapTables, item: str = "item") -> tuple[Case, ...]:
    """For a document that does not show otherwise whether it charges or credits. P is a price difference."""
    goods = sap.present(Condition(f"{item}.BUZID", none_of=("P",)))
    return sap.present(
        Case(POST, (has(f"{item}.SHKZG", "S"), *goods)), Case(CREDIT, (has(f"{item}.SHKZG", "H"), *goods))
    )


def _posting(
    sap: SapTables,
    header: str,
    document: Reference,
    where: tuple[Condition, ...],
    joins: tuple[Join, ...],
    cases: tuple[Case, ...],
) -> Step:
    date, time = sap.entry_time(header) or ("", None)
    user = sap.present(Field("user", f"{header}.USNAM"), Field("user", f"{header}.ERNAM"))
    return Step(POST, header, date, (document,), time, document.key, where, joins, user, cases=cases)


def _with_items(sap: SapTables, step: Step, item: str, currency: str) -> Step:
    """Lets the orders take part, and adds to each line what it was invoiced."""
    step = replace(step, documents=step.documents + order_of(sap, item))
    if "EKPO" not in sap or f"{item}.SHKZG" not in sap:
        return step
    credit = (has(f"{item}.SHKZG", "H"),)
    no_freight = sap.present(Condition(f"{item}.BUZID", none_of=("F",)), has(f"{item}.KSCHL", ""))
    # In accounting, each line of a split repeats the quantity. W is the one that clears the goods receipt.
    once = sap.present(has(f"{item}.BUZID", "W"), has(f"{item}.TBTKZ", ""), has(f"{item}.VGABE", "2"))
    totals = []
    if f"{item}.WRBTR" in sap and currency in sap and "EKKO.WAERS" in sap:
        totals.append(Total("order line", "amount invoiced", f"{item}.WRBTR", credit, no_freight, currency, "currency"))
    if f"{item}.MENGE" in sap and (f"{item}.BUZID" in sap or f"{item}.KOART" not in sap):
        unit = sap.first(f"{item}.BSTME", f"{item}.MEINS") if "EKPO.MEINS" in sap else None
        where = no_freight + once
        totals.append(Total("order line", "quantity invoiced", f"{item}.MENGE", credit, where, unit, unit and "unit"))
    return replace(step, totals=tuple(totals))


def _vendor_lines(sap: SapTables, header: str, lines: str, alias: str) -> Join:
    return sap.join(header, lines, _DOCUMENT, has("KOART", "K"), alias=alias, optional=True, many=True)


def _payments(sap: SapTables, header: str, lines: str) -> Iterator[Document | Step]:
    """Lines that were cleared together share AUGBL and AUGDT. AUGBL alone comes again each year."""
    payment, is_payment = sap.reference("payment", header, _DOCUMENT), (has(f"{header}.BLART", *_PAYMENT),)
    joins = (_vendor_lines(sap, header, lines, "paid line"),)
    received = (has("paid line.SHKZG", "H"),)
    attributes = _header_fields(sap, header) + sap.present(
        Field("vendor", "paid line.LIFNR", "code"),
        Field("amount", "paid line.WRBTR", "sum", received),
        Field("local amount", "paid line.DMBTR", "sum", received),
    )
    yield Document("payment", header, payment.key, is_payment, joins, attributes)
    cases = *_cancelling(sap, header, "Cancel payment"), Case("Pay", (has("paid line.SHKZG", "S"),))
    step = _posting(sap, header, payment, is_payment, joins, (*cases, Case("Receive refund", received)))
    step = replace(step, name="Pay")
    if f"{lines}.REBZG" in sap and f"{lines}.REBZJ" in sap:  # a part payment
        step = replace(step, documents=(payment, sap.reference("invoice", "paid line", "BUKRS REBZG REBZJ")))
    if f"{lines}.AUGBL" not in sap:
        yield step
        return
    clearing = "BUKRS AUGBL AUGDT" if f"{lines}.AUGDT" in sap else "BUKRS AUGBL"
    of_vendor, is_invoice = has("KOART", "K"), has("BLART", *_INVOICE)
    cleared = Condition("AUGBL", none_of=BLANK)
    further = (
        sap.join("paid line", lines, clearing, of_vendor, cleared, alias="cleared line", optional=True, many=True),
        sap.join("cleared line", header, _DOCUMENT, is_invoice, alias="invoice", optional=True, many=header == lines),
    )
    invoice = sap.reference("invoice", "invoice", _DOCUMENT)
    yield replace(step, documents=(*step.documents, invoice), joins=step.joins + further)
    if date := sap.first(f"{lines}.AUGDT", f"{lines}.AUGCP"):
        where = sap.present(has(f"{lines}.KOART", "K"), filled(f"{lines}.AUGBL"))
        to_header = sap.join(lines, header, _DOCUMENT, is_invoice, alias="invoice", many=header == lines)
        key = sap.key(lines, clearing)
        date = sap.first(f"{lines}.AUGCP") or date
        yield Step("Clear invoice", lines, date, (invoice,), None, key, where, (to_header,), unless="Pay")
