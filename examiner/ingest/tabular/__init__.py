"""The native tables in each format that holds them: CSV, workbooks, Parquet, SQLite and DataFrames."""
