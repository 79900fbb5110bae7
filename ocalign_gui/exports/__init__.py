"""The files that an audit is exported as. The PDF is drawn here."""
