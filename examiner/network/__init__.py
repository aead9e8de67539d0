"""A filing's beams, earth stations and service areas, and the worst site in an area."""
