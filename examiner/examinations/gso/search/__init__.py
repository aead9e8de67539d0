"""The worst case of each pair, compiled: an optimisation that tests hold to `method` and to plain loops.

- `records`, `model`, `carriers`, `work`: the filings, the rules and the scratch space as arrays
- `site_paths`, `continuous_areas`, `interferers`: who can reach a wanted beam, and over which sites
- `overlap`, `margin`, `split_groups`, `triggers`: the exact figures of two groups
- `link_model`, `link_ends`: the whole links of Appendix 8
- `bounds`, `worst_cases`: branch and bound over all of them
- `runner`: the entry from Python
"""
