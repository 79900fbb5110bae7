"""What a standing is called, which depends on what was tested."""

from typing import NamedTuple

from ocalign_core.alignment.alignment import Standing


class Words(NamedTuple):
    label: str
    meaning: str


_MEANINGS: dict[Standing, str] = {
    "conforming": "proven to follow the policy",
    "deviating": "proven to depart from the policy",
    "still open": "no deviation so far, but not finished",
    "undetermined": "not aligned, or the time ran out before the proof",
    "without alignment": "the policy cannot be completed with these documents",
}


def standing_words(*, only_describes: bool = False, controls: bool = False) -> dict[Standing, Words]:
    """Nothing conforms to a net that only describes its log, and a control that was not testable proves nothing."""
    words = {standing: Words(standing, meaning) for standing, meaning in _MEANINGS.items()}
    if only_describes and controls:
        words["conforming"] = Words("without findings", "described by the discovered net, and no violation was found")
        words["deviating"] = Words("with findings", "not described by the discovered net, or a control is violated")
    elif only_describes:
        words["conforming"] = Words("described", "by the discovered net, which is no policy")
        words["deviating"] = Words("not described", "by the discovered net, which is no policy")
    elif controls:
        words["conforming"] = Words("conforming", "proven to follow the net, and no violation was found")
    return words
