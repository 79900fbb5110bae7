"""Opening an input file: unpacked from gzip or zip, within stated limits."""

import os
import stat
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from typing import TYPE_CHECKING, TypeAlias

from msgspec import Struct

from ocalign_core.support.errors import InputError

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

MAX_BYTES = 4 << 30
"""The largest file, packed or unpacked."""
MAX_RATIO = 300
"""How many times its size an archive may unpack to. Real logs stay below 50."""
SMALL_BYTES = 32 << 20
"""Up to this unpacked size, any ratio is harmless."""
MAX_ARCHIVES = 3
"""Archives inside archives."""
MAX_DEPTH = 200
"""Levels of nesting in XML and JSON."""

Progress: TypeAlias = Callable[[float], None]
"""Is told the share of the work that is done, from 0 to 1. It cancels the work by raising."""

GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
OLE = b"\xd0\xcf\x11\xe0"
SQLITE = b"SQLite format 3\0"
EMPTY = "the file is empty. Check that its export or download has finished, or make it again"
_CHUNK = 1 << 20
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


class Source(Struct, frozen=True):
    """A file's unpacked content. `name` is its path as the user gave it, and `archives` lists what it was packed in."""

    name: str
    data: bytes
    archives: tuple[str, ...] = ()

    @property
    def digest(self) -> str:
        from hashlib import sha256

        return sha256(self.data).hexdigest()

    def error(self, cause: str, place: str | None = None) -> InputError:
        return InputError(cause, self.name, place)


class Room(Struct):
    """What one input may still take up. All the files of a folder or an archive share one room."""

    limit: int = MAX_BYTES
    on_disk: int = 0
    unpacked: int = 0
    cells: int = 0
    filled_cells: int = 0
    """Of the workbooks that were opened."""

    @property
    def left(self) -> int:
        return min(self.limit, max(SMALL_BYTES, MAX_RATIO * self.on_disk)) - self.unpacked


def open_source(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> Source:
    """Read a file of at most `limit` bytes and unpack it. A workbook, though a zip archive, stays as it is."""
    room = Room(limit)
    source = unpack(read_file(os.fspath(path), room), room)
    if not source.data or source.data.isspace():
        raise source.error(EMPTY)
    return source


def read_file(name: str, room: Room) -> Source:
    """A file as it is on disk."""
    source = _read(name, room.limit - room.on_disk)
    room.on_disk += len(source.data)
    return source


def unpack(source: Source, room: Room) -> Source:
    """What gzip or zip holds, if that is one file."""
    while source.data.startswith((GZIP, *ZIP)):
        kind = "gzip" if source.data.startswith(GZIP) else "zip"
        data = _join(_gunzip(source), source, room.left) if kind == "gzip" else _unzip(source, room)
        if data is None:
            break
        if len(source.archives) == MAX_ARCHIVES:
            raise source.error(f"archives are nested more than {MAX_ARCHIVES} deep. Unpack the file first")
        source = Source(source.name, data, (*source.archives, kind))
    room.unpacked += len(source.data) if source.archives else 0
    return source


def archive_members(source: Source, room: Room) -> dict[str, Callable[[], Source]] | None:
    """The files of a zip archive, each with the way to read it. None for a workbook, and for what is no zip."""
    if not source.data.startswith(ZIP):
        return None
    with _opened(source, room.left) as archive:
        if _WORKBOOK_PARTS.intersection(archive.namelist()) or "[Content_Types].xml" in archive.namelist():
            return None
        members = _visible(archive)

    def read(member: "ZipInfo") -> Source:
        with _opened(source, room.limit) as archive:
            return Source(f"{source.name}/{member.filename}", _content(archive, member, source, room.left), ("zip",))

    return {member.filename: partial(read, member) for member in members}


def _read(name: str, limit: int) -> Source:
    try:
        status = os.stat(name)
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder. Choose a file in it", name)
        too_large = InputError(f"the file is larger than the limit of {_size(limit)}. Export a smaller part", name)
        if status.st_size > limit:
            raise too_large
        with open(name, "rb") as file:
            if stat.S_ISREG(status.st_mode):
                return Source(name, file.read())
            if not stat.S_ISFIFO(status.st_mode):
                raise InputError("this is a device. Choose a file", name)
            return Source(name, _join(iter(lambda: file.read(_CHUNK), b""), Source(name, b""), limit))
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder", name) from None
    except PermissionError:
        raise InputError("the file may not be read. Close it in other programs, or check its rights", name) from None
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read ({getattr(error, 'strerror', None) or error})", name) from None


def _gunzip(source: Source) -> Iterator[bytes]:
    """Uses zlib directly, which unpacks in far fewer steps than the gzip module."""
    packed, stream, total = BytesIO(source.data), zlib.decompressobj(31), 0
    try:
        while piece := packed.read(1 << 15):
            if stream.eof:
                if not piece.strip(b"\0"):  # padding after the last member
                    continue
                stream = zlib.decompressobj(31)
            yield (unpacked := stream.decompress(piece))
            total += len(unpacked)
            if total > max(SMALL_BYTES, MAX_RATIO * packed.tell()):  # gzip states no size, so watch the ratio so far
                raise _unpacks_too_far(source)
            packed.seek(-len(stream.unused_data), os.SEEK_CUR)
    except zlib.error as error:
        raise source.error(f"the gzip archive is damaged ({error}). Copy or export it again") from None
    if not stream.eof:
        raise source.error("the gzip archive is cut short. Copy or export it again")


def _unzip(source: Source, room: Room) -> bytes | None:
    """The archive's only file, or None for a workbook."""
    with _opened(source, room.left) as archive:
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            room.unpacked += sum(member.file_size for member in archive.infolist())
            return None
        return _content(archive, _only_member(archive, source), source, room.left)


@contextmanager
def _opened(source: Source, room: int) -> Iterator["ZipFile"]:
    import zipfile

    try:
        with zipfile.ZipFile(BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > room:
                raise _unpacks_too_far(source)
            yield archive
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors and struct raise
        raise source.error(f"the zip archive cannot be unpacked ({error}). Copy or export it again") from None


def _visible(archive: "ZipFile") -> list["ZipInfo"]:
    """Without the hidden files that macOS adds."""
    return [own for own in archive.infolist() if not own.is_dir() and own.filename.rpartition("/")[2][:1] != "."]


def _only_member(archive: "ZipFile", source: Source) -> "ZipInfo":
    files = _visible(archive)
    notes = ("readme", "license", "licence")
    files = [file for file in files if not file.filename.rpartition("/")[2].lower().startswith(notes)] or files
    if not files:
        raise source.error("the zip archive is empty. Copy or export it again")
    if "[Content_Types].xml" in archive.namelist():
        raise source.error("this is an Office document, but no workbook. Copy its table into Excel, and open that")
    if len(files) > 1:
        names = ", ".join(file.filename for file in files[:4]) + (", …" if len(files) > 4 else "")
        raise source.error(f"the zip archive holds {len(files)} files ({names}). Unpack it and open one of them")
    return files[0]


def _content(archive: "ZipFile", member: "ZipInfo", source: Source, room: int) -> bytes:
    if member.flag_bits & 1:
        raise source.error("the zip archive has a password. Unpack it first")
    if member.compress_type not in (0, 8):  # zipfile cannot bound the output of bzip2 and LZMA
        raise source.error("the zip archive uses another method than deflate. Unpack it first")
    with archive.open(member) as file:
        return _join(iter(lambda: file.read(_CHUNK), b""), source, room)


def _join(pieces: Iterable[bytes], source: Source, room: int) -> bytes:
    joined = BytesIO()
    for piece in pieces:
        joined.write(piece)
        if joined.tell() > room:
            raise _unpacks_too_far(source)
    return joined.getvalue()


def _unpacks_too_far(source: Source) -> InputError:
    return source.error(
        f"it unpacks to more than the limit, which is {MAX_RATIO} times its size and at most {_size(MAX_BYTES)}. "
        "If you trust the file, unpack it and open its content"
    )


def _size(count: int) -> str:
    return f"{count / (1 << 30):.3g} GB" if count >= 1 << 30 else f"{count / (1 << 20):.4g} MB"
