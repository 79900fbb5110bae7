"""What an alignment is, whichever engine found it."""
