"""What column names tend to mean, in English, German, French, Spanish, Dutch and SAP."""

import re
import unicodedata


def _names(*ranks: str) -> dict[str, int]:
    """Names without spaces. Those of an earlier rank are the better sign."""
    return {name: len(ranks) - n for n, rank in enumerate(ranks) for name in rank.split()}


ACTIVITY = _names(
    "ocelactivity eventactivity",
    "activity activityname conceptname eventconceptname activityen activityde "
    "aktivitat aktivitaet activite actividad activiteit attivita atividade",
    "eventtype eventname processstep prozessschritt tatigkeit vorgang ereignis evenement evento",
    "event action aktion accion step schritt etape task operation what",
    "transaction transactioncode transactiontype tcode",
)
TIME = _names(
    "oceltimestamp eventtimestamp",
    "timestamp timetimestamp eventtimetimestamp "
    " eventtime datetime zeitstempel horodatage tijdstempel fechahora completetimestamp",
    "eventdate activitydate activitytime zeitpunkt when occurredat dateandtime datumuhrzeit endtime endtimestamp "
    "enddate completetime completedat completedon endedat finishedat finishtime endzeit enddatum end ende",
    "date datum fecha data time zeit udate cpudt",
    "postingdate postedon postedat posted buchungsdatum budat changedon changedat entrydate",
)
EVENT_ID = _names(
    "oceleid",
    "eventid eid eventno eventnr eventnumber eventkey ereignisid ereignisnr ereignisnummer",
    "id event entry entryid entryno logid activityid changenr changenumber changeno vorgangsnr",
)
SEQUENCE = _names(
    "sorting eventsorting sortorder sortindex eventsequence eventsequenceno eventseq eventindex sortierung",
    "sequence sequenceno sequencenr sequencenumber seq seqno seqnr seqnum sort sortkey step stepno stepnr stepnumber "
    "eventorder reihenfolge lfdnr laufendenummer volgnummer volgorde secuencia",
)
STARTS = _names(
    "starttime starttimestamp eventstarttimestamp startdate startedat startedon start begin beginn begintime startzeit "
    "startdatum"
)
ZONES = _names(
    "timezone timezoneid timezonename tz tzone zeitzone utcoffset gmtoffset tzoffset fuseauhoraire tijdzone",
    "zone offset",
)
LIFECYCLE = _names("lifecycle lifecycletransition eventlifecycletransition eventlifecycle lifecyclestate")
CASE_ID = _names("caseconceptname", "caseid casekey caseno casenumber case")
SCOPES = _names(
    "mandt mandant bukrs companycode cocd cocode company buchungskreis bukr legalentity entity dataareaid orgid "
    "gjahr mjahr fiscalyear fiscyr fy year geschaftsjahr jahr sourcesystem"
)
"""Within these, the numbers of documents may start again."""
SAP_KEYS = {"belnr": ("bukrs", "gjahr"), "augbl": ("bukrs",), "mblnr": ("mjahr",)}
SAP_CLOCKS = frozenset({"utime", "cputm", "erzet", "uzeit", "aezet"})
PLANS = frozenset(
    _names(
        "due planned plan expected requested promised scheduled target deadline valid expiry expires expiration birth "
        "baseline exported extracted modified updated change changed "
        "fallig falligkeit falligkeitsdatum soll wunsch gultig"
    )
)
"""A date with such a name is no step."""
OBJECT_TYPE = _names(
    "oceltype objecttype objtype objectclass objectclas objekttyp objektart entitytype typeobjet tipoobjeto",
    "documenttype doctype belegart belegtyp dokumenttyp type typ",
)
OBJECT_ID = _names(
    "oceloid objectid objectids objid oid objectkey objectno objectnumber objektid objektnr objektnummer entityid",
    "object objects objekt document documents documentid documentno documentnumber docid docno docnumber "
    "beleg belegnr belegnummer",
    "id number no reference",
)
ID_WORDS = frozenset(_names("id ids no nos nr num number numbers nummer numero key ref"))
DOCUMENTS = frozenset(
    _names(
        "order po so pr item line position invoice delivery payment receipt gr package parcel shipment requisition "
        "case application offer quote quotation contract ticket claim document doc container return object voucher "
        "bestellung bestell auftrag rechnung lieferung zahlung wareneingang beleg banf fall angebot paket "
        "einkaufsbel bestellanforderung gutschrift "
        "commande facture livraison paiement pedido factura entrega pago bestelling factuur levering betaling "
        "ebeln belnr vbeln banfn mblnr aufnr ebelp posnr buzei"
    )
)
COMPOUND_HEADS = "beleg", "auftrag", "bestellung", "rechnung", "lieferung", "factuur"
"""Documents that German and Dutch join to the end of another word."""
LINES = frozenset(_names("item line position pos ligne linea regel ebelp posnr buzei"))
# Master data: as objects, these would join unrelated documents into one execution.
PARTIES = frozenset(
    _names(
        "user username resource by employee clerk approver buyer owner agent vendor supplier customer client "
        "material product article sku plant company department center centre account org organization warehouse "
        "benutzer bearbeiter sachbearbeiter lieferant kunde kreditor debitor werk buchungskreis kostenstelle artikel "
        "utilisateur fournisseur usuario proveedor cliente gebruiker leverancier klant "
        "usnam ernam uname lifnr kunnr matnr werks bukrs mandt"
    )
)
PROPERTIES = frozenset(
    _names(
        "amount value price cost total sum net gross tax quantity qty count weight currency date time status state "
        "type category group description text note comment name terms method reason code year period row unnamed "
        "sequence seq sort sorting "
        "betrag wert preis menge wahrung datum art montant prix importe bedrag"
    )
)
UNITS = frozenset(_names("currency unit uom wahrung einheit waers meins"))
DURATIONS = frozenset(
    _names("duration elapsed spent lead cycle processing waiting dauer durchlaufzeit bearbeitungszeit duree duracion")
)
_TOTALS = frozenset(
    _names(
        "total totals subtotal grandtotal sum result overallresult summe gesamt gesamtsumme zwischensumme ergebnis "
        "gesamtergebnis totalgeneral soustotal totale totaal subtotaal eindtotaal"
    )
)


def words(name: str) -> list[str]:
    """`PurchaseOrder_No.` is purchase, order, no."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    return re.findall(
        r"[^\W_]+", "".join(c for c in unicodedata.normalize("NFKD", spaced) if not "\u0300" <= c < "\u0370")
    )


def key(name: str) -> str:
    """A column's name without letter case, accents, spaces and punctuation."""
    return "".join(words(name)) or name.strip()


def is_total(cell: str) -> bool:
    """Whether a cell labels a line of totals: `Total`, `Grand total:` or `Pay order Total`."""
    return key(cell) in _TOTALS or words(cell)[-1:] == ["total"]


def is_date(text: str) -> bool:
    """Whether a cell spells a date, in any order. Bare numbers do not."""
    from ocalign_core.formats.logs.spellings import date_readings, split_moment  # its patterns are slow to compile

    if text.isdigit() or not any(map(str.isdigit, text[:20])) or re.match(r"[^\W\d]+[-_./]?\d+[-_./]\d", text):
        return False
    return bool((found := split_moment(text)) and date_readings(found[0]))


def mentions(column: str, vocabulary: frozenset[str]) -> bool:
    """Also in the plural, and in compounds such as Rechnungsnummer and Einkaufsbeleg."""
    own = words(column)
    stems = [re.sub(r"(?:e?n|s)?(?:nummer|nr|id)$|s$", "", word) for word in own]
    heads = [head for stem in stems for head in COMPOUND_HEADS if stem.endswith(head)]
    return not vocabulary.isdisjoint([*own, *stems, *heads, *(word[:-3] + "y" for word in own if word[-3:] == "ies")])
