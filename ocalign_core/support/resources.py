"""Where the icons, samples and manual are, in a checkout and once installed."""

from pathlib import Path


def resource_path(*parts: str) -> Path:
    package = Path(__file__).parents[1]
    installed = package / "installed_resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)
