"""The method of Liss, Adams and van der Aalst, *Object-Centric Alignments* (ER 2023), step by step.

`execution_net` and `de_jure_net` join into the `product_net`, whose `state_space` is searched by `dijkstra`.
`alone`, `missing_objects` and `marking_equation` serve the options beyond the paper.
"""

from ocalign_core.engines.paper.engine import solve

__all__ = ["solve"]
