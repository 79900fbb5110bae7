"""Drawing and pruning a net. `page.NetPage` is the Net page of the window."""
