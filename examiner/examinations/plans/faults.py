"""Which faults of the input bear on a Plan's sums. A text is "" where none does."""

from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from examiner.register.database import Database, without_rows

Texts: TypeAlias = NDArray[np.object_]

_OF_NETWORK = ("network", "longitude_deg", "tolerance_deg", "plan", "satellite")
_OF_GROUP = ("group_id", "network", "direction", "polarization", "exclusive", "assignments", "emissions")
_OF_EMISSION = ("designator", "power_dbw")
_OF_SPECTRUM = ("symbol_rate_mbd", "roll_off", "sidelobe1_db", "sidelobe2_db", "filter_db")


def faults_in(table: pd.DataFrame, columns: Collection[str] | None = None) -> Texts:
    """Each row's fault, if it is in one of these columns; by default, in any."""
    fault: Any = table["fault"].astype("category").array
    texts: Texts = np.array(list(map(without_rows, fault.categories)), dtype=object)[fault.codes]
    if columns is not None:
        places: Any = table["fault_columns"].astype("category").array
        elsewhere = [not {"*", *columns} & set(names.split(",")) for names in places.categories]
        texts[np.array(elsewhere, dtype=bool)[places.codes]] = ""
    return texts


def first_of(*faults: Texts) -> Texts:
    found = faults[0]
    for later in faults[1:]:
        found = np.where(found == "", later, found)
    return found


def of_any_row(db: Database, table: pd.DataFrame, faults: Texts) -> Texts:
    """For each group, the first fault of its rows in this table."""
    found = np.full(len(db.groups), "", dtype=object)
    rows = np.flatnonzero(faults != "")
    groups, first = np.unique(table["group_index"].to_numpy()[rows], return_index=True)
    found[groups] = faults[rows[first]]
    return found


def network_faults(db: Database) -> Texts:
    """By group."""
    return faults_in(db.networks, _OF_NETWORK)[db.groups["network_index"].to_numpy()]


def spectrum_faults(db: Database) -> Texts:
    """By group: what leaves it unknown as an interferer, whatever its antennas."""
    of_assignments = of_any_row(db, db.assignments, faults_in(db.assignments))
    return first_of(network_faults(db), faults_in(db.groups, _OF_GROUP), of_assignments)


def emission_faults(db: Database, mask: str) -> Texts:
    """By emission, as an interferer."""
    return faults_in(db.emissions, _OF_EMISSION + (_OF_SPECTRUM if mask == "annex3" else ()))
