"""The mapping or the recipe that the user last confirmed for each set of columns."""

from hashlib import sha256

import msgspec
from msgspec.structs import replace
from PySide6.QtCore import QSettings

from ocalign_core.formats.logs.options import TableMapping

_RECIPES = "v1/recipes"


def recall_mapping(signature: str) -> TableMapping | None:
    try:
        return msgspec.json.decode(str(QSettings().value(_key(signature), "")), type=TableMapping)
    except msgspec.DecodeError:
        return None


def remember_mapping(signature: str, mapping: TableMapping) -> None:
    """Sheet and encoding are left out: they belong to one file, and are known before its columns are."""
    QSettings().setValue(_key(signature), msgspec.json.encode(replace(mapping, sheet=None, encoding=None)).decode())


def recall_recipes() -> dict[str, str]:
    """Their texts, by the signatures of their extracts."""
    settings = QSettings()
    settings.beginGroup(_RECIPES)
    return {signature: str(settings.value(signature)) for signature in settings.childKeys()}


def remember_recipe(signature: str, text: str | None) -> None:
    """None forgets it."""
    if text is None:
        QSettings().remove(f"{_RECIPES}/{signature}")
    else:
        QSettings().setValue(f"{_RECIPES}/{signature}", text)


def _key(signature: str) -> str:
    return f"v1/mappings/{sha256(signature.encode()).hexdigest()[:32]}"
