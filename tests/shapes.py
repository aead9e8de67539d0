"""Random beams and service areas, awkward on purpose."""

import contourpy
import numpy as np
import shapely

from examiner.atlas.shapes import enclosed
from examiner.radio.geometry import wrap_deg
from examiner.radio.view import LIMB_DEG, to_ground, to_view
from examiner.register.database import Contour, Diagram

LEVELS_DB = (-2.0, -4.0, -6.0, -10.0, -15.0, -20.0, -30.0)


def shaped_diagram(random, sat_lon_deg, lon_deg, lat_deg):
    """The contours of a few beamlets added in phase or against it: lobes, islands, holes and open lines."""
    width_deg = np.exp(random.uniform(np.log(0.5), np.log(4.0)))
    aim = to_view([lon_deg - sat_lon_deg], [lat_deg])[0]
    offsets = random.normal(0, 0.8 * width_deg, (random.integers(1, 9), 2))
    weights = random.uniform(0.3, 1, len(offsets)) * random.choice([1, 1, 1, -0.7, 1j], len(offsets))
    offsets[0], weights[0] = 0, 1.5
    axis = np.linspace(-1, 1, 101) * (np.abs(offsets).max() + 2.5 * width_deg)
    u, v = np.meshgrid(axis, axis)
    squared = (u[..., None] - offsets[:, 0]) ** 2 + (v[..., None] - offsets[:, 1]) ** 2
    gain_db = 20 * np.log10(np.abs(10 ** (-0.6 * squared / width_deg**2) @ weights) + 1e-9)
    u, v = u + aim[0], v + aim[1]
    on_earth = np.hypot(u, v) < LIMB_DEG
    peak = np.where(on_earth, gain_db, -np.inf).argmax()
    tracer = contourpy.contour_generator(u, v, gain_db - gain_db.flat[peak])
    contours = []
    for level_db in LEVELS_DB[: random.integers(2, 8)]:
        for line in tracer.lines(level_db):
            east_deg, north_deg = to_ground(line)
            contours.append(Contour(level_db, wrap_deg(east_deg + sat_lon_deg), north_deg, closed=True))
    east_deg, north_deg = to_ground(np.array([u.flat[peak], v.flat[peak]]))
    boresights = ((float(wrap_deg(east_deg + sat_lon_deg)), float(north_deg), 0.0),)
    return Diagram(sat_lon_deg, boresights if random.random() < 0.8 else (), tuple(contours))


def jagged_diagram(random, sat_lon_deg, lon_deg, lat_deg):
    """Nested polygons with thin fingers and inlets, whose levels lie now far apart and now on a cliff."""
    count = random.choice([5, 12, 40])
    turn = np.linspace(0, 2 * np.pi, count, endpoint=False) + random.uniform(0, 7)
    radius = np.exp(random.uniform(np.log(0.2), np.log(2))) * random.uniform(0.3, 1, count)
    aim, contours = to_view([lon_deg - sat_lon_deg], [lat_deg])[0], []
    for level_db in LEVELS_DB[: random.integers(1, 8)]:
        corners = aim + radius[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
        line = shapely.get_coordinates(shapely.segmentize(shapely.LinearRing(corners), 0.3))
        east_deg, north_deg = to_ground(line)
        contours.append(Contour(level_db, wrap_deg(east_deg + sat_lon_deg), north_deg, closed=True))
        radius = radius + random.choice([0.05, 0.3, 1.5]) * random.uniform(0.5, 1, count)
    return Diagram(sat_lon_deg, ((lon_deg, lat_deg, 0.0),), tuple(contours))


def star(random, lon_deg, lat_deg):
    """A polygon with spikes and inlets, at times with a hole, from 1° to 90° across."""
    count, size_deg = random.choice([3, 5, 12, 60]), np.exp(random.uniform(np.log(0.5), np.log(45)))
    turn = (np.arange(count) + random.uniform(0, 0.4, count)) * 2 * np.pi / count + random.uniform(0, 7)
    ring = size_deg * random.uniform(0.4, 1, count) * np.exp(1j * turn)

    def scaled(share):
        return enclosed(wrap_deg(lon_deg + share * ring.real), np.clip(lat_deg + share * ring.imag, -89, 89))

    return scaled(1.0) - scaled(0.3) if random.random() < 0.2 else scaled(1.0)


def visible_place(random, sat_lon_deg, near=None):
    """Anywhere out to the horizon, or within some degrees of a place."""
    while True:
        lon_deg, lat_deg = sat_lon_deg + random.uniform(-81, 81), random.uniform(-81, 81)
        if near is not None and random.random() < 0.9:
            lon_deg, lat_deg = np.add(near, random.normal(0, random.choice([2, 8, 20]), 2))
        if (
            abs(lat_deg) < 81
            and np.cos(np.radians(lon_deg - sat_lon_deg)) * np.cos(np.radians(lat_deg)) > 0.16
        ):
            return float(wrap_deg(lon_deg)), float(lat_deg)
