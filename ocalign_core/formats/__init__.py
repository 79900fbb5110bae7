"""Reading and writing files: logs, nets, and what their readers share."""
