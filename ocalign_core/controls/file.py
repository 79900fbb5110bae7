"""The controls file."""

import os
import re
from collections import Counter
from typing import Any

import msgspec

from ocalign_core.controls.control import KINDS, Control, Controls, Quantity, RelatedStep
from ocalign_core.formats.safe_json import parse_json
from ocalign_core.formats.source import open_source
from ocalign_core.formats.text import as_utf8_or_refuse
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing
from ocalign_core.support.names import alike

FORMAT, VERSION = "ocalign-controls", 1
SUFFIX = ".controls.json"
_LARGEST = 10_000_000
_PLAIN_TYPES = {
    "'int | float'": "a number",
    "'int'": "a whole number",
    "'float'": "a number",
    "'str'": "text",
    "'array'": "a list",
    "'null'": "nothing",
}


def read_controls(path: str | os.PathLike[str]) -> Controls:
    """Read a controls file. An InputError names the control and the key at fault."""
    document = parse_json(as_utf8_or_refuse(open_source(path, _LARGEST)))
    try:
        return _controls(document)
    except InputError as error:
        raise InputError(error.cause, os.fspath(path), error.place) from None


def write_controls(controls: Controls, path: str | os.PathLike[str]) -> None:
    """Write a file that `read_controls` reads back as it was."""
    with replacing(path) as temporary:
        temporary.write_bytes(f"{msgspec.json.format(controls_text(controls), indent=1)}\n".encode())


def controls_text(controls: Controls) -> str:
    document = {"format": FORMAT, "version": VERSION, **msgspec.to_builtins(controls)}
    document["controls"] = [_in_reading_order(control) for control in document.pop("controls", ())]
    return msgspec.json.encode(document).decode()


def controls_from_text(text: str) -> Controls:
    """For a project, whose readers raise ValueError on damage."""
    try:
        return _controls(msgspec.json.decode(text))
    except InputError as error:
        raise ValueError(str(error)) from None


def _in_reading_order(control: dict[str, Any]) -> dict[str, Any]:
    return {key: control[key] for key in ("id", "title", "risk", "each") if key in control} | control


def _controls(document: Any) -> Controls:
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise InputError(f'this is no controls file: it lacks "format": "{FORMAT}"')
    if (version := document.pop("version", VERSION)) not in (VERSION, str(VERSION)):
        raise InputError(f"it has version {version!r}, and this OCAlign reads version {VERSION}. Update OCAlign")
    written = document.pop("controls", None)
    if not isinstance(written, list):
        raise InputError("it lacks the list 'controls'")
    controls = tuple(_control(entry, number) for number, entry in enumerate(written, 1))
    for name, count in Counter(control.id for control in controls).items():
        if count > 1:
            raise InputError(f"{count} controls have this id. Give each its own", place=f"control {name}")
    settings: Controls = _shaped(document, Controls, None)
    return msgspec.structs.replace(settings, controls=controls)


def _control(entry: Any, number: int) -> Control:
    if not isinstance(entry, dict):
        raise InputError("a control is written in braces, with its keys", place=f"control number {number}")
    place = f"control {entry.get('id') or f'number {number}'}"
    kind = entry.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        cause = "it lacks the key 'kind'" if kind is None else f"there is no kind {kind!r}"
        raise InputError(cause + _advice(str(kind), list(KINDS)), place=place)
    control: Control = _shaped(entry, KINDS[kind], place)
    return control


def _shaped(entry: object, shape: Any, place: str | None) -> Any:
    try:
        return msgspec.convert(entry, shape, strict=False)
    except msgspec.ValidationError as error:
        cause, _, key = str(error).partition(" - at ")
    key = key.strip("`$.")
    if unknown := re.fullmatch("Object contains unknown field `(.*)`", cause, re.DOTALL):
        part = shape if not key else Quantity if key in ("value", "against") else RelatedStep
        cause = f"there is no key {unknown[1]!r}{_advice(unknown[1], list(part.__struct_fields__))}"
    else:
        cause = cause.replace("Object missing required field", "it lacks the key").replace("`", "'")
        cause = cause.replace("Invalid enum value", "there is no weekday")
        for technical, plain in _PLAIN_TYPES.items():
            cause = cause.replace(technical, plain)
    raise InputError(cause[0].lower() + cause[1:], place=", ".join(filter(None, (place, key and f"key '{key}'"))))


def _advice(name: str, known: list[str]) -> str:
    close = alike(name, known)
    return f". Did you mean {close[0]!r}?" if close else f". Choose from {', '.join(known)}"
