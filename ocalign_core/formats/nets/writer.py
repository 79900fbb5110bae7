"""The one way to write a net."""

import os

import msgspec

from ocalign_core.formats.nets.native import net_to_document
from ocalign_core.net.petri_net import Net
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing


def write_net(net: Net, path: str | os.PathLike[str]) -> None:
    """Write PNML where the name ends in `.pnml` or `.xml`, and else native JSON. `read_net` gives the same net back."""
    if os.fspath(path).lower().endswith((".pnml", ".xml")):
        from ocalign_core.formats.nets.pnml_writer import pnml_bytes

        try:
            data = pnml_bytes(net)
        except InputError as error:
            raise InputError(error.cause, os.fspath(path)) from None
    else:
        data = msgspec.json.format(msgspec.json.encode(net_to_document(net)), indent=1) + b"\n"
    with replacing(path) as temporary:
        temporary.write_bytes(data)
