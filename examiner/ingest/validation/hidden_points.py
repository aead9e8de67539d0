"""Points of a service area that none of its networks can see: a slip in the point, or in a longitude."""

import numpy as np

from examiner.ingest.validation.table import Tables
from examiner.radio.arrays import Floats, offsets
from examiner.radio.view import is_in_view

_FEWEST_HIDDEN = 3  # in a world-wide list; one or two may be slips of sign


def doubt_hidden_points(tables: Tables) -> None:
    """The warning is left to `network.sites`, which gives one for each network."""
    groups, points, count = tables["groups"], tables["points"], len(tables["areas"])
    rows, lon_deg, lat_deg = points.kept(), points.numbers("lon_deg"), points.numbers("lat_deg")
    rows = rows[np.argsort(points.links["area_index"][rows], kind="stable")]
    area_of_point = points.links["area_index"][rows]
    first_point = offsets(area_of_point, count)
    users = groups.kept()[groups.links["area_index"][groups.kept()] >= 0]
    pairs = np.unique(
        groups.links["network_index"][users].astype(np.int64) * count + groups.links["area_index"][users]
    )
    network, area = np.divmod(pairs, max(count, 1))
    sizes = np.diff(first_point)[area]
    point = rows[np.arange(sizes.sum()) + np.repeat(first_point[area + 1] - np.cumsum(sizes), sizes)]
    east_deg = lon_deg[point] - np.repeat(tables["networks"].numbers("longitude_deg")[network], sizes)
    hidden = np.zeros(len(points), bool)
    hidden[point] = True
    hidden[point[is_in_view(east_deg, lat_deg[point]) | np.isnan(east_deg + lat_deg[point])]] = False
    for each in np.flatnonzero(np.bincount(area_of_point[hidden[rows]]) >= _FEWEST_HIDDEN):
        listed = rows[first_point[each] : first_point[each + 1]]
        hidden[listed] &= not _go_round_the_earth(lon_deg[listed])
    message = "no network that uses this point can see it; check the longitudes and their signs."
    points.flag("doubt", hidden, "lon_deg", lambda _: message, listed="never")


def _go_round_the_earth(lon_deg: Floats) -> bool:
    ordered = np.sort(lon_deg % 360)
    return bool(np.diff(ordered, append=ordered[0] + 360).max() < 180)
