"""The Bureau's own margins, placed beside the computed ones."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from examiner.examinations.plans.straps import Channel, channels
from examiner.radio.arrays import Floats
from examiner.register.database import Database

_ANY_FREQUENCY = -1
# By group, direction, frequency in kHz and emission; then by point. An empty key stands for any.
BureauMargins: TypeAlias = dict[tuple[int, str, int, str], dict[str, float]]


def bureau_margins(db: Database) -> BureauMargins:
    table = db.reference_margins[db.reference_margins["fault"] == ""]
    found: BureauMargins = {}
    for (group, khz), direction, emission, point, margin_db in zip(
        channels(table["group_index"].to_numpy(), table["frequency_mhz"].to_numpy()),
        *(table[name].tolist() for name in ("direction", "emission", "point", "margin_db")),
        strict=True,
    ):
        by_point = found.setdefault((group, direction, khz, emission), {})
        by_point[point] = min(margin_db, by_point.get(point, margin_db))
    return found


def beside(
    known: BureauMargins,
    direction: str,
    carriers: Sequence[tuple[Channel, str]],
    points: Sequence[str],
    margin_db: Floats,
) -> Floats:
    """By carrier and site. A margin that fits several rows is the worst of them, and stands by ours."""
    found = np.full(margin_db.shape, np.nan)
    fitting, at_point = defaultdict(list), defaultdict(list, {"": list(range(len(points)))})
    for c, ((group, khz), emission) in enumerate(carriers):
        for frequency, designator in itertools.product((_ANY_FREQUENCY, khz), ("", emission)):
            fitting[group, direction, frequency, designator].append(c)
    for j, point in enumerate(points):
        at_point[point].append(j)
    ranked_db = np.nan_to_num(margin_db, nan=np.inf)
    for key, rows in fitting.items():
        for point, value_db in known.get(key, {}).items():
            if cells := list(itertools.product(rows, at_point.get(point, ()))):
                found[min(cells, key=ranked_db.__getitem__)] = value_db
    return found
