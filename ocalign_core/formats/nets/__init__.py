"""Reading and writing object-centric Petri nets."""

import os
from pathlib import Path

import msgspec

from ocalign_core.errors import InputError
from ocalign_core.files import replacing
from ocalign_core.formats.nets.native import net_from_document, net_to_document
from ocalign_core.net.checks import check_net
from ocalign_core.net.petri_net import Net

__all__ = ["net_from_document", "net_to_document", "read_net", "write_net"]


def read_net(path: str | os.PathLike[str], *, check: bool = True) -> Net:
    """Read a net. With `check=False` a faulty net is returned too, so that it can be mended."""
    file = os.fspath(path)
    try:
        net = net_from_document(msgspec.json.decode(Path(path).read_bytes()))
    except (OSError, msgspec.DecodeError) as error:
        raise InputError(str(error), file) from None
    except InputError as error:
        raise InputError(error.cause, file, error.place) from None
    if check:
        check_net(net, file)
    return net


def write_net(net: Net, path: str | os.PathLike[str]) -> None:
    """Write a net in the native format."""
    with replacing(path) as temporary:
        temporary.write_bytes(msgspec.json.format(msgspec.json.encode(net_to_document(net)), indent=1) + b"\n")
