"""A network examined at other longitudes. Its beams, contours and sites stay where they are on the ground."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.network.beam_shapes import beam_shapes
from examiner.network.sites import find_service_areas
from examiner.radio.arrays import Floats, Ints
from examiner.radio.geometry import wrap_deg
from examiner.register.database import Database
from examiner.study.variants import copy_names, groups_of, rebuilt

GROUPS_AT_ONCE = 20_000


def batches(db: Database, name: str, values: Floats, most: int) -> Iterator[Floats]:
    """As many trial values at a time as copies of the network are quick to hold."""
    step = min(most, max(1, GROUPS_AT_ONCE // max(len(groups_of(db, name)), 1)))
    return (values[start : start + step] for start in range(0, len(values), step))


def _with_copies(db: Database, name: str, count: int, others: Sequence[str]) -> tuple[Database, list[str]]:
    names, own = copy_names(name, count), groups_of(db, name)
    rest = np.flatnonzero(db.groups["network"].isin(others))
    unchanged = pd.DataFrame(
        {"network": db.groups["network"].to_numpy()[rest], "group": rest, "assignments": -1, "emissions": -1}
    )
    changed, _ = rebuilt(db, unchanged, *(own.assign(network=each) for each in names))
    return changed, names


def placed(db: Database, name: str, lon_deg: float) -> Database:
    """With the network itself at another longitude."""
    longitudes_deg = db.networks["longitude_deg"].mask(
        db.networks["network"] == name, float(wrap_deg(lon_deg))
    )
    return replace(db, networks=db.networks.assign(longitude_deg=longitudes_deg))


def moved(
    db: Database, name: str, longitudes_deg: Floats, others: Sequence[str]
) -> tuple[Database, list[str]]:
    """The others beside a copy of a network at each longitude, and the copies' names."""
    changed, names = _with_copies(db, name, len(longitudes_deg), others)
    networks = changed.networks.copy()
    networks.loc[networks["network"].isin(names), "longitude_deg"] = wrap_deg(longitudes_deg)
    return replace(changed, networks=networks), names


def hidden_sites(context: Context, db: Database, names: Sequence[str]) -> Ints:
    """For each network, how many of its sites, and of its outlines' wholes, cannot see it."""
    own = db.subset(names)
    areas = find_service_areas(own, beam_shapes(own, context.rules).sat_lon_deg)
    cut = np.array([area for area, (_, whole) in areas.regions.items() if not whole], dtype=np.int64)
    network = own.beams["network_index"].to_numpy()[
        areas.beam[np.append(areas.site_area[~areas.visible], cut)]
    ]
    counts = pd.Series(np.bincount(network, minlength=len(own.networks)), own.networks["network"])
    return counts.reindex(list(names), fill_value=0).to_numpy()
