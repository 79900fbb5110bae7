"""The Findings page: groups, their findings, and the verdicts on them."""
