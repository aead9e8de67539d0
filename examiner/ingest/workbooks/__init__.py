"""Spreadsheets, with a sheet for each table."""
