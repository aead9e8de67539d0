"""The records of the search. Places are degrees east of the own satellite, and latitude."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from examiner.radio.arrays import Floats, Records
from examiner.radio.beams import BeamSet
from examiner.radio.bearings import MOVED
from examiner.radio.lobes import SAMPLE


def _record(floats: str = "", ints: str = "", flags: str = "") -> np.dtype[np.void]:
    kinds = ((floats, "f8"), (ints, "i8"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# What a job looks for: the weakest own signal; or the worst sites of a station that receives interference
# from the far beam, or that transmits it.
WEAKEST, RECEIVING, TRANSMITTING = range(3)
# The curves are the station patterns at the region's sites. The rows are those of the excess loss with the
# least loss and the most, or -1. `flux` asks also for the greatest power flux-density.
JOB = _record(
    floats="own_tolerance_deg far_tolerance_deg",
    ints="kind first_edge end_edge own_beam far_beam own_network far_network first_curve end_curve "
    "least_row most_row first_site end_site",
    flags="flux",
)
# A site that sees both satellites. own_db and far_db are their beams' gains less the losses, each 20 log of
# a distance in km. A node is √sin(elevation).
SITE = _record(
    floats="own_db far_db angle_deg log_angle own_loss_db far_loss_db own_node far_node lon_deg lat_deg"
)
# The region, satellites and beams in hand, and how much of each array is in use. `far_stamp` changes with the
# far satellite; `is_cut` says that its horizon crosses the region; `full` that an array has overflowed.
# The angle between the satellites lies between `low_deg` and `high_deg` all over the region.
STATE = _record(
    floats=f"own_lon_deg own_x own_y far_east_deg far_x far_y low_deg high_deg {MOVED}",
    ints="first_edge end_edge own_beam far_beam far_stamp aim_stamp found_stamp batch_stamp "
    "probes cells pieces marks waiting front found shapes job_shapes aims answers",
    flags="simplified is_cut full",
)
# What is sought: the greatest `level`, which is the gains less the losses with these weights, plus the gain
# of a station (the fields of its SHAPE; `first_piece` is -1 for none). A loss includes a row of the excess
# loss, or none for -1. Where `trades` is set, `carrier` is the own gain less the own loss, and the greatest
# ratio, level − carrier, is sought too, with all that lies between.
AIM = _record(
    floats="far_gain far_loss own_gain own_loss tolerance_db horizon_loss_db first_break last_break",
    ints="first_piece excess_row",
    flags="trades",
)
# One site. Its parts are worked out when first needed, and kept while their stamps hold.
PROBE = _record(
    floats="level_db carrier_db station_db log_angle angle_deg x_km y_km z_km own_km far_km "
    "own_loss_db far_loss_db east_deg lat_deg",
    ints="aim_stamp far_stamp offered_stamp found_stamp next_in_slot in_region",
)
# A cell has the pieces of border that cross it. Its marks, their ends and its own corners that lie in the
# region, span all of the region within it. Its four children, if it has been split, follow `first_child`.
# `rise_db` is the allowance for an unseen lobe of the far beam `rise_beam`.
CELL = _record(
    floats="west_deg south_deg east_deg north_deg rise_db",
    ints="first_piece end_piece first_mark end_mark first_child rise_beam",
)
# `across` and `up` run from 0 to 1 over the cell; `probe` is -1 until there is one.
MARK = _record(floats="across up east_deg lat_deg", ints="probe")
# A station's pattern, with the logs of the first and last angle in the region at which it changes formula.
# It is one of the job in hand if it has its `found_stamp`.
SHAPE = _record(floats="first_break last_break", ints="first_piece found_stamp")
# The pattern of one of a job's stations. Its `shape` holds for the batch of its stamp.
CURVE = _record(ints="first_piece shape batch_stamp")
FRONT = _record(floats="level_db ratio_db", ints="probe")
WAITING = _record(floats="promise_db", ints="cell")  # the most that the cell may lower a margin
# An aim that has been searched, with the beams that bear on it or -1, and its rows of `answer_places`.
ANSWER = _record(
    floats="far_loss own_gain own_loss",
    ints="first_piece excess_row own_beam far_beam first_place end_place",
    flags="trades",
)
# A cell's bounds on level − λ × carrier for λ = 0, ¼, ½, ¾ and 1. Its hopes are the marks that look worst
# for λ = 0, ½ and 1, with their interpolated values.
BOUNDS = np.dtype(
    [
        *_record(floats="bound_0 bound_1 bound_2 bound_3 bound_4").descr,
        ("hopes", _record(floats="level_db ratio_db", ints="mark"), 3),
    ],
    align=True,
)
# Of the cell being opened: five parts of the values at its nine probes, and their second differences. `far`
# is the far beam's `lobes.smoothness`; `uneven` says that the station's pattern may change formula.
BENDS = np.dtype(
    [
        ("nodes", "f8", (9, 5)),
        ("rows", "f8", (3, 5)),
        ("columns", "f8", (3, 5)),
        ("far", "i8"),
        ("uneven", "?"),
    ],
    align=True,
)
PROFILE_ANGLES = 5


class SearchInputs(NamedTuple):
    """The beams, the borders of the regions, the stations' patterns and the table of excess loss."""

    beams: BeamSet
    edges: Floats
    station_pieces: Records
    excess_db: Floats  # by row, and by node of √sin(elevation)


# One thread's scratch space. It is a single record, so that compiled calls pass just one pointer.
Space: TypeAlias = Records


def new_space(capacity: int) -> Records:
    """An array of one `Space`. `capacity` is a power of two; memory that is never touched costs nothing."""
    fields: list[Any] = [
        ("state", STATE),
        ("aim", AIM),
        ("bends", BENDS),
        ("answers", ANSWER, 1 << 10),  # not by capacity, which must not bear on what is found
        ("answer_places", "f8", (1 << 15, 2)),
        ("aims", AIM, capacity // 4),
        ("shapes", SHAPE, capacity // 32),
        ("profile_angles", "f8", (PROFILE_ANGLES, 2)),  # in degrees, and the logarithm
        ("profiles", "f8", (capacity // 32, PROFILE_ANGLES)),  # by shape: its gains, less the first of them
        ("job_shapes", "i8", capacity // 32),
        ("front", FRONT, capacity),
        ("found", "i8", capacity),  # the probes of all the fronts of the job in hand
        ("numbers", "f8", capacity),  # for passing use
        ("slots", "i4", capacity // 16),  # a hash table of the probes, by place
        ("probes", PROBE, capacity),
        ("samples", SAMPLE, (capacity, 2)),  # by probe: of the own beam, then of the far one
        ("cells", CELL, capacity),
        ("bounds", BOUNDS, capacity),  # by cell
        ("waiting", WAITING, capacity),
        ("lattices", "i8", (capacity, 9)),  # by split cell: its 3 × 3 probes, in rows from the south-west
        ("pieces", "f8", (4 * capacity, 4)),
        ("marks", MARK, 8 * capacity),
    ]
    return np.zeros(1, np.dtype(fields, align=True))
