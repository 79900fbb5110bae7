"""What a file leaves open, and only its user can say."""

from typing import Literal

from msgspec.structs import replace

from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.support.errors import InputError


class OpenChoiceError(InputError):
    """Each of the `answers` is a value for the `option`, with what it gives and its name.

    `example` is the file's text that raised the `question`.
    """

    option: Literal["classifier", "zones"]
    question: str
    explanation: str
    example: str
    answers: dict[str, tuple[str, str]]

    def answered(self, options: ReadOptions, answer: str) -> ReadOptions:
        if self.option == "zones":
            return replace(options, zones=(*options.zones, answer))
        return replace(options, classifier=answer)
