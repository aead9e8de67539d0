"""The other ways to read filings whose cells contradict each other, or whose contours leave a gain open.

Each is searched like the filings themselves, for the pairs that it touches, and a pass must survive it. A
reading includes the first two, so that small doubts cannot hide behind each other.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.search.model import with_bands_and_carriers
from examiner.examinations.gso.search.records import Model
from examiner.findings.faults import doubts_in
from examiner.network.coverage import Coverage
from examiner.radio.arrays import Bools, Ints
from examiner.register.bands import widest_mhz
from examiner.register.database import Database


class OtherReading(NamedTuple):
    premise: str
    model: Model
    networks: Bools  # those whose filing it reads otherwise


def other_readings(db: Database, coverage: Coverage, model: Model) -> Iterator[OtherReading]:
    def owners(network_index: Ints) -> Bools:
        return np.bincount(network_index, minlength=len(db.networks)) > 0

    group, width_mhz = db.emissions["group_index"].to_numpy(), model.groups["bandwidth_mhz"]
    network = db.groups["network_index"].to_numpy()[group]

    if (left_open := coverage.highest != np.arange(len(db.beams))).any():
        model = model._replace(beams=model.beams.copy())
        model.beams["as_far_beam"] = coverage.highest
        premise = "with the highest interfering gain that the contours allow"
        yield OtherReading(premise, model, owners(db.beams["network_index"].to_numpy()[left_open]))

    if (rows := doubts_in(db.emissions, ["density_dbw_hz"]).present).any():
        # Either figure may be the right one: the wanted carrier gets the lower, the interfering the higher.
        emissions = model.emissions.copy()
        by_density_dbw = emissions["power_dbw"] - emissions["equivalent_db"] + emissions["bandwidth_db"]
        emissions["interfering_dbw"][rows] = np.maximum(emissions["power_dbw"], by_density_dbw)[rows]
        emissions["power_dbw"][rows] = np.minimum(emissions["power_dbw"], by_density_dbw)[rows]
        emissions["equivalent_db"][rows] = emissions["bandwidth_db"][rows]
        model = with_bands_and_carriers(db, model, width_mhz, emissions)
        premise = "with the worse of an emission's power and its density, which contradict each other"
        yield OtherReading(premise, model, owners(network[rows]))

    if (rows := doubts_in(db.emissions, ["designator"]).present & (width_mhz[group] > 0)).any():
        widened = with_bands_and_carriers(db, model, np.nan_to_num(widest_mhz(db)), model.emissions)
        yield OtherReading("with a group's band as wide as its emission", widened, owners(network[rows]))
        emissions = model.emissions.copy()
        for column in ("bandwidth_db", "equivalent_db"):
            emissions[column][rows] = np.minimum(
                emissions[column][rows], 10 * np.log10(width_mhz[group[rows]])
            )
        narrowed = with_bands_and_carriers(db, model, width_mhz, emissions)
        yield OtherReading("with an emission as narrow as its group's band", narrowed, owners(network[rows]))
