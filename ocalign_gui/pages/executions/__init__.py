"""The Executions page: the list, and the views of the chosen execution beside it."""
