"""The search for the worst sites in a continuous region (docs/methods/areas.md).

`find_sites` is the entry. `visible_border` cuts a region at the far satellite's horizon, `quadtree` cuts it
into cells, `candidates` keeps the sites that can be worst, and `branch_and_bound` opens the cells that could
hold a worse one. `answers` spares a search that another job has made. The own satellite is the one that
serves the region; the far one is the other network's.
"""
