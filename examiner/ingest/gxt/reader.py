"""From the sections of a GXT file to gain diagrams and service areas."""

import math
from collections.abc import Iterator

import numpy as np

from examiner.ingest.gxt.drawings import DOUBT_KEY, Drawing, Kind, Label, ServiceArea, unreadable
from examiner.ingest.gxt.sections import Section, Unreadable, sections_of
from examiner.radio import geometry
from examiner.radio.arrays import Floats
from examiner.radio.view import HORIZON_COSINE
from examiner.register.database import Contour, Diagram

MAX_FILE_BYTES = 64 * 2**20
MAX_SECTIONS = 200_000
MAX_LEVEL_DB = 200.0
# Lines are often cut a little short of the horizon. Seen from the satellite, 15° is 0.3° from the limb.
HORIZON_ELEVATION_RAD = math.radians(15)
HORIZON_STEP_DEG = 1.0
DIRECTIONS = {"E": "down", "R": "up", "": ""}
PARTS = {"coheader": ("b", "c"), "saheader": ("sr",)}

_NEAR_HORIZON_COS = math.cos(
    math.acos(HORIZON_COSINE * math.cos(HORIZON_ELEVATION_RAD)) - HORIZON_ELEVATION_RAD
)


def parse_gxt(data: bytes, name: str) -> list[Drawing]:
    if len(data) > MAX_FILE_BYTES or data.count(b"[") > MAX_SECTIONS:
        limits = f"{MAX_FILE_BYTES >> 20} MB or {MAX_SECTIONS:,} sections"
        return [
            unreadable(name, f"{name}: it is past the limit of {limits}; export fewer diagrams to a file.")
        ]
    sections = sections_of(data)
    if not any(section.kind in ("geomain", *PARTS) for section in sections):
        return [unreadable(name, f"{name}: it has no [COHeader] or [SAHeader]; export it as GXT text.")]
    return [each for main, rest in _split(sections, ("geomain",)) for each in _drawings(name, main, rest)]


def _split(sections: list[Section], kinds: tuple[str, ...]) -> list[tuple[Section, list[Section]]]:
    """Each heading of these kinds with what follows it. A blank heading stands before the first."""
    runs: list[tuple[Section, list[Section]]] = [(Section("", 1, ""), [])]
    for section in sections:
        if section.kind in kinds:
            runs.append((section, []))
        else:
            runs[-1][1].append(section)
    return runs


def _drawings(file: str, main: Section, sections: list[Section]) -> Iterator[Drawing]:
    (_, loose), *diagrams = _split(sections, tuple(PARTS))
    for header, parts in diagrams:
        yield _drawing(file, main, header, parts)
    label = Label()
    try:
        label = Label(main.text("ntc_id"), main.text("sat_name"))
        _check_parts(loose, ())
        if main.number("n_diag", MAX_SECTIONS) > len(diagrams):
            main.check_count("n_diag", len(diagrams), "diagrams")
        if main.name and not diagrams:
            raise main.refusal("no [COHeader] or [SAHeader] follows; export the whole file again.")
    except Unreadable as error:
        yield Drawing(file, main.line, "unknown", label, fault=f"{file}, {error}")


def _drawing(file: str, main: Section, header: Section, parts: list[Section]) -> Drawing:
    """The label is filled in step by step, so that a fault is laid on as few beams as the file allows."""
    kind: Kind = "area" if header.kind == "saheader" else "co-polar"
    label = Label()
    notes: list[str] = []
    try:
        label = Label(main.text("ntc_id"), main.text("sat_name"))
        label = label._replace(beam=header.text("beam_id"), area_no=header.text("area_no"))
        label = label._replace(direction=_choice(header, "emi_rcp", DIRECTIONS))
        if _choice(header, "polar_disc", {"C": "", "X": "X", "": ""}) and kind != "area":
            kind = "cross-polar"
        label = label._replace(sat_lon_deg=_wrapped(main.number("long_nom", 360)))
        _check_parts(parts, PARTS[header.kind])
        area = _service_area(header, parts, label.sat_lon_deg, notes) if kind == "area" else None
        diagram = None if kind == "area" else _diagram(header, parts, label.sat_lon_deg, notes)
    except Unreadable as error:
        return Drawing(file, header.line, kind, label, fault=f"{file}, {error}")
    warnings = tuple(f"{file}, {note}" for note in notes)
    return Drawing(file, header.line, kind, label, diagram, area, warnings=warnings)


def _wrapped(lon_deg: float) -> float:
    return float(geometry.wrap_deg(lon_deg)) if abs(lon_deg) > 180 else lon_deg


def _choice(section: Section, key: str, meanings: dict[str, str]) -> str:
    text = section.text(key)
    if text.upper() not in meanings:
        raise section.refusal(f'{key} is "{text[:40]}"; write {" or ".join(filter(None, meanings))}.')
    return meanings[text.upper()]


def _check_parts(parts: list[Section], allowed: tuple[str, ...]) -> None:
    for part in parts:
        if part.kind in ("b", "c", "sr") and part.kind not in allowed:
            raise part.refusal(f"its [{'SAHeader' if part.kind == 'sr' else 'COHeader'}] is missing; add it.")


def _diagram(header: Section, parts: list[Section], sat_lon_deg: float, notes: list[str]) -> Diagram:
    boresights = tuple(
        (*part.position(), _level_db(part) if part.text("gain") else 0.0)
        for part in parts
        if part.kind == "b"
    )
    contours = [_contour(part, sat_lon_deg, notes) for part in parts if part.kind == "c"]
    header.check_count("n_cont", len(contours), "contours")
    if header.number("n_bore", MAX_SECTIONS) > len(boresights):
        header.check_count("n_bore", len(boresights), "boresights")
    if not contours:
        raise header.refusal("no contour follows; export the diagram with its contours.")
    contours.sort(key=lambda contour: -contour.level_db)
    top, bottom = contours[0], contours[-1]
    if top.level_db > bottom.level_db >= 0 and _surrounds(top, bottom):
        raise header.refusal("the levels rise outward; write them relative to the peak, as -2, -4 and so on.")
    doubt = header.text(DOUBT_KEY)
    if not all(part.text("gain") for part in parts if part.kind == "b"):
        doubt = "a boresight has no gain, and was taken as the peak, at 0 dB; give its level."
    return Diagram(sat_lon_deg, boresights, tuple(contours), doubt=doubt)


def _level_db(part: Section) -> float:
    if math.isnan(level_db := part.number("gain", MAX_LEVEL_DB)):
        raise part.refusal("gain is missing; give the level in dB relative to the peak.")
    return level_db


def _contour(part: Section, sat_lon_deg: float, notes: list[str]) -> Contour:
    lon, lat = part.points()
    if len(lon) < 2:
        raise part.refusal("one point is no line; list the whole contour, or remove it.")
    if _repeats_its_start(lon, lat):
        lon[-1], lat[-1] = lon[0], lat[0]
        return Contour(_level_db(part), lon, lat, closed=True)
    if not _ends_on_horizon(lon, lat, sat_lon_deg):
        _check_whole(part, lon)
        if _nearly_closes(lon, lat):
            return Contour(_level_db(part), np.append(lon, lon[0]), np.append(lat, lat[0]), closed=True)
        if not math.isnan(sat_lon_deg):
            notes.append(str(part.refusal("it is open, but ends short of the horizon; check the line.")))
    return Contour(_level_db(part), lon, lat, closed=False)


def _check_whole(part: Section, lon: Floats) -> None:
    """A line that neither closes nor reaches the horizon may have lost its end with that of the file."""
    stops_in_last_point = not part.ends_its_line and lon[0] == lon[-1]
    if part.is_last and (stops_in_last_point or not part.text("n_point")):
        raise part.refusal(
            "the file ends before this line closes; export the whole file again, or repeat the first point."
        )


def _repeats_its_start(lon: Floats, lat: Floats) -> bool:
    return bool(abs(lat[0] - lat[-1]) < 1e-6 and abs((lon[0] - lon[-1] + 180) % 360 - 180) < 1e-6)


def _ends_on_horizon(lon: Floats, lat: Floats, sat_lon_deg: float) -> bool:
    """By the angle at the Earth's centre between each end and the satellite."""
    return all(
        math.cos(math.radians(lat[end])) * math.cos(math.radians(lon[end] - sat_lon_deg)) < _NEAR_HORIZON_COS
        for end in (0, -1)
    )


def _nearly_closes(lon: Floats, lat: Floats) -> bool:
    """The gap between the ends is no wider than another step of the line would be."""
    sites = geometry.site_km(lon, lat)
    steps_km = geometry.distance_km(sites, np.roll(sites, 1, axis=0))
    return bool(len(lon) > 2 and steps_km[0] <= 1.5 * steps_km[1:].max())


def _surrounds(outer: Contour, inner: Contour) -> bool:
    from examiner.atlas.shapes import enclosed

    if not (outer.closed and inner.closed and min(len(outer.lon_deg), len(inner.lon_deg)) > 3):
        return False
    return bool(enclosed(outer.lon_deg, outer.lat_deg).contains(enclosed(inner.lon_deg, inner.lat_deg)))


def _service_area(header: Section, parts: list[Section], sat_lon_deg: float, notes: list[str]) -> ServiceArea:
    from examiner.atlas.shapes import enclosed, united

    regions = [part for part in parts if part.kind == "sr"]
    header.check_count("n_rgn", len(regions), "regions")
    if not regions:
        raise header.refusal("no region follows; export the service area with its regions.")
    points, shapes = [], []
    for region in regions:
        lon, lat = region.points()
        if not _choice(region, "discrete", {"Y": "Y", "N": "", "": ""}):
            ring = _ring(region, lon, lat, sat_lon_deg, notes)
            if len(ring[0]) > 2 and not (shape := enclosed(*ring)).is_empty:
                shapes.append(shape)
                continue
            notes.append(str(region.refusal("it encloses nothing, so its points are taken one by one.")))
        name = region.text("rgn_name") or region.name
        points += [(f"{name} p{n + 1}", float(lon[n]), float(lat[n])) for n in range(len(lon))]
    return ServiceArea(tuple(points), united(shapes) if shapes else None)


def _ring(
    part: Section, lon: Floats, lat: Floats, sat_lon_deg: float, notes: list[str]
) -> tuple[Floats, Floats]:
    """The border of a region. One that ends on the horizon is closed along it, the shorter way."""
    if _repeats_its_start(lon, lat):
        return lon, lat
    if not _ends_on_horizon(lon, lat, sat_lon_deg):
        _check_whole(part, lon)
        if not _nearly_closes(lon, lat):
            notes.append(str(part.refusal("it is open, and was closed by a straight line; check the area.")))
        return lon, lat
    notes.append(str(part.refusal("it is open, and was closed along the horizon, the shorter way round.")))
    ends = geometry.site_km(lon[[-1, 0]] - sat_lon_deg, lat[[-1, 0]])
    start, stop = np.unwrap(np.arctan2(ends[:, 2], ends[:, 1]))
    bearing = np.linspace(start, stop, 2 + int(np.degrees(abs(stop - start)) / HORIZON_STEP_DEG))
    radius = math.sqrt(1 - HORIZON_COSINE**2)
    horizon_lon = geometry.wrap_deg(
        sat_lon_deg + np.degrees(np.arctan2(radius * np.cos(bearing), HORIZON_COSINE))
    )
    return np.append(lon, horizon_lon), np.append(lat, np.degrees(np.arcsin(radius * np.sin(bearing))))
