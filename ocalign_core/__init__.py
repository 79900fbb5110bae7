"""Object-centric alignments."""
