"""The alignment as a graph, and its reductions to the log part and the model part."""

from typing import TYPE_CHECKING, Literal, TypeAlias

from ocalign_core.alignment.alignment import Alignment, Move, successions

if TYPE_CHECKING:
    import networkx as nx

Part: TypeAlias = Literal["all", "log", "model"]


def reduced_moves(alignment: Alignment, part: Part = "all") -> list[tuple[int, Move]]:
    """The numbered moves that do not skip this part."""
    skipped = {"all": None, "log": "model", "model": "log"}[part]
    return [(index, move) for index, move in enumerate(alignment.moves) if move.kind != skipped]


def alignment_graph(alignment: Alignment, part: Part = "all") -> "nx.DiGraph":
    """Nodes are indices into `alignment.moves` and carry `move`; edges carry the `objects` that pass along them.

    A reduction is taken per object, so the log part is the process execution itself.
    """
    import networkx as nx

    moves = reduced_moves(alignment, part)
    graph = nx.DiGraph()
    graph.add_nodes_from((index, {"move": move}) for index, move in moves)
    for source, target, o in successions(moves):
        graph.add_edge(source, target)
        graph[source][target].setdefault("objects", []).append(o)
    return graph
