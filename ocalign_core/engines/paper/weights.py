"""The weight of a path, as one whole number. No count of one unit ever adds up to the unit above it.

Cost decides, and the paper's ε is `SILENT`. The other units choose among optima: as few objects as possible are
taken to be still open or to have started earlier, partners share events, and objects miss a step together.
"""

COST, OPEN, EARLIER, SILENT, STRANGER, MOVE = (1 << 32 * rank for rank in reversed(range(6)))
