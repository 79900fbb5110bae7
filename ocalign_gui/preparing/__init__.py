"""Getting ready to align: discovering a net, and making net and log fit."""
