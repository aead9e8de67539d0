"""Questions beyond a run's findings: carrier by carrier, what would clear a pair, and where else to stand.

Each builds a changed copy of the filings and puts it through the ordinary C/I examination.
"""
