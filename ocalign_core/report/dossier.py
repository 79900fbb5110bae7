"""All that an export is made from."""

from msgspec import Struct, field

from ocalign_core.audit.analysis import Analysis
from ocalign_core.review.review import Review


class Dossier(Struct, frozen=True):
    """`digest` is that of the project file that holds just this audit and this review, or else empty."""

    analysis: Analysis
    review: Review = field(default_factory=Review)
    digest: str = ""
