"""Parts for any page: theme, widgets, prompts, tasks and drawing."""
