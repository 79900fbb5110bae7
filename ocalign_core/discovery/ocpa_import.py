"""What must be in place before ocpa is imported."""

import pkgutil
from importlib.util import find_spec


def prepare_for_ocpa() -> None:
    """ocpa's pm4py looks for optional packages with `pkgutil.find_loader`, which Python 3.14 has removed."""
    vars(pkgutil).setdefault("find_loader", _find_loader)


def _find_loader(name: str) -> object:
    spec = find_spec(name)
    return spec and spec.loader
