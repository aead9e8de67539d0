"""The search for the worst sites in a continuous region (docs/methods/areas.md).

`borders` cuts a region at a second satellite's horizon and `tree` cuts it into cells. `probes` works out the
paths at one site, `front` keeps the sites that can be worst, and `search` decides which cells to open.
"""
