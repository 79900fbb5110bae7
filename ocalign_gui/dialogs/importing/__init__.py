"""Opening a log in the window: `log_import.LogImport` reads any file, and `account_view` shows how that went."""
