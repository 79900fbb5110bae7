"""Does this net fit this log? The differences that would flood the results, each with its remedies."""

from ocalign_core.fit.mismatches import Mismatch, compare
from ocalign_core.fit.profile import Profile, profile_of
from ocalign_core.fit.remedies import Remedy

__all__ = ["Mismatch", "Profile", "Remedy", "compare", "profile_of"]
