"""Does this net fit this log? The differences that would flood the results, each with its remedies."""

from ocalign_core.comparison.mismatches import Mismatch, compare
from ocalign_core.comparison.profile import Profile, profile_of
from ocalign_core.comparison.remedies import Remedy

__all__ = ["Mismatch", "Profile", "Remedy", "compare", "profile_of"]
