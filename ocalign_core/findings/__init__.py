"""From alignments to what an auditor reads: findings, their groups, and the overview of a population."""
