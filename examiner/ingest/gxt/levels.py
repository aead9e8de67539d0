"""A diagram's levels made relative to the beam's peak. Files give them so, or as gain, e.i.r.p. or G/T."""

import math
from dataclasses import replace

from examiner.ingest.gxt.drawings import Drawing
from examiner.register.database import Diagram

_ROUNDING_DB = 0.1
_SAME_GAIN_DB = 1.0
_WIDEST_FIRST_STEP_DB = 10.0  # from the peak to the highest contour
_HIGHEST_G_OVER_T_DB_K = 20.0  # of a beam that has a contour at 0 dB/K or less


def under_peak(drawing: Drawing, gain_dbi: float, co_polar: Drawing | None = None) -> Drawing:
    """For a beam of this gain. A cross-polar diagram comes with the co-polar one, already under its peak."""
    if (diagram := drawing.diagram) is None:
        return drawing
    top_db = diagram.contours[0].level_db
    bore_db = max((level_db for *_, level_db in diagram.boresights), default=None)
    if diagram.doubt and max(top_db, bore_db or 0) <= 0:  # as `convert` writes it
        return drawing
    if co_polar is not None:
        peak_db = co_polar.peak_db
        if top_db > 0:
            return (
                _lowered(drawing, diagram, peak_db)
                if top_db <= peak_db
                else _as_gains(drawing, diagram, gain_dbi)
            )
        if peak_db and peak_db <= _HIGHEST_G_OVER_T_DB_K:
            return _lowered(drawing, diagram, peak_db)
        # A cross-polar peak in dBi says nothing about its distance from the co-polar one.
        return replace(drawing, diagram=replace(diagram, boresights=())) if (bore_db or 0) > 0 else drawing
    if top_db > 0 and (bore_db or 0) <= 0:
        read = _as_gains(drawing, diagram, gain_dbi)
        return (
            read.doubted(f"a boresight of {bore_db:g} dB stands among gains; correct it.")
            if bore_db
            else read
        )
    if not bore_db:
        return drawing
    levels = f"the highest boresight is at {bore_db:g} dB and the highest contour at {top_db:g} dB"
    if bore_db < top_db - _ROUNDING_DB:
        read = _lowered(drawing, diagram, max(top_db, 0.0))
        return read.doubted(f"{levels}, so the peak is unknown; add its boresight.")
    if bore_db > 0 >= top_db and (
        abs(bore_db - gain_dbi) <= _SAME_GAIN_DB or bore_db - top_db > _HIGHEST_G_OVER_T_DB_K
    ):
        return replace(drawing, diagram=replace(diagram, boresights=_boresights(diagram, bore_db, 0.0)))
    read = _lowered(drawing, diagram, max(bore_db, top_db))
    if top_db > 0 or abs(bore_db) <= _ROUNDING_DB:
        return read
    if bore_db < 0 or top_db == 0:
        return read.warned(f"{levels}; that boresight was taken as the peak, as on a diagram of G/T.")
    return read.doubted(
        f"{levels}. The levels were taken as G/T, but may be relative to the peak; write them so, under a "
        "boresight of 0 dB."
    )


def _as_gains(drawing: Drawing, diagram: Diagram, gain_dbi: float) -> Drawing:
    """Positive levels with no peak to refer them to."""
    top_db = diagram.contours[0].level_db
    too_low = drawing.kind == "co-polar" and top_db < gain_dbi - _WIDEST_FIRST_STEP_DB
    if too_low or not top_db <= gain_dbi + _ROUNDING_DB:
        return drawing.refused(
            f"levels of up to {top_db:g} dB are neither relative to the peak nor gains of a {gain_dbi:g} dBi "
            "beam; write them relative to the peak, as -2, -4 and so on."
        )
    peak_db = max(gain_dbi, top_db)
    warning = f"the levels are positive, and were taken as dBi under a peak of {peak_db:g}."
    return _lowered(drawing, diagram, peak_db).warned(warning)


def _lowered(drawing: Drawing, diagram: Diagram, peak_db: float) -> Drawing:
    contours = tuple(replace(each, level_db=_below(each.level_db, peak_db)) for each in diagram.contours)
    # Boresights of 0 dB or less are relative already, unless the diagram may be one of G/T.
    bore_db = max((level_db for *_, level_db in diagram.boresights), default=0.0)
    is_relative = (
        diagram.contours[-1].level_db > _WIDEST_FIRST_STEP_DB or bore_db <= 0 < diagram.contours[0].level_db
    )
    boresights = _boresights(diagram, peak_db, 0.0 if is_relative else -math.inf)
    return replace(
        drawing, diagram=replace(diagram, boresights=boresights, contours=contours), peak_db=peak_db
    )


def _boresights(
    diagram: Diagram, peak_db: float, relative_up_to_db: float
) -> tuple[tuple[float, float, float], ...]:
    return tuple(
        (lon_deg, lat_deg, level_db if level_db <= relative_up_to_db else _below(level_db, peak_db))
        for lon_deg, lat_deg, level_db in diagram.boresights
    )


def _below(level_db: float, peak_db: float) -> float:
    return min(0.0, round(level_db - peak_db, 6))
