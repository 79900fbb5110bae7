"""One source of findings: what alignments show, told as an auditor would tell it.

An alignment charges every object of a deviating move, and picks the cheapest story, not the likeliest. So each object
is judged alone (`courses`, `faults`), the faults of one failure are joined (`order`, `gaps`, `surplus`), and the moves
are then handed to the findings that they stem from (`attribution`). `detection` is the entry point.
"""
