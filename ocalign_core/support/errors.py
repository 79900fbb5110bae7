"""The errors that OCAlign raises on purpose."""


class OCAlignError(Exception):
    """The root of our errors. The message is written for the user."""


class InputError(OCAlignError):
    """A file or an option that cannot be used. Names the file, the place in it and the cause."""

    def __init__(self, cause: str, file: str | None = None, place: str | None = None) -> None:
        super().__init__(cause, file, place)
        self.cause, self.file, self.place = cause, file, place

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class InvalidAlignmentError(OCAlignError):
    """An alignment that does not replay on its execution and net."""
