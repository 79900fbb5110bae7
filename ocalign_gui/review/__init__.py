"""What the pages share for judging findings: the controller, its forms and its lists."""
