"""The frame around the pages: start screen, menus, opening files, settings and desktop manners."""
