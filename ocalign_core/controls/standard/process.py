"""A business process with its standard controls, written in names that every log has its own words for."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.controls import clues
from ocalign_core.controls.control import Control

Meanings: TypeAlias = Mapping[str, str]
"""The log's name for each role that it has one for."""


class Role(Struct, frozen=True):
    """A type, step or attribute that standard controls speak of.

    `clues` tell its name in a log. `owner` is the type that has the attribute or that the step surely names, or the
    step that has the attribute. With `undoes`, a step is one that takes another back.
    """

    sort: Literal["type", "step", "attribute", "event attribute"]
    name: str
    clues: tuple[str, ...]
    owner: str = ""
    undoes: bool = False


class Process(Struct, frozen=True):
    """In its `controls`, every name is that of one of the `roles`, and paths between types are left out."""

    name: str
    roles: tuple[Role, ...]
    controls: tuple[Control, ...]

    def role(self, name: str) -> Role:
        return next(role for role in self.roles if role.name == name)


CREATE = "creat|place|enter|raise|record|new"
APPROVE = "approv|releas|authori"
CANCEL = "cancel|revers|storn|void"
AMOUNT = ("^amount$", "net amount|value|worth", "amount|wrbtr|netwr|betrag", "value$|total|worth", "^price$")
QUANTITY = ("^quantity$|^qty$", "quantity|qty|menge")
USER = Role("event attribute", "user", clues.USER)
