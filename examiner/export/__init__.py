"""One writer for each format, for results and for filings alike."""
