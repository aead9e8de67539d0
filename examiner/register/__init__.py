"""The validated filings: their tables, their parties and dates, and the bands that they share."""
