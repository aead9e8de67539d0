"""Writes the native tables, for `convert` and `init`."""
