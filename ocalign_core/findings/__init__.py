"""What a finding is, whichever source it came from."""
