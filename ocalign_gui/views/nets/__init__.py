"""Nets on the screen: the model and the nets derived from it, with replay, and the whole log on the model."""
