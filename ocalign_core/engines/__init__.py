"""The two ways to find an alignment. Callers go through `ocalign_core.run`, which checks what they return."""
