"""Orders, their changes, and the goods that were received on them."""

from collections.abc import Iterator

from msgspec.structs import replace

from ocalign_core.formats.logs.extracts.sap.tables import SapTables, filled, has
from ocalign_core.formats.logs.recipe import Case, Condition, Document, Field, Join, Reference, Step, Total

_FLAG = {"": "no", "*": "yes"}
_CATEGORIES = {"": "standard", "0": "standard", "1": "limit", "2": "consignment", "3": "subcontracting"}
_CATEGORIES |= {"5": "third party", "7": "stock transfer", "9": "service", "B": "limit", "D": "service"}
_CATEGORIES |= {"K": "consignment", "L": "subcontracting", "S": "third party", "U": "stock transfer"}
# Each step's movement types, and those of them that take goods away. Goods in blocked stock count once released (105).
_MOVEMENTS = {
    "Receive goods": (("101", "105", "109"), ()),
    "Reverse receipt": (("102", "106", "110"), ("102", "106", "110")),
    "Return goods": (("122", "161"), ("122", "161")),
    "Reverse return": (("123", "162"), ()),
}
_AGAINST = {"": "order", "F": "order", "*": "agreement"}
_CHANGES = {"Change price": "NETPR", "Change quantity": "MENGE", "Delete order line": "LOEKZ"}


def order_of(sap: SapTables, table: str) -> tuple[Reference, ...]:
    """The order and the line that a table's rows name."""
    line = (sap.reference("order line", table, "EBELN EBELP"),) if "EKPO" in sap else ()
    return sap.reference("order", table, "EBELN"), *line


def orders(sap: SapTables, date: str) -> Iterator[Document | Step]:
    is_order = sap.present(has("EKKO.BSTYP", "F"))
    header = sap.present(
        Field("vendor", "EKKO.LIFNR", "code"),
        Field("company code", "EKKO.BUKRS"),
        Field("currency", "EKKO.WAERS"),
    )
    lines = (sap.join("EKKO", "EKPO", "EBELN", optional=True, many=True),) if "EKPO" in sap else ()
    own = sap.present(
        Field("amount", "EKPO.NETWR", "sum"),
        Field("order type", "EKKO.BSART"),
        Field("purchasing group", "EKKO.EKGRP"),
        Field("needs release", "EKKO.FRGSX", words=_FLAG),
        Field("deleted", "EKKO.LOEKZ", words=_FLAG),
    )
    yield Document("order", "EKKO", sap.key("EKKO", "EBELN"), is_order, lines, header + own)
    order, *line = sap.reference("order", "EKKO", "EBELN"), *order_of(sap, "EKPO")[1:]
    if line:
        own = sap.present(
            Field("amount", "EKPO.NETWR", "number"),
            Field("quantity", "EKPO.MENGE", "number"),
            Field("unit", "EKPO.MEINS"),
            Field("price", "EKPO.NETPR", "number"),
            Field("material", "EKPO.MATNR", "code"),
            Field("text", "EKPO.TXZ01"),
            Field("plant", "EKPO.WERKS"),
            Field("category", "EKPO.PSTYP", words=_CATEGORIES),
            Field("deleted", "EKPO.LOEKZ", words={"": "no", "S": "no", "*": "yes"}),  # S only blocks it
            Field("needs receipt", "EKPO.WEPOS", words=_FLAG),
            Field("receipt before invoice", "EKPO.WEBRE", words=_FLAG),
            Field("for returns", "EKPO.RETPO", words=_FLAG),
            Field("unlimited delivery", "EKPO.UEBTK", words=_FLAG),
        )
        to_header = (sap.join("EKPO", "EKKO", "EBELN", has("BSTYP", "F")),)
        yield Document("order line", "EKPO", line[0].key, (), to_header, header + own, (order,))
    user = sap.present(Field("user", "EKKO.ERNAM"))
    yield Step("Create order", "EKKO", date, (order, *line), None, order.key, is_order, lines, user)


def receipts(sap: SapTables) -> Iterator[Document | Step]:
    """From the material documents, or else from the orders' history."""
    joins: tuple[Join, ...] = ()
    if "MSEG" in sap and (time := sap.entry_time("MKPF") or sap.entry_time("MSEG")):
        table, key, where, header = "MSEG", "MBLNR MJAHR", (filled("MSEG.EBELN"),), time[0].partition(".")[0]
        joins = (sap.join("MSEG", "MKPF", key),) if header == "MKPF" else ()
        user = f"{header}.USNAM"
    elif "EKBE.BWART" in sap and (time := sap.entry_time("EKBE")):
        table, key, where, user = "EKBE", "BELNR GJAHR", (has("EKBE.VGABE", "1"),), "EKBE.ERNAM"
    else:
        return
    receipt = sap.reference("goods receipt", table, key)
    movement = f"{table}.BWART"
    is_receipt = has(movement, *_MOVEMENTS["Receive goods"][0]), *where
    fields = Field("order", f"{table}.EBELN", "code"), Field("against", "EKKO.BSTYP", words=_AGAINST)
    to_order = (sap.join(table, "EKKO", "EBELN", optional=True),)
    yield Document("goods receipt", table, receipt.key, is_receipt, to_order, sap.present(*fields))
    own = {"Receive goods": (receipt,)}
    if "MSEG.MJAHR" in receipt.key and "MSEG.SMBLN" in sap and "MSEG.SJAHR" in sap:
        own["Reverse receipt"] = (sap.reference("goods receipt", table, "SMBLN SJAHR"),)
    for name, (types, outward) in _MOVEMENTS.items():
        totals = _quantity_received(sap, table, (has(movement, *outward),) if outward else ())
        documents = *own.get(name, ()), *order_of(sap, table)
        step = Step(name, table, time[0], documents, time[1], receipt.key, (has(movement, *types), *where), joins)
        yield replace(step, attributes=sap.present(Field("user", user)), totals=totals)


def _quantity_received(sap: SapTables, table: str, outward: tuple[Condition, ...]) -> tuple[Total, ...]:
    """EKBE counts in the order's unit. MSEG counts in the stock's, and has further columns for where they differ."""
    if f"{table}.MENGE" not in sap or "EKPO" not in sap:
        return ()
    total = Total("order line", "quantity received", f"{table}.MENGE", outward)
    if f"{table}.MEINS" not in sap or "EKPO.MEINS" not in sap:
        return (total,)
    total = replace(total, unit="MSEG.MEINS", unit_of="unit")
    for column, unit in ("MSEG.BSTMG", "MSEG.BSTME"), ("MSEG.ERFMG", "MSEG.ERFME"):
        if column in sap and unit in sap:
            same = Condition("MSEG.MEINS", to=unit)
            other = replace(same, compared="other than")
            return replace(total, where=(same,)), replace(total, column=column, where=(other,), unit=unit)
    return (total,)


def changes(sap: SapTables) -> Iterator[Step]:
    if "CDHDR" not in sap or "CDPOS" not in sap:
        return
    key, order = "OBJECTCLAS OBJECTID CHANGENR", sap.reference("order", "CDPOS", "OBJECTID")
    of_order = has("CDPOS.OBJECTCLAS", "EINKBELEG")
    step = Step(
        "Change release",
        "CDPOS",
        "CDHDR.UDATE",
        (order,),
        sap.first("CDHDR.UTIME"),
        sap.key("CDPOS", "OBJECTID CHANGENR"),
        joins=(sap.join("CDPOS", "CDHDR", key),),
        attributes=sap.present(Field("user", "CDHDR.USERNAME")),
    )
    # FRGZU gains an X with each release. What the values of FRGKE mean is each company's own choice.
    state = has("CDPOS.FNAME", "FRGZU")
    cases = sap.present(
        Case("Release order", (state, Condition("CDPOS.VALUE_NEW", compared="longer than", to="CDPOS.VALUE_OLD"))),
        Case("Reset release", (state, Condition("CDPOS.VALUE_OLD", compared="longer than", to="CDPOS.VALUE_NEW"))),
        Case("Release order", (has("CDPOS.FNAME", "FRGKE"), has("CDPOS.VALUE_NEW", "R"))),
    )
    yield replace(step, where=(of_order, has("CDPOS.FNAME", "FRGZU", "FRGKE")), cases=cases)
    if "EKPO" in sap and "CDPOS.TABKEY" in sap and "CDPOS.TABNAME" in sap:
        line = Reference("order line", (*order.key, "CDPOS.TABKEY line"))
        for name, field in _CHANGES.items():
            where = of_order, has("CDPOS.TABNAME", "EKPO"), has("CDPOS.FNAME", field)
            deleted = sap.present(has("CDPOS.VALUE_NEW", "L")) if field == "LOEKZ" else ()
            yield replace(step, name=name, documents=(order, line), where=where + deleted)
