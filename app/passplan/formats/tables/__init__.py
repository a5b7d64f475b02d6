"""Text tables and spreadsheets, from bytes to typed records."""
