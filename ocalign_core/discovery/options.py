"""What a net is discovered from."""

from msgspec import Struct

from ocalign_core.support.errors import InputError

NAME = "Discovered net"


class DiscoveryOptions(Struct, frozen=True, kw_only=True):
    """The part of a log to discover from. None means all.

    The log is projected on `object_types` and `activities`. Of the executions that result, those of the `variants`
    most frequent variants are kept, or of as many as hold the share `coverage` of the executions. An arc is regular
    where at least the share `threshold` of its activity's events have exactly one object of its type, else variable.
    """

    object_types: tuple[str, ...] | None = None
    activities: tuple[str, ...] | None = None
    variants: int | None = None
    coverage: float | None = None
    threshold: float = 1.0

    def __post_init__(self) -> None:
        if self.variants is not None and self.coverage is not None:
            raise InputError("choose variants by number or by coverage, not both")
        if self.variants is not None and self.variants < 1:
            raise InputError(f"the number of variants must be 1 or more, not {self.variants}")
        for name, share in (("coverage", self.coverage), ("threshold", self.threshold)):
            if share is not None and not 0 < share <= 1:
                raise InputError(f"the {name} must be more than 0 and at most 1 (100%), not {share:g}")

    @property
    def selects_variants(self) -> bool:
        return self.variants is not None or self.coverage is not None
