"""From purchase to payment."""

from msgspec.structs import replace

from ocalign_core.formats.logs.extracts.extract import Extract
from ocalign_core.formats.logs.extracts.sap.invoices import invoices
from ocalign_core.formats.logs.extracts.sap.orders import changes, orders, receipts
from ocalign_core.formats.logs.extracts.sap.recognising import recognise
from ocalign_core.formats.logs.extracts.sap.tables import SapTables
from ocalign_core.formats.logs.recipe import Document, Recipe, Step


def purchasing_recipe(extract: Extract) -> Recipe | None:
    """None unless the extract has the orders' headers, with a date."""
    sap = SapTables(recognise(extract.sheets))
    if not (date := sap.first("EKKO.AEDAT", "EKKO.BEDAT")):
        return None
    parts = [*orders(sap, date), *changes(sap), *receipts(sap), *invoices(sap)]
    recipe = Recipe(
        "SAP purchasing",
        tuple(part for part in parts if isinstance(part, Document)),
        tuple(part for part in parts if isinstance(part, Step)),
        scope=("MANDT", "BUKRS", "GJAHR", "MJAHR", "AUGDT"),
        controls="sap-purchasing",
    )
    return replace(recipe, tables=sap.uses(recipe.table_names))
