"""The layout of the arrays that the compiled search reads and writes.

A pair of fields `first_x` and `end_x` is a range of rows in the array of x. Rows of groups, assignments,
emissions and stations have the same positions as in the Database.
"""

from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.rules.ci import CARRIER_TYPES

DOWN, UP, UNKNOWN_DIRECTION = 0, 1, 2
DIRECTIONS = ("down", "up", "")
# Stands for infinity among decibels, where a true one would give NaN in a difference.
HUGE_DB = 1e6
NO_LEVEL_DB = -HUGE_DB / 8  # below this, nothing was found
# A bit for each type of carrier whose density may peak far above its mean: all but the digital one.
PEAKY_TYPES = sum(1 << index for index, kind in enumerate(CARRIER_TYPES) if kind != "digital")
# What an interferer's power is spread over: its necessary bandwidth, its equivalent bandwidth, or nothing.
NECESSARY, EQUIVALENT, WHOLE = 0, 1, 2
# Which interfering groups a search takes: all, those dated no later than the wanted one, or no earlier.
ANY_DATE, NO_LATER, NO_EARLIER = 0, 1, -1


def kind_bit(kind: Ints) -> Ints:
    """Kinds may share a bit: it only shows quickly that a beam has no group for a zone."""
    return np.asarray(1 << (kind % 31))


def layout(floats: str = "", ints: str = "", flags: str = "", singles: str = "") -> np.dtype[np.void]:
    """A record of float64, float32, int32 and bool fields, each kind given as names between spaces."""
    kinds = ((floats, "f8"), (singles, "f4"), (ints, "i4"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# first_day and last_day span its groups' dates as filed; `undated` is set if one is missing or in doubt.
NETWORK = layout(
    floats="lon_deg tolerance_deg first_day last_day",
    ints="first_group end_group first_beam end_beam",
    flags="flawed undated",
)
# first_group and end_group index `Model.groups_by_beam`. as_far_beam is the record that gives its gain on an
# interfering path. kind_bits has the `kind_bit` of each of its groups.
BEAM = layout(
    floats="low_mhz high_mhz", ints="first_group end_group direction as_far_beam kind_bits", flags="has_flaw"
)
GROUP = layout(
    # low_mhz and high_mhz span the assigned bands; lowest_db is 20 log of the lowest assigned frequency;
    # density_dbw_hz is the greatest of the emissions'. day is its date of protection as filed, and sure_day
    # the same unless that is in doubt; either may be NaN.
    floats="low_mhz high_mhz bandwidth_mhz lowest_db density_dbw_hz day sure_day",
    # bare_types has a bit for each type of carrier that lacks a density. flaw is the gravest effect of a
    # fault or a doubt on it as the interferer, or -1. kind stands for its services, Regions and Plan.
    ints="beam direction first_assignment end_assignment first_emission end_emission first_station "
    "end_station first_zone end_zone bare_types flaw kind",
    flags="flawed_as_wanted bands_unknown sites_unknown has_objective has_masked_carrier",
)
# frequency_db is 20 log f; excess_row is the frequency's row of `Model.excess_db`.
ASSIGNMENT = layout(floats="frequency_mhz frequency_db", ints="excess_row")
EMISSION = layout(
    # The two _db bandwidths are 10 log of MHz. objective_db is NaN where none is filed. Its power as
    # the interferer differs only where the filing contradicts itself.
    floats="power_dbw interfering_dbw bandwidth_db equivalent_db objective_db",
    ints="type",
    flags="usable_as_wanted usable_as_interferer",
)
# noise_db is 10 log T of the link's receiver: the station going down, the satellite going up.
STATION = layout(floats="gain_dbi noise_db", ints="service_area first_piece", flags="usable")
# What holds between a wanted and an interfering type of carrier.
CRITERION = layout(floats="level_db per_decade_db", ints="method", flags="above_cn")
# Interfering carriers that the bounds treat alike.
CARRIER_CLASS = layout(ints="type spread")
ZONE = layout(floats="low_mhz high_mhz", ints="direction", flags="has_pfd_limit")
SETTINGS = layout(
    floats="least_overlap_mhz mask_peak_db widest_arc_deg", flags="simplified capped has_excess"
)
# group is -1 for an agreement on the whole pair; a term that is not agreed is NaN.
AGREEMENT = layout(floats="required_db isolation_db", ints="interferer group")

# A wanted group against a network, with its worst case. lon_deg and lat_deg are the wanted station's; the
# far_ ones are where the off-axis angle is taken: the same going down, the interfering station's going up.
ROW = layout(
    # capped_margin_db is the margin if method 2 were capped. The three margins of other readings, each of
    # which includes those before it, are NaN unless they fail.
    floats="margin_db lon_deg lat_deg far_lon_deg far_lat_deg capped_margin_db",
    singles="incoming_margin_db nearest_margin_db split_margin_db "
    "required_db adjustment_db cn_db cap_relief_db angle_deg isolation_db",
    # flawed_group is the interfering group with the gravest flaw, or -1.
    ints="group interferer method assignment emission station other_group other_emission other_station "
    "flawed_group bare_types",
    flags="exists agreed",
)
# The worst of the triggers in one zone, and the case that gave noise_rise_db, which is ΔT/T in dB. The fields
# that start with pfd_ are the case of the flux-density; its group is the interfering one.
# A whole link's case is its downlink end, up_ marks its uplink end, and link is its row in `Database.links`.
TRIGGER = layout(
    floats="noise_rise_db pfd_dbw_m2_hz lon_deg lat_deg pfd_lon_deg pfd_lat_deg "
    "link_ratio up_lon_deg up_lat_deg",
    ints="group assignment station other_group pfd_group pfd_station "
    "link up_group up_assignment up_station up_other_group",
    flags="shared",
)


class Model(NamedTuple):
    """The filings and the rules, as numbers."""

    networks: Records
    beams: Records
    groups: Records
    groups_by_beam: Ints
    assignments: Records
    emissions: Records
    stations: Records
    pieces: Records  # of the stations' patterns
    criteria: Records  # [wanted type, interfering type, whether the wanted carrier is the wider]
    allowance_db: Floats  # by wanted type
    mask: Floats
    classes: Records
    strength_db: Floats  # [group, class]: its strongest carrier's power less 10 log of the spread in MHz
    zones: Records
    zone_applies: Bools  # [zone, wanted kind, interfering kind]
    zone_kind_bits: Ints  # [zone, wanted kind]: the `kind_bit` of each interfering kind that it applies to
    flux_bands_mhz: Floats  # the edges of each band in which any rule limits the flux-density
    excess_db: Floats  # [frequency, elevation node]: the loss beyond free space
    settings: Records  # one record
