"""The SAP tables and fields that the recipe reads, with the labels that exports put in place of field names."""

from msgspec import Struct

LABELS = {
    "MANDT": "Client|Cl.|Mandant|Mdt",
    "BUKRS": "Company Code|Company Cd|CoCode|CoCd|Buchungskreis|BuKr",
    "GJAHR": "Fiscal Year|Fisc. Year|Year|Geschäftsjahr|Jahr",
    "BELNR": "Document Number|DocumentNo|Doc. Number|Doc. no.|Accounting Document|Accounting Document Number|"
    "Journal Entry|Invoice Document No.|Invoice Document Number|Inv. Doc. No.|Belegnummer|Belegnr|Rechnungsbelegnummer",
    "BUZEI": "Line item|Item|Itm|Invoice Item|Position|Pos|Buchungszeile|Rechnungsposition",
    "EBELN": "Purchasing Document|Purchasing Doc.|Purch.Doc.|Pur. Doc.|Purchasing Document Number|Purchase Order|"
    "Purchase Order Number|PO|PO Number|Einkaufsbeleg|EinkBeleg|Bestellung",
    "EBELP": "Item|Itm|Purchasing Doc. Item|Purchasing Document Item|Item Number of Purchasing Document|"
    "Purchase Order Item|PO Item|Line Item|Position|Pos|Bestellposition",
    "BSTYP": "Purch. Doc. Category|Purchasing Document Category|Doc. Category|Document Category|Cat|Einkaufsbelegtyp",
    "BSART": "Purchasing Doc. Type|Purchasing Document Type|Order Type|Document Type|Doc. Type|Type|Einkaufsbelegart",
    "LOEKZ": "Deletion Indicator|Deletion Ind.|Del. Indicator|Löschkennzeichen|Löschkennz.",
    "AEDAT": "Created On|Creation Date|Date on Which Record Was Created|Angelegt am",
    "BEDAT": "Document Date|Purchasing Document Date|Doc. Date|Belegdatum",
    "ERNAM": "Created By|Name of Person who Created the Object|Angelegt von",
    "LIFNR": "Vendor|Supplier|Vendor Account Number|Account Number of Vendor or Creditor|Account Number of Supplier|"
    "Invoicing Party|Different Invoicing Party|Lieferant|Kreditor|Rechnungssteller",
    "EKGRP": "Purchasing Group|Purch. Group|PGr|Einkäufergruppe",
    "WAERS": "Currency|Currency Key|Crcy|Währung",
    "HWAER": "Local Currency|LCurr|Hauswährung",
    "FRGSX": "Release Strategy|Rel. Strategy|Freigabestrategie",
    "MATNR": "Material|Material Number|Materialnummer",
    "TXZ01": "Short Text|Kurztext",
    "WERKS": "Plant|Plnt|Werk",
    "MENGE": "Quantity|Order Quantity|PO Quantity|Purchase Order Quantity|Menge|Bestellmenge",
    "MEINS": "Base Unit of Measure|Base Unit|BUn|Unit|Basismengeneinheit|BME",
    "NETPR": "Net Order Price|Net Price|Bestellnettopreis|Nettopreis",
    "NETWR": "Net Order Value|Net Value|Bestellnettowert|Nettowert",
    "PSTYP": "Item Category|Item Cat.|Positionstyp",
    "WEPOS": "Goods Receipt|Goods Receipt Indicator|GR|Wareneingang",
    "WEBRE": "GR-Based Inv. Verif.|GR-Based Invoice Verification|GR-Bsd IV|WE-bez.RP",
    "RETPO": "Returns Item|Retourenposition",
    "UEBTK": "Unltd Overdelivery|Unlimited Overdelivery Allowed|Unlimited|Unbegrenzte Überl.",
    "MBLNR": "Material Document|Material Doc.|Mat. Doc.|Number of Material Document|Material Document Number|"
    "Materialbeleg|MatBeleg",
    "MJAHR": "Material Doc. Year|Material Document Year|Mat. Doc. Year|MatYr|Year|Materialbelegjahr",
    "ZEILE": "Material Doc.Item|Material Document Item|Item in Material Document|Mat. Doc.Item|Item|"
    "Materialbelegposition|Position|Pos",
    "BWART": "Movement Type|MvT|Movement Type (Inventory Management)|Bewegungsart|BwA",
    "SHKZG": "Debit/Credit Ind.|Debit/Credit Indicator|Debit/Credit|D/C|Soll/Haben-Kennz.|Soll/Haben|S/H",
    "ERFMG": "Qty in Un. of Entry|Quantity in Unit of Entry|Qty in unit of entry|Quantity in UnE|Menge in ErfassME",
    "ERFME": "Unit of Entry|EUn|ErfassungsME",
    "BSTMG": "Qty in order unit|Goods Receipt Quantity in Order Unit|Menge in BestellME",
    "BSTME": "Order Unit|Purchase Order Unit of Measure|OUn|Bestellmengeneinheit",
    "SMBLN": "Material Document|Material Doc.|Reversed Material Document|Materialbeleg",
    "SJAHR": "Material Doc. Year|Material Document Year|Mat. Doc. Year|MatYr|Materialbelegjahr",
    "BLART": "Document Type|Doc. Type|Type|Journal Entry Type|Belegart",
    "BLDAT": "Document Date|Doc. Date|Document Date in Document|Invoice Date|Belegdatum|Rechnungsdatum",
    "BUDAT": "Posting Date|Pstng Date|Posting Date in the Document|Buchungsdatum|Buch.dat.",
    "CPUDT": "Entry Date|Entered On|Day On Which Accounting Document Was Entered|Erfassungsdatum|Erfasst am",
    "CPUTM": "Time of Entry|Entered At|Entry Time|Time|Erfassungsuhrzeit|Erfasst um|Uhrzeit",
    "USNAM": "User Name|User|Entered By|Name des Benutzers|Benutzername|Benutzer",
    "TCODE": "Transaction Code|TCode|Transaction|Transaktionscode",
    "XBLNR": "Reference|Reference Document Number|Referenz",
    "STBLG": "Reversed With|Reversed By|Reverse Document Number|Reversal Document|Reversal Document Number|"
    "Storniert mit|Storniert durch",
    "XREVERSAL": "Reversal Indicator|Reversal Flag|Stornokennzeichen",
    "AWKEY": "Reference Key|Object Key|Referenzschlüssel|Objektschlüssel",
    "BUZID": "Line Item ID|Identification of the Line Item|LID|Buchungszeilen-Id",
    "KOART": "Account Type|AccTy|Kontoart",
    "AUGBL": "Clearing Document|Clrng doc.|Clearing Doc.|Document Number of the Clearing Document|"
    "Clearing Journal Entry|Ausgleichsbeleg|Ausgl.bel.",
    "AUGDT": "Clearing Date|Clearing|Ausgleichsdatum|Ausgleich",
    "AUGCP": "Clearing Entry Date|ClgEntDate|Ausgleichserfassungsdatum",
    "WRBTR": "Amount|Amount in Document Currency|Amount in Doc. Curr.|Betrag|Betrag in Belegwährung",
    "DMBTR": "Amount in LC|Amount in Local Currency|Amt.in loc.cur.|Amount in Loc. Curr.|Betrag Hauswähr|"
    "Betrag in Hauswährung",
    "REBZG": "Invoice Reference|Invoice Ref.|Inv. Ref.|Rechnungsbezug",
    "REBZJ": "Fiscal Year of the Relevant Invoice|Fiscal Year|Geschäftsjahr",
    "TBTKZ": "Subsequent Debit/Credit|Subseq. Debit/Credit|Subs. Deb./Cred.|Nachbelastung",
    "ZEKKN": "Seq. No. of Account Assgt|Sequential Number of Account Assignment|Lfd. Kontierung",
    "VGABE": "Trans./event type|Transaction/Event Type|Transaction/event type, purchase order history|Vorgangsart",
    "RMWWR": "Gross Invoice Amount|Gross Inv. Amnt|Gross Invoice Amount in Document Currency|Bruttorechnungsbetrag",
    "XRECH": "Invoice|Indicator: post invoice|Rechnung",
    "RBSTAT": "Invoice doc. status|Invoice Document Status|Inv. Status|Rechnungsbelegstatus",
    "VGART": "Transaction Type|Transactn Type|Vorgangsart",
    "KSCHL": "Condition Type|Konditionsart",
    "OBJECTCLAS": "Change Doc. Object|Object Class|Object|Änderungsbelegobjekt|Objektklasse",
    "OBJECTID": "Object Value|Objektwert",
    "CHANGENR": "Document Number|Document Change Number|Change Number|Belegnummer",
    "USERNAME": "User|User Name|Benutzer",
    "UDATE": "Date|Datum",
    "UTIME": "Time|Uhrzeit|Zeit",
    "TABNAME": "Table Name|Table|Tabellenname",
    "TABKEY": "Table Key|Tabellenschlüssel",
    "FNAME": "Field Name|Feldname",
    "CHNGIND": "Change Indicator|Change ID|Änderungskennzeichen",
    "VALUE_NEW": "New Value|Neuer Wert",
    "VALUE_OLD": "Old Value|Alter Wert",
}
OWN_LABELS = {
    ("EKPO", "MEINS"): LABELS["BSTME"],
    ("EKBE", "BELNR"): LABELS["MBLNR"],
    ("EKBE", "GJAHR"): LABELS["MJAHR"],
    ("EKBE", "BUZEI"): LABELS["ZEILE"],
}
"""Further labels that a field has in one table."""
FOLLOWS = {"EBELP": "EBELN", "REBZJ": "REBZG", "SJAHR": "EBELP", "SMBLN": "EBELP"}
"""Many fields share labels such as “Item”. These are told apart by the field that they come after."""


class Layout(Struct, frozen=True):
    """Field names, between spaces. A table needs `needed`, and is recognised under any name by `telling` as well."""

    key: str
    needed: str
    telling: str
    others: str


_LINES = "BUKRS BELNR GJAHR BUZEI"
_CLEARING = "AUGBL AUGDT AUGCP WRBTR DMBTR LIFNR REBZG REBZJ"
_ENTRY = "BLDAT BUDAT CPUDT CPUTM USNAM TCODE XBLNR WAERS"
_VENDOR_LINES = Layout(_LINES, "BELNR GJAHR SHKZG", "LIFNR AUGBL BLART", f"{_CLEARING} {_ENTRY}")
TABLES = {
    "EKBE": Layout(
        "EBELN EBELP ZEKKN VGABE GJAHR BELNR BUZEI",
        "EBELN EBELP VGABE GJAHR BELNR",
        "",
        "BWART BUDAT MENGE WRBTR WAERS SHKZG XBLNR CPUDT CPUTM ERNAM",
    ),
    "MSEG": Layout(
        "MBLNR MJAHR ZEILE",
        "MBLNR BWART EBELN EBELP",
        "",
        "SHKZG MENGE MEINS ERFMG ERFME BSTMG BSTME SJAHR SMBLN BUDAT CPUDT CPUTM USNAM",
    ),
    "MKPF": Layout("MBLNR MJAHR", "MBLNR", "USNAM", "BUDAT CPUDT CPUTM"),
    "BSEG": Layout(_LINES, "BELNR GJAHR KOART SHKZG", "", f"{_CLEARING} BUZID MENGE MEINS EBELN EBELP TBTKZ"),
    "BSAK": _VENDOR_LINES,
    "BSIK": _VENDOR_LINES,
    "RBKP": Layout("BELNR GJAHR", "BELNR GJAHR", "RMWWR", f"{_ENTRY} BUKRS LIFNR XRECH STBLG RBSTAT VGART"),
    "RSEG": Layout("BELNR GJAHR BUZEI", "BELNR GJAHR EBELN EBELP", "BUZEI", "WRBTR SHKZG MENGE BSTME TBTKZ KSCHL"),
    "BKPF": Layout("BUKRS BELNR GJAHR", "BELNR GJAHR BLART", "USNAM", f"{_ENTRY} STBLG XREVERSAL AWKEY HWAER"),
    "EKPO": Layout(
        "EBELN EBELP",
        "EBELN EBELP",
        "NETWR",
        "LOEKZ TXZ01 MATNR WERKS MENGE MEINS NETPR UEBTK PSTYP WEPOS WEBRE RETPO",
    ),
    "EKKO": Layout("EBELN", "EBELN", "LIFNR ERNAM", "BUKRS BSTYP BSART LOEKZ AEDAT EKGRP WAERS BEDAT FRGSX"),
    "CDPOS": Layout(
        "OBJECTCLAS OBJECTID CHANGENR TABNAME TABKEY FNAME CHNGIND",
        "OBJECTCLAS OBJECTID CHANGENR FNAME",
        "",
        "VALUE_NEW VALUE_OLD",
    ),
    "CDHDR": Layout("OBJECTCLAS OBJECTID CHANGENR", "OBJECTCLAS OBJECTID CHANGENR UDATE", "", "USERNAME UTIME"),
}
"""A table without a telling name is taken for the first of these that it fits."""
