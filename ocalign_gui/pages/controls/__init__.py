"""The Controls page, and the dialogs in which controls are written."""
