"""A recipe in the making, with a sample of its tables to try it on."""

from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.formats.logs.extracts.binding import family
from ocalign_core.formats.logs.extracts.extract import Extract
from ocalign_core.formats.logs.extracts.guessing import Guesser
from ocalign_core.formats.logs.extracts.presets import nearest_recipe, preset_for
from ocalign_core.formats.logs.recipe import Document, Recipe, Reference, Step, parse_recipe, recipe_text
from ocalign_core.formats.source import Source
from ocalign_core.support.errors import InputError

_EDITED = ", edited"


class Draft(Struct):
    """Changes keep the recipe whole: a document that is renamed or removed is so wherever it is named."""

    sample: Extract
    guesser: Guesser
    recipe: Recipe
    origin: Literal["given", "remembered", "preset", "guess"]

    @property
    def parts(self) -> list[Document | Step]:
        return self.recipe.parts

    @property
    def memory(self) -> tuple[str, str | None]:
        """The extract's signature, and the text to remember for it. A preset needs none."""
        return signature(self.sample), None if self.recipe == preset_for(self.sample) else recipe_text(self.recipe)

    def columns(self, part: Document | Step) -> list[str]:
        """Those that the part can name."""
        columns = self.columns_in(part.table)
        for join in part.joins:
            columns += [f"{join.name}.{column}" for column in self.columns_in(join.table)]
        return columns

    def columns_in(self, table: str) -> list[str]:
        return list(profile.columns) if (profile := self.guesser.profiles.get(table)) else []

    def add_document(self, table: str) -> int:
        """Returns its position among the parts, as `add_step` does."""
        documents = self.recipe.documents
        new = self.guesser.document(table, [own.type for own in documents])
        new = replace(new, links=self.guesser.links(new, documents))
        self.recipe = self._edited(documents=(*documents, new))
        return len(documents)

    def add_step(self, table: str, date: str) -> int:
        step = self.guesser.step(table, date, self.recipe.documents)
        self.recipe = self._edited(steps=(*self.recipe.steps, step))
        return len(self.parts) - 1

    def change(self, position: int, new: Document | Step | None) -> None:
        """None removes the part."""
        parts = self.parts
        old, parts[position : position + 1] = parts[position], [new] if new else []
        documents = [part for part in parts if isinstance(part, Document)]
        steps = [part for part in parts if isinstance(part, Step)]
        if isinstance(old, Document):
            document = new if isinstance(new, Document) else None
            documents = [replace(own, links=self._following(own, own.links, old, document)) for own in documents]
            steps = [self._step_following(step, old, document) for step in steps]
        elif all(step.name != old.name for step in steps):
            name = new.name if isinstance(new, Step) else None
            steps = [replace(step, unless=name) if step.unless == old.name else step for step in steps]
        self.recipe = self._edited(documents=tuple(documents), steps=tuple(steps))

    def naming(self, part: Document | Step, document: Document) -> Document | Step:
        """The part with the document among those that it names, by the likeliest columns."""
        if isinstance(part, Document):
            return replace(part, links=(*part.links, self._reference(part, document)))
        unknown = replace(part, documents=(*part.documents, self._reference(part, document)))
        return self.guesser.taking_part(part, document) or unknown

    def _edited(self, **parts: object) -> Recipe:
        """A working paper must not cite a changed recipe under the name of the known one."""
        name = self.recipe.name and self.recipe.name.removesuffix(_EDITED) + _EDITED
        return replace(self.recipe, name=name, **parts)

    def _reference(self, part: Document | Step, document: Document) -> Reference:
        return self.guesser.reference(part.table, document) or Reference(document.type, ("",) * len(document.key))

    def _step_following(self, step: Step, old: Document, new: Document | None) -> Step:
        totals = [own for own in step.totals if new or own.type != old.type]
        renamed = tuple(replace(own, type=new.type) if new and own.type == old.type else own for own in totals)
        return replace(step, documents=self._following(step, step.documents, old, new), totals=renamed)

    def _following(
        self, part: Document | Step, references: tuple[Reference, ...], old: Document, new: Document | None
    ) -> tuple[Reference, ...]:
        def followed(reference: Reference, new: Document) -> Reference:
            if new.key == old.key:
                return replace(reference, type=new.type)
            known = dict(zip(old.key, reference.key, strict=False))
            guessed = zip(new.key, self._reference(part, new).key, strict=True)
            return Reference(new.type, tuple(known.get(column) or own for column, own in guessed))

        kept = [own for own in references if new or own.type != old.type]
        return tuple(followed(own, new) if new and own.type == old.type else own for own in kept)


def draft_of(sample: Extract, given: Recipe | None = None, remembered: Mapping[str, str] | None = None) -> Draft:
    """`remembered` has the texts of earlier recipes, by the `signature` of their extracts."""
    if given:
        return Draft(sample, Guesser(sample, given), given, "given")
    if text := (remembered or {}).get(signature(sample)):
        with suppress(InputError):
            recipe = parse_recipe(Source("", text.encode()))
            return Draft(sample, Guesser(sample, recipe), recipe, "remembered")
    if preset := preset_for(sample) or nearest_recipe(sample):
        return Draft(sample, Guesser(sample, preset), preset, "preset")
    guesser = Guesser(sample)
    return Draft(sample, guesser, guesser.recipe(), "guess")


def signature(extract: Extract) -> str:
    """The same for next year's extract of the same tables."""
    shapes = sorted({(family(sheet.title), sheet.columns) for sheet in extract.sheets})
    return sha256(repr(shapes).encode()).hexdigest()[:32]
