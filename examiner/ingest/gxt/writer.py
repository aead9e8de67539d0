"""GXT text that reads back as the same diagram or area."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from examiner.ingest.gxt.drawings import DOUBT_KEY, Label, ServiceArea
from examiner.radio.arrays import Floats
from examiner.register.database import Diagram

if TYPE_CHECKING:
    from shapely import Polygon
    from shapely.geometry.base import BaseGeometry

EMI_RCP = {"down": "E", "up": "R", "": ""}


def diagram_text(diagram: Diagram, label: Label) -> str:
    polarizations = {"C": diagram} | ({"X": diagram.cross_polar} if diagram.cross_polar else {})
    text = _opening(label._replace(sat_lon_deg=diagram.sat_lon_deg), len(polarizations))
    for letter, each in polarizations.items():
        counts = {"n_bore": len(each.boresights), "n_cont": len(each.contours)}
        doubt = {DOUBT_KEY: each.doubt} if each.doubt else {}
        text += _section("COHeader", **_beam(label), polar_disc=letter, **counts, **doubt)
        for number, (lon_deg, lat_deg, level_db) in enumerate(each.boresights, 1):
            text += _section(f"B{number}", gain=level_db, p=f"{lon_deg};{lat_deg}")
        for number, contour in enumerate(each.contours, 1):
            points = _points(np.column_stack([contour.lon_deg, contour.lat_deg]))
            text += _section(f"C{number}", gain=contour.level_db, **points)
    return text


def area_text(area: ServiceArea, label: Label) -> str:
    regions = [("N", ring) for ring in _rings(area.outline)] if area.outline is not None else []
    if area.points:
        regions.append(("Y", np.array([point[1:] for point in area.points])))
    text = _opening(label, 1) + _section(
        "SAHeader", **_beam(label), area_no=label.area_no, n_rgn=len(regions)
    )
    for number, (discrete, points) in enumerate(regions, 1):
        text += _section(f"SR{number}", rgn_name=f"SR{number}", discrete=discrete, **_points(points))
    return text


def _rings(outline: "BaseGeometry") -> Iterator[Floats]:
    """No edge is so long that it could be read the other way round the Earth."""
    from examiner.atlas.shapes import polygons_of

    for polygon in polygons_of(outline):
        for piece in _without_holes(polygon):
            yield np.array(piece.segmentize(120).exterior.coords)


def _without_holes(polygon: "Polygon") -> list["Polygon"]:
    """GXT regions add up, so a polygon is cut into strips through its holes."""
    import shapely

    from examiner.atlas.shapes import polygons_of

    if not polygon.interiors:
        return [polygon]
    cuts_deg = sorted({-180.0, 180.0, *(ring.centroid.x for ring in polygon.interiors)})
    strips = (shapely.box(west, -90, east, 90) for west, east in pairwise(cuts_deg))
    return [piece for strip in strips for piece in polygons_of(polygon & strip)]


def _opening(label: Label, count: int) -> str:
    long_nom = "" if math.isnan(label.sat_lon_deg) else label.sat_lon_deg
    main = _section("GeoMain", ntc_id=label.ntc_id, sat_name=label.sat_name, long_nom=long_nom, n_diag=count)
    return _section("FormatInfo", format_ver=1) + main


def _beam(label: Label) -> dict[str, object]:
    return {"beam_id": label.beam, "emi_rcp": EMI_RCP[label.direction]}


def _points(points: Floats) -> dict[str, object]:
    listed = {f"p{number}": f"{lon};{lat}" for number, (lon, lat) in enumerate(points.tolist(), 1)}
    return {"n_point": len(points), **listed}


def _section(name: str, **values: object) -> str:
    return f"[{name}]\n" + "".join(f"{key}={' '.join(str(value).split())}\n" for key, value in values.items())
