"""Reading BPMN 2.0: each pool or process is a diagram, which becomes the part of a net for one object type."""
