"""CSV files and their relatives, in any encoding."""
