"""One thread's scratch space for the search."""

from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.search.records import GROUP, ROW, Model, layout
from examiner.examinations.gso.search.site_paths import PATH, Geometry
from examiner.radio.arrays import Bools, Floats, Ints, Records

# The search in hand: the agreed terms, the overlap of the assignment (see `overlap`), how many interferers
# and bundles are in use, and the reading.
STATE = layout(
    floats="required_db isolation_db covered_db same_db offset_db nearest_mhz",
    ints="interferers bundles stamp first_far_beam beam_slot dates",
    flags="incoming may_be_incoming unsure_is_incoming nearest split capped",
)
# An interfering group that the wanted beam may overlap. Going up, the gains bound what its stations and their
# paths add, toward C/I, ΔT/T and the flux-density; going down they are 0.
INTERFERER = layout(
    floats="low_mhz high_mhz density_dbw_hz gain_db free_space_gain_db flux_gain_db",
    ints="group",
    flags="has_path",
)
# A bundle is the interferers of one beam. The two most_ fields are the greatest density with gain among them.
# The rest is for the wanted group in hand: bounds on its part of the triggers, and its row of `limit_db`.
BUNDLE = layout(
    floats="most_noise_db most_flux_db noise_gain_db flux_gain_db bound_db",
    ints="beam first_interferer end_interferer limit",
    flags="has_path",
)
QUEUED = layout(floats="bound_db", ints="group")
# What a group adds to a wanted carrier for each MHz that it covers; 1 is all that the carrier may take.
SHARE = layout(floats="covered_mhz per_mhz", ints="group")
# The interfering carrier that is worst for a wanted one. level_db is P' + Ia + the criterion's constant part.
LEVEL = layout(floats="level_db", ints="emission")
# One placing of the stations: the gains less losses of the wanted and the interfering path.
PLACING = layout(floats="carrier_db interference_db", ints="site far_site other_station")
# The four ways in which a wanted carrier can limit the interference; see `bounds`.
BY_FIXED, BY_NOISE, BY_OBJECTIVE, BY_NOISE_OR_OBJECTIVE = range(4)


class Work(NamedTuple):
    state: Records  # one record
    paths: Records  # [area's slot, far beam's slot]; going up only the first column is used
    interferers: Records
    bundles: Records
    interferer_strength_db: Floats  # [interferer, class]
    bundle_strength_db: Floats
    queue: Records  # the groups that may yet be the worst
    tolerance_db: Floats  # [wanted group's slot, way, class]
    limit_db: Floats  # [bundle, class]: the greatest strength that still leaves a margin of 0
    levels: Records  # [whether the criterion is above C/N, wanted emission]
    placings: Records
    spare: Records  # one row, for the searches that ask "what if"
    carrier: Records  # the wanted group, narrowed to one assignment and one emission
    shares: Records
    gaps_mhz: Floats  # the parts of the wanted band that are not covered yet
    excused: Bools  # by interfering group: it is not taken
    excess_range_db: Floats  # [wanted beam's slot, least or most, node]


def new_work(
    model: Model, geometry: Geometry, wanted: int, networks: Ints, site_capacity: int, excused: Bools
) -> Work:
    own, others = model.networks[wanted], model.networks[networks]
    groups = model.groups[own["first_group"] : own["end_group"]]
    interferers = int((others["end_group"] - others["first_group"]).max())
    far_beams = int((others["end_beam"] - others["first_beam"]).max(initial=1)) + 1
    areas = int(geometry.areas["slot"].max(initial=0)) + 1
    classes = len(model.classes)
    return Work(
        state=np.zeros(1, STATE),
        paths=np.zeros((areas, far_beams), PATH),
        interferers=np.empty(interferers, INTERFERER),
        bundles=np.empty(far_beams, BUNDLE),
        interferer_strength_db=np.empty((interferers, classes)),
        bundle_strength_db=np.empty((far_beams, classes)),
        queue=np.empty(interferers + 1, QUEUED),
        tolerance_db=np.empty((len(groups), 4, classes)),
        limit_db=np.empty((far_beams, classes)),
        levels=np.empty((2, int((groups["end_emission"] - groups["first_emission"]).max(initial=0))), LEVEL),
        placings=np.empty(
            max(
                site_capacity, int((geometry.areas["end_site"] - geometry.areas["first_site"]).max(initial=0))
            ),
            PLACING,
        ),
        spare=np.empty(1, ROW),
        carrier=np.empty(1, GROUP),
        shares=np.empty(interferers + 1, SHARE),
        gaps_mhz=np.empty((len(model.assignments) + 1, 2)),
        excused=excused,
        excess_range_db=_excess_range_db(model, own),
    )


def _excess_range_db(model: Model, network: Records) -> Floats:
    beams = model.beams[network["first_beam"] : network["end_beam"]]
    extremes = np.zeros((len(beams), 2, model.excess_db.shape[1]))
    if model.settings[0]["has_excess"]:
        groups = model.groups[network["first_group"] : network["end_group"]]
        rows = model.assignments["excess_row"][groups["first_assignment"][0] : groups["end_assignment"][-1]]
        slots = np.repeat(
            groups["beam"] - network["first_beam"], groups["end_assignment"] - groups["first_assignment"]
        )
        for slot in np.unique(slots):
            losses_db = model.excess_db[np.unique(rows[slots == slot])]
            extremes[slot] = losses_db.min(axis=0), losses_db.max(axis=0)
    return extremes
