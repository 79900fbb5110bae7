"""An error in a method that Qt calls goes to `sys.excepthook` at once, and never into Qt.

PySide would pass it outwards through every override that is running, and corrupts memory on the way.
"""

import sys
from collections.abc import Callable
from functools import wraps
from inspect import isfunction
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QGraphicsItem


def guard_overrides() -> None:
    """Guard our classes: those that exist, and those that are imported later. Call it before making a window."""
    for root in (QObject, QGraphicsItem):
        _guard_descendants(root)


def _guard_descendants(root: Any) -> None:
    def on_subclass(kind: Any, /, **options: object) -> None:
        super(root, kind).__init_subclass__(**options)
        _guard(kind)

    root.__init_subclass__ = classmethod(on_subclass)
    waiting = root.__subclasses__()
    while waiting:
        _guard(kind := waiting.pop())
        waiting += kind.__subclasses__()


def _guard(kind: type) -> None:
    if not kind.__module__.startswith("ocalign_gui."):
        return
    qt_base = next(base for base in kind.__mro__ if base.__module__.startswith("PySide6."))
    for name, method in list(vars(kind).items()):
        if isfunction(method) and name[0] != "_" and hasattr(qt_base, name) and not hasattr(method, "__wrapped__"):
            setattr(kind, name, _guarded(method))


def _guarded(override: Callable[..., object]) -> Callable[..., object]:
    @wraps(override)
    def guarded(*arguments: object, **options: object) -> object:
        try:
            return override(*arguments, **options)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
            # Qt needs an answer of the declared type: False, 0, an empty size.
            declared = override.__annotations__.get("return")
            return declared() if isinstance(declared, type) and declared is not Any else None

    return guarded
