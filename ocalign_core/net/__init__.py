"""Object-centric Petri nets: their structure, firing rules and checks."""
