import os

import pytest
from msgspec.structs import replace

from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.net.petri_net import Arc, Net, Place, Transition
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing
from tests.support import make_net

ODD = ' <a href="x">&amp; \\ 注文\r\n\t'
DRAWN = Net(
    (Place("e1", ODD, True, False, (0.0, -0.1)), Place(ODD, ODD, False, True, (1 / 3, 1e-7))),
    (Transition("e2", ODD, (5.0, 5.0)), Transition("s", None), Transition("null", "null")),
    (
        Arc("e1", "e2", True, waypoints=((1.0, 2.0), (3.0, 4.5))),
        Arc("e2", ODD, True),
        Arc("e1", "s", weight=3),
        Arc("s", ODD, weight=3),
    ),
    ODD,
    {ODD: "#10B981"},
)
UNFLAGGED = make_net("a: o1>o2 i1>i2*")


@pytest.mark.parametrize("name", ["net.json", "net.PNML"])
@pytest.mark.parametrize("net", [DRAWN, UNFLAGGED], ids=["drawn", "unflagged"])
def test_a_written_net_reads_back_unchanged(tmp_path, net, name):
    write_net(net, tmp_path / name)
    assert read_net(tmp_path / name) == net
    assert (tmp_path / name).read_bytes().startswith(b"{" if name == "net.json" else b"<?xml")


def test_pnml_of_a_newer_version_is_refused(tmp_path):
    write_net(DRAWN, path := tmp_path / "net.pnml")
    path.write_bytes(path.read_bytes().replace(b'tool="OCAlign" version="1"', b'tool="OCAlign" version="2"'))
    with pytest.raises(InputError, match="format version 2"):
        read_net(path)


def test_a_name_that_xml_cannot_hold_is_refused_rather_than_changed(tmp_path):
    with pytest.raises(InputError, match=r"net\.pnml: .*U\+0007.*as JSON"):
        write_net(replace(DRAWN, name="bell\a"), tmp_path / "net.pnml")
    assert not any(tmp_path.iterdir())


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    (path := tmp_path / "net.json").write_bytes(b"earlier")
    with pytest.raises(InputError, match="cannot be written: No space"), replacing(path) as temporary:
        temporary.write_bytes(b"half")
        raise OSError(28, "No space left on device")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize(("name", "message"), [("nowhere/net.json", "folder does not exist"), (".", "is a folder")])
def test_a_place_that_cannot_be_written_is_bad_input(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_net(DRAWN, tmp_path / name)


@pytest.mark.skipif(os.name == "nt", reason="links and modes are POSIX")
def test_replacing_keeps_a_link_and_the_files_permissions(tmp_path):
    (real := tmp_path / "real").touch(0o600)
    (link := tmp_path / "link").symlink_to(real)
    with replacing(link) as temporary:
        temporary.write_bytes(b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o600)
