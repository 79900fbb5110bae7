"""Small made-up extracts."""

from tests.support import SHARED

ERP = SHARED / "erp"

SAP = {
    "EKKO": """
        MANDT,EBELN,BUKRS,BSTYP,AEDAT,ERNAM,LIFNR,WAERS
        100,4500000001,1000,F,20240115,ANN,0000000077,EUR
        100,4500000002,1000,F,20240116,BEN,0000000088,EUR
        100,4600000001,1000,K,20240116,BEN,0000000088,EUR
    """,
    "EKPO": """
        MANDT,EBELN,EBELP,MENGE,MEINS,NETWR,PSTYP,WEPOS,RETPO
        100,4500000001,00010,10.000,PC,100.10,0,X,
        100,4500000001,00020,5.000,PC,50.20,0,X,
        100,4500000002,00010,1.000,PC,900.00,0,X,
        100,4600000001,00010,1.000,PC,1.00,0,X,
    """,
    "MKPF": """
        MANDT,MBLNR,MJAHR,CPUDT,CPUTM,USNAM
        100,5000000001,2024,20240117,083000,CAT
        100,5000000002,2024,20240118,090000,CAT
    """,
    "MSEG": """
        MANDT,MBLNR,MJAHR,ZEILE,BWART,MENGE,MEINS,EBELN,EBELP,SJAHR,SMBLN
        100,5000000001,2024,0001,101,10.000,PC,4500000001,00010,0000,
        100,5000000001,2024,0002,101,5.000,PC,4500000001,00020,0000,
        100,5000000002,2024,0001,102,5.000,PC,4500000001,00020,2024,5000000001
    """,
    "BKPF": """
        MANDT,BUKRS,BELNR,GJAHR,BLART,CPUDT,CPUTM,USNAM,TCODE,WAERS,AWKEY
        100,1000,5100000001,2024,RE,20240119,100000,DAN,MIRO,EUR,51056000012024
        100,1000,1500000001,2024,KZ,20240122,110000,EVA,F110,EUR,
        100,1000,1500000001,2025,KZ,20250122,110000,EVA,F110,EUR,
    """,
    "BSEG": """
        MANDT,BUKRS,BELNR,GJAHR,BUZEI,BUZID,AUGDT,AUGBL,KOART,SHKZG,WRBTR,LIFNR,MENGE,MEINS,EBELN,EBELP
        100,1000,5100000001,2024,001,,20240122,1500000001,K,H,150.30,0000000077,0.000,,,00000
        100,1000,5100000001,2024,002,W,00000000,,S,S,100.10,,10.000,PC,4500000001,00010
        100,1000,5100000001,2024,003,W,00000000,,S,S,50.20,,5.000,PC,4500000001,00020
        100,1000,1500000001,2024,001,,20240122,1500000001,K,S,150.30,0000000077,0.000,,,00000
        100,1000,1500000001,2025,001,,20250122,1500000001,K,S,7.00,0000000099,0.000,,,00000
    """,
}

SHOP = {
    "orders": """
        Order No,Created on,Shipped on,Created by,Total
        001,2024-01-15,2024-01-17,ann,30.5
        002,2024-01-16,,ben,7
    """,
    "order_lines": """
        Order No,Line,Product,Amount
        1,10,cup,10.25
        1,20,mug,20.25
        2,10,cup,7
    """,
}


def lines(text):
    return [line.strip() for line in text.strip().splitlines()]


def write_tables(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines(text)) + "\n", encoding="utf-8")
    return folder


def steps(log):
    return [(event.activity, *event.objects) for event in log.events]


def attributes(log, id):
    return {own.name: own.value for own in log.object_attributes[id]}


def table(log, name):
    (found,) = [own for own in log.account.extract.tables if own.name == name]
    return found


def join(log, left, right):
    return next(own for own in log.account.extract.joins if (own.left, own.right) == (left, right))
