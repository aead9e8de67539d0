"""How far a beam's gain may depart, between sampled sites, from what the samples suggest.

A search that samples the corners of a cell must not miss a lobe or a null that lies between them.
"""

import math

import numpy as np

from examiner.radio.antennas.compiled import relative_gain_db
from examiner.radio.antennas.satellite import FLAT, LOBE_LIMITS
from examiner.radio.arrays import Records
from examiner.radio.beams import BeamSet, in_view, off_axis
from examiner.radio.contours.gain import face_at, survey_face
from examiner.radio.jit import inner, routine

# One beam's gain at one site, relative to its peak. Angles are as the satellite sees them.
#   an ellipse:  `r` and `phi0_deg`, as in its pattern
#   contours:    beyond `clear_deg` the slope may be greater by `steeper` (dB per degree); beyond `reach_deg`
#                lies a further contour, and so anything; `bend` is in dB per square degree;
#                within `flat_deg` the gain does not change
SAMPLE = np.dtype(
    [
        *(
            (name, np.float64)
            for name in ("gain_db", "r", "phi0_deg", "clear_deg", "steeper", "reach_deg", "bend", "flat_deg")
        ),
        ("beam", np.int64),
    ]
)
# Contours have no formula to bound them. These shares are set by trials against dense grids.
_STEEPER_SHARE, _REACH_SHARE = 0.6, 1.5
ROUGH, SMOOTH, MAIN_LOBE = range(3)


@inner
def is_flat(record: Records) -> bool:
    flat: bool = record.kind == FLAT and record.end_ring == 0
    return flat


@routine
def take_sample(
    sample: Records, beams: BeamSet, beam: int, x_km: float, y_km: float, z_km: float, upward: bool
) -> None:
    """`upward` says whether `unseen_db` is to be a rise or a fall."""
    record, gain_db = beams.records[beam], 0.0
    if record.end_ring:
        u, v = in_view(record, x_km, y_km, z_km)
        face = beams.contours.rings[face_at(beams.contours, record.first_ring, record.end_ring, u, v)]
        gain_db, sample.clear_deg, sample.steeper, sample.reach_deg, sample.bend, sample.flat_deg = (
            survey_face(beams.contours, face, u, v, upward)
        )
    elif record.kind != FLAT:
        sample.r, sample.phi0_deg = off_axis(record, x_km, y_km, z_km)
        gain_db = relative_gain_db(record.kind, sample.r, sample.phi0_deg, record.beamlet_deg)
    sample.beam, sample.gain_db = beam, max(gain_db, record.floor_dbi - record.peak_dbi)


@inner
def smoothness(record: Records, low_db: float, high_db: float, low_r: float, high_r: float) -> int:
    """Of the gain at samples with these extremes: ROUGH unless one gentle formula gives it at them all.

    Samples that are all on the parabola of the MAIN_LOBE can have no other lobe between them.
    """
    if low_db == high_db:
        return SMOOTH
    if record.end_ring or low_db <= record.floor_dbi - record.peak_dbi:
        return ROUGH
    parabola_until, side_lobes_from = LOBE_LIMITS[record.kind, 0], LOBE_LIMITS[record.kind, 1]
    if high_r <= parabola_until:
        return MAIN_LOBE
    return SMOOTH if low_r > side_lobes_from and high_r < 2 * low_r else ROUGH


@inner
def unseen_db(sample: Records, record: Records, radius_deg: float, upward: bool) -> float:
    """The allowance for a cell of this radius that has the sample at a corner."""
    room_db: float = -sample.gain_db if upward else sample.gain_db - record.lowest_db
    if record.end_ring:
        if radius_deg > _REACH_SHARE * sample.reach_deg:
            return room_db
        steeper_db = _STEEPER_SHARE * sample.steeper * max(radius_deg - sample.clear_deg, 0.0)
        allowance_db: float = min(steeper_db + sample.bend * radius_deg**2, room_db)
        return allowance_db
    if record.kind == FLAT or not upward:  # an ellipse has no nulls
        return 0.0
    # r² is a quadratic in the view, so within a cell it is at most this far below its interpolation.
    dip = (radius_deg / min(record.minor_deg, record.major_deg)) ** 2
    nearer = math.sqrt(max(sample.r**2 - dip, 0.0))
    rise_db: float = (
        relative_gain_db(record.kind, nearer, sample.phi0_deg, record.beamlet_deg) - sample.gain_db
    )
    return max(rise_db, 0.0)
