"""An alignment as a graph, as lanes and per object: an outline picks the moves, a view makes a picture of marks."""
