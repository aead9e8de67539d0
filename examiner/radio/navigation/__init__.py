"""The physics of interference between navigation systems (ITU-R M.1831)."""
