"""Names that probably mean the same."""

import re
import unicodedata
from collections.abc import Iterable

_LIKENESS = 0.8


def bare(name: str) -> str:
    """A name without letter case, spaces, separators and the `+complete` that ProM adds."""
    folded = unicodedata.normalize("NFKC", name).casefold().strip().removesuffix("+complete")
    return re.sub(r"[\s_\-\u200b\ufeff]+", "", folded)


def alike(name: str, candidates: Iterable[str]) -> list[str]:
    """The candidates that could be a misspelling or a plural of the name, the closest first."""
    from difflib import get_close_matches

    by_bare = {bare(candidate)[:200]: candidate for candidate in candidates}
    return [by_bare[close] for close in get_close_matches(bare(name)[:200], by_bare, 2, _LIKENESS)]
