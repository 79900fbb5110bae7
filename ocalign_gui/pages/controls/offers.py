"""What a log offers for each gap in a control's sentence."""

from collections.abc import Iterable

from msgspec import Struct

from ocalign_core.controls.control import Quantity, RelatedStep, Step, activity, path
from ocalign_core.controls.standard.guessing import guess_user_attribute, guess_users
from ocalign_core.controls.vocabulary import Vocabulary, end_of


class Offers(Struct, frozen=True):
    """`user`, `system_users` and `unknown_values` are guesses. Every method is quick enough for the GUI thread."""

    vocabulary: Vocabulary
    user: str
    system_users: tuple[str, ...]
    unknown_values: tuple[str, ...]

    @classmethod
    def gather(cls, vocabulary: Vocabulary) -> "Offers":
        """Goes through the whole log."""
        for part in ("steps", "neighbours", "numeric"):
            getattr(vocabulary, part)
        user = guess_user_attribute(vocabulary)
        return cls(vocabulary, user, *guess_users(vocabulary, user))

    def types(self) -> list[str]:
        return _sorted(self.vocabulary.documents)

    def paths(self, each: str) -> list[tuple[str, ...]]:
        return self.vocabulary.paths(each) if each in self.vocabulary.documents else []

    def related_types(self, each: str) -> list[str]:
        return _sorted(self.vocabulary.neighbours.get(each, set()) - {each})

    def steps(self, each: str) -> list[Step]:
        """Its own, and then those of related documents that it does not take itself."""
        own = self.vocabulary.steps.get(each, ())
        return [
            RelatedStep(name, via) if via else name
            for via in self.paths(each)
            for name in _sorted(self.vocabulary.steps[end_of(each, via)])
            if not (via and name in own)
        ]

    def activities(self) -> list[str]:
        return _sorted(self.vocabulary.events)

    def attributes(self, each: str) -> list[str]:
        return _sorted(self.vocabulary.attributes(each)) if each in self.vocabulary.documents else []

    def numbers(self, each: str) -> list[str]:
        return [name for name in self.attributes(each) if name in self.vocabulary.numeric]

    def users(self) -> list[str]:
        return _sorted(self.vocabulary.all_event_attributes)

    def texts(self) -> list[str]:
        everything = set(self.vocabulary.all_event_attributes).union(*self.vocabulary.own_attributes.values())
        return _sorted(everything - self.vocabulary.numeric)

    def quantities(self, each: str) -> list[Quantity]:
        """The attributes of documents, and then the sums over steps."""
        paths, vocabulary = self.paths(each), self.vocabulary
        held = [Quantity(name, via) for via in paths for name in self.numbers(end_of(each, via))]
        summed = [
            Quantity(name, path(step), activity(step))
            for step in self.steps(each)
            for name in _sorted(vocabulary.event_attributes[activity(step)] & vocabulary.numeric)
        ]
        return held + summed


def _sorted(names: Iterable[str]) -> list[str]:
    return sorted(names, key=str.casefold)
