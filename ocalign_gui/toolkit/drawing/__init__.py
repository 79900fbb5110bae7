"""What all drawings share: the canvas, saving, and layout by Graphviz."""
