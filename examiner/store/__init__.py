"""What earlier runs found: stored blocks, the history of runs, and how results reach their directory."""
