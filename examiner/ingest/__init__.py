"""Readers, the schema and validation: the only code that opens a user's data."""
