"""The worst case of every wanted carrier against every interfering one."""

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.study.variants import ci_of, copy_names, groups_of, rebuilt, split


def carrier_pairs(context: Context, wanted: str, other: str) -> pd.DataFrame:
    """Rows as in `ci`, one for each two emissions whose groups share a band and a path.

    `wanted_carrier` and `interfering_carrier` number the carriers, since two may have one designator.
    """
    db = context.db.subset([wanted, other])
    victims, sources = (split(db, groups_of(db, name), "emissions") for name in (wanted, other))
    names = copy_names(other, len(sources))
    changed, plan = rebuilt(db, victims, sources.assign(network=names))
    rows = ci_of(context, changed, {wanted: names}).rows
    positions = {
        "wanted": rows["wanted_group"].astype(int).to_numpy(),
        "interfering": plan["network"].searchsorted(rows["interfering_network"].to_numpy(dtype=object)),
    }
    group_ids = db.groups["group_id"].to_numpy()
    designators, powers_dbw = (
        np.append(db.emissions[name].to_numpy(), none)
        for name, none in (("designator", ""), ("power_dbw", np.nan))
    )
    for side, position in positions.items():
        emission = plan["emissions"].to_numpy()[position]
        rows[f"{side}_carrier"] = position
        rows[f"{side}_group"] = group_ids[plan["group"].to_numpy()[position]]
        rows[f"{side}_emission"], rows[f"{side}_power_dbw"] = designators[emission], powers_dbw[emission]
    # The copies' own ids mean nothing to a reader, and Resolution 762 is met by whole networks, not carriers.
    rows["assumptions"] = rows["assumptions"].str.replace(
        r"interfering group \d+:", "interfering group:", regex=True
    )
    rows = rows.assign(interfering_network=other).drop(columns="cleared_by")
    return rows.sort_values(["direction", "wanted_carrier", "interfering_carrier"], ignore_index=True)
