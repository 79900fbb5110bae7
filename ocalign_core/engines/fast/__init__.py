"""The fast engine. Each object walks its own small graph, and objects are tied only by the moves that they share.

`docs/method.md` explains the stages, and why their results are optimal.
"""
