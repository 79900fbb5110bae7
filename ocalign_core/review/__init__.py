"""What people decided about the findings: verdicts, samples and sign-offs, as a history that only grows."""
