"""Building the recipe by which several tables make a log."""
