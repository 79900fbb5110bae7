"""One source of findings: the deviating moves of alignments, in the auditor's words."""
