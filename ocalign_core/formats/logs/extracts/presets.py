"""The recipes that come with OCAlign, and finding the one that fits an extract."""

from collections.abc import Iterator
from contextlib import suppress

from ocalign_core.formats.logs.extracts.binding import bind, needed_columns
from ocalign_core.formats.logs.extracts.extract import Extract
from ocalign_core.formats.logs.extracts.sap.purchasing import purchasing_recipe
from ocalign_core.formats.logs.recipe import SUFFIX, Recipe, read_recipe
from ocalign_core.support.errors import InputError
from ocalign_core.support.resources import resource_path


def shipped_recipes() -> Iterator[Recipe]:
    return map(read_recipe, sorted(resource_path("recipes").glob(f"*{SUFFIX}")))


def preset_for(extract: Extract) -> Recipe | None:
    return purchasing_recipe(extract) or next((own for own in shipped_recipes() if fits(own, extract)), None)


def nearest_recipe(extract: Extract) -> Recipe | None:
    """One whose tables are there, though some of their columns may not be."""
    for recipe in shipped_recipes():
        with suppress(InputError):
            bind(recipe, extract)
            return recipe
    return None


def fits(recipe: Recipe, extract: Extract) -> bool:
    """Whether the extract has every table and column that the recipe names."""
    with suppress(InputError):
        return bool(needed_columns(recipe, extract))
    return False
