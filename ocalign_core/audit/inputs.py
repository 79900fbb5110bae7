"""The files that an audit was read from."""

import os
from hashlib import file_digest, sha256
from pathlib import Path
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.log.account import Account
from ocalign_core.support.files import printable

InputRole: TypeAlias = Literal["log", "net", "controls", "recipe"]


class InputFile(Struct, frozen=True):
    """`sha256` is that of its bytes on disk. Several files may have one role."""

    role: InputRole
    name: str
    size: int
    sha256: str


def hash_input(role: InputRole, path: str | os.PathLike[str] | None) -> list[InputFile]:
    """Nothing, unless it is a file and can still be read. Reports name what has no hash."""
    if path is None or not os.path.isfile(path) or not os.access(path, os.R_OK):
        return []
    with open(path, "rb") as file:
        digest = file_digest(file, "sha256").hexdigest()
        return [InputFile(role, printable(Path(path).name), file.tell(), digest)]


def extract_inputs(account: Account) -> list[InputFile]:
    """Each file of an extract as it was read, and the recipe, whose hash is that of its text on one line."""
    if account.extract is None:
        return []
    text = account.extract.recipe.encode()
    recipe = InputFile("recipe", account.extract.name or "Without a name", len(text), sha256(text).hexdigest())
    return [*(InputFile("log", file.name, file.size, file.sha256) for file in account.files), recipe]


def hash_inputs(log: str | os.PathLike[str] | None, *nets: str | os.PathLike[str] | None) -> list[InputFile]:
    return hash_input("log", log) + [file for net in nets for file in hash_input("net", net)]
