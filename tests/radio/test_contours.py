"""Contours are drawn here in the satellite's view, where the expected gains can be read off."""

import numpy as np
import pytest
from pytest import approx

from examiner.network.coverage import lines_of
from examiner.radio.antennas.satellite import FLAT
from examiner.radio.beams import Ellipses, build_beams, co_polar_dbi, cross_polar_dbi, unpinned_faces
from examiner.radio.contours.highest import highest_rings
from examiner.radio.contours.rings import Line, draw
from examiner.radio.geometry import site_km
from examiner.radio.view import LIMB_DEG, to_ground, to_view
from tests.shapes import jagged_diagram, shaped_diagram, visible_place

PEAK_DBI, SAT_LON_DEG = 50.0, 178.0  # so that most contours cross the antimeridian
NO_ELLIPSE = Ellipses(np.array([FLAT]), *np.ones((6, 1)))


def line(level_db, points, closed=False):
    points = np.atleast_1d(points).astype(complex)
    return Line(level_db, *to_ground(np.column_stack([points.real, points.imag])), closed)


def circle(level_db, radius, centre=0j, count=120):
    return line(level_db, centre + radius * np.exp(2j * np.pi * (np.arange(count + 1) % count) / count), True)


def beams_of(lines, cross_lines=None):
    diagrams = [draw(lines)] + ([draw(cross_lines, has_peak=False)] if cross_lines else [])
    return build_beams(
        np.array([SAT_LON_DEG]), np.array([PEAK_DBI]), NO_ELLIPSE, diagrams, 0, 1 if cross_lines else -1
    )


def sites(points):
    _, east_deg, lat_deg, _ = line(0, points)
    return site_km(east_deg + SAT_LON_DEG, lat_deg)


def gains_db(lines, points):
    return co_polar_dbi(beams_of(lines), 0, sites(points)) - PEAK_DBI


def marked(mark, lines, points):
    beams = beams_of(lines)
    faces = unpinned_faces(beams, 0, sites(points))
    return (beams.contours.rings[mark][faces] & (faces >= 0)).tolist()


def highest_db(lines, points):
    contours = beams_of(lines).contours
    rings = highest_rings(draw(lines), contours, 0, len(contours.rings))
    beams = build_beams(np.array([SAT_LON_DEG]), np.array([PEAK_DBI]), NO_ELLIPSE, [rings], 0)
    return co_polar_dbi(beams, 0, sites(points)) - PEAK_DBI


def chord(level_db, at, turn=1):
    return line(level_db, turn * (at + 1j * np.linspace(-1, 1, 30) * np.sqrt(LIMB_DEG**2 - at**2)))


def test_contours_of_a_gaussian_beam_give_back_its_parabola():
    lines = [line(0, 1j), *(circle(level, np.sqrt(-level / 3), 1j, 4001) for level in (-10, -2, -20, -6))]
    radius = np.linspace(0, 2.5, 40)
    assert gains_db(lines, 1j + radius * np.exp(0.7j)) == approx(-3 * radius**2, abs=1e-4)


def test_outside_the_outermost_contour_its_level_is_a_ceiling():
    lines, points = [line(0, 0), circle(-3, 1), circle(-10, 2)], [1.5, 2.01, 8j]
    assert gains_db(lines, points)[1:] == approx(-10)
    assert marked("may_fall", lines, points) == [False, True, True]


@pytest.mark.parametrize("make", [shaped_diagram, jagged_diagram])
def test_exact_on_each_contour_and_within_the_levels_everywhere(make):
    random = np.random.default_rng(4)
    for _ in range(15):
        lines = lines_of(make(random, SAT_LON_DEG, *visible_place(random, SAT_LON_DEG)), SAT_LON_DEG)
        beams = beams_of(lines)
        for level_db, east_deg, lat_deg, _ in lines:
            clear = np.hypot(*to_view(east_deg, lat_deg).T) < LIMB_DEG - 0.1
            on_line = site_km(east_deg[clear] + SAT_LON_DEG, lat_deg[clear])
            assert co_polar_dbi(beams, 0, on_line) - PEAK_DBI == approx(level_db, abs=1e-6)
        anywhere = gains_db(lines, random.uniform(-6, 6, 500) + 1j * random.uniform(-6, 6, 500))
        assert min(each.level_db for each in lines) - 1e-9 <= anywhere.min() <= anywhere.max() <= 0


def test_gain_falls_steadily_between_contours_that_are_not_concentric():
    lines = [line(0, 0.5), circle(-3, 1), circle(-10, 3, -1)]
    for direction in np.exp(1j * np.arange(6)):
        assert (np.diff(gains_db(lines, 0.5 + np.linspace(0, 5, 300) * direction)) <= 1e-9).all()


def test_islands_and_holes():
    lines = [
        line(0, 0),
        circle(-2, 1),
        circle(-4, 4),
        circle(-4, 0.5, 2.5),
        circle(-10, 7),
        circle(-4, 0.4, 5.5),
    ]
    hole, island, between = gains_db(lines, [2.5, 5.5, 4.5])
    assert (hole, island) == (approx(-4), approx(-4))
    assert -10 < between < -4
    assert marked("may_fall", lines, [2.5, 5.5]) == [True, False]


def test_a_null_within_a_beam():
    lines = [line(0, 0), circle(-3, 5), circle(-25, 0.3, 3)]
    assert gains_db(lines, [3, 6]) == approx([-25, -3])


def test_each_boresight_has_its_own_level():
    peaks = np.array([u + 1j * v for u in range(-5, 5) for v in range(-5, 5)])[:93]
    levels_db = -np.linspace(0, 1.5, len(peaks))
    lines = [*map(line, levels_db, peaks), *(circle(-2, 0.3, peak, 12) for peak in peaks), circle(-20, 8)]
    assert gains_db(lines, peaks) == approx(levels_db, abs=1e-6)


def test_a_highest_contour_without_a_boresight_holds_the_peak():
    lines = [circle(-2, 1, -3), circle(-2, 1, 3), circle(-6, 6)]
    assert marked("peak_assumed", lines, [-3, 3.9, 4, 5]) == [True, True, False, False]
    assert gains_db(lines, [-3, 3]) == approx(0, abs=0.01)
    assert not any(ring.assumed for ring in draw([*lines, line(0, -3), line(-1, 3)]))


@pytest.mark.parametrize("turn", np.exp(0.5j * np.pi * np.arange(4)))
@pytest.mark.parametrize("boresight", [True, False])
def test_open_contours_part_the_earth(turn, boresight):
    lines = [chord(-4, 5, turn), chord(-9, 1, turn), *([line(0, 7 * turn)] if boresight else [])]
    high, middle, low = gains_db(lines, turn * np.array([6.9, 3, -5]))
    assert high > -0.1
    assert middle == approx(-(2.5**2))  # midway in depth, from √4 to √9
    assert low == approx(-9)


def test_a_contour_closed_along_the_horizon_leaves_no_strip_outside():
    lines = [line(0, 8), circle(-3, 2, 8, 24), circle(-20, 4, 8, 24)]
    assert gains_db(lines, 0.99999 * LIMB_DEG * np.exp(1j * np.linspace(-0.1, 0.1, 9))).min() > -3


def test_repeated_and_overlapping_contours_of_one_level_leave_no_hole():
    lines = [line(0, 0), circle(-3, 1, -0.5), circle(-3, 1, 0.5), circle(-10, 4), circle(-10, 4)]
    assert gains_db(lines, [0.25j])[0] > -1
    assert -10 < gains_db(lines, [3])[0] < -3


def test_cross_polar_contours_never_exceed_the_co_polar_ones():
    beams = beams_of([line(0, 0), circle(-40, 3)], [circle(-30, 1), circle(-35, 2)])
    assert cross_polar_dbi(beams, 0, sites([0, 5])) - PEAK_DBI == approx([-30, -40])


MAIN_LOBE = [line(0, -4), circle(-3, 1, -4), circle(-8, 2, -4), circle(-15, 3, -4)]


@pytest.mark.parametrize(
    ("lines", "points", "expected_db"),
    [
        ([*MAIN_LOBE, circle(-15, 2, 4)], [4, 5.9, 6, 7], [-8, -8, -15, -15]),
        ([*MAIN_LOBE, circle(-15, 2, 4), circle(-8, 1, 4)], [4, 4.9, 5], [-3, -3, -8]),
        ([*MAIN_LOBE, circle(-15, 2, 4), circle(-15, 1, 4)], [4, 5.5], [-15, -8]),
        ([*MAIN_LOBE, circle(-15, 0.01, 4)], [4], [-8]),
        ([*MAIN_LOBE, circle(-15, 2, 4), line(-12, 4)], [4], [-12]),
        ([*MAIN_LOBE, chord(-15, 5)], [3, 7], [-15, -8]),
        (MAIN_LOBE[1:], [-4, -3.1, -3], [0, 0, -3]),
        ([*MAIN_LOBE[:2], circle(-3, 1, 4)], [4.9, -3.5, 0], [0, -0.75, -3]),
        ([chord(-4, 5)], [7, -7], [0, 0]),
    ],
    ids=["island", "two levels", "atoll", "speck", "pinned", "open", "no peak", "two spots", "either side"],
)
def test_the_highest_gain_is_the_next_filed_level(lines, points, expected_db):
    assert highest_db(lines, points) == approx(expected_db, abs=1e-3)


def test_nested_contours_and_nulls_leave_nothing_to_rise():
    for lines in (MAIN_LOBE, [line(0, 0), circle(-3, 5), circle(-25, 0.3, 3)]):
        assert not beams_of(lines).contours.rings["may_rise"].any()


def test_the_gain_may_fall_in_an_islands_hole_and_between_spots_of_unlike_levels():
    assert marked("may_fall", [*MAIN_LOBE, circle(-15, 2, 4), circle(-15, 1, 4)], [4, 5.5]) == [True, False]
    assert marked("may_fall", [*MAIN_LOBE, line(0, 4), circle(-3, 1, 4)], [4.5, 7]) == [False, True]


def test_the_highest_gain_is_never_less_than_the_plain_one_nor_above_the_peak():
    random = np.random.default_rng(5)
    for _ in range(15):
        diagram = shaped_diagram(random, SAT_LON_DEG, *visible_place(random, SAT_LON_DEG))
        lines, points = lines_of(diagram, SAT_LON_DEG), random.uniform(-6, 6, (2000, 2)) @ [1, 1j]
        most_db = highest_db(lines, points)
        assert (gains_db(lines, points) - 1e-9 <= most_db).all()
        assert most_db.max() <= 0


def test_a_weak_boresight_beyond_the_contours_is_no_floor():
    assert marked("may_fall", [*MAIN_LOBE, line(-18, 4)], [-4.5, 1, 7]) == [False, True, True]


def test_a_lower_ring_beside_the_outermost_contour_may_be_a_side_lobe_and_is_no_floor():
    lines = [*MAIN_LOBE, circle(-20, 1, 4)]
    assert marked("may_fall", lines, [-4.5, 4, 7j]) == [False, True, True]
    assert highest_db(lines, [4]) == approx([-15])


def test_the_gap_to_a_higher_contour_is_found_beyond_lower_ones():
    lines = [line(0, -4), circle(-2, 0.5, -4), circle(-4, 3, -4 + 2j), circle(-2, 0.5, 1), circle(-20, 7.9)]
    rings = beams_of([*lines, circle(-10, 0.3, 2.5), circle(-15, 0.5, 2.5)]).contours.rings
    (island,) = rings[np.isclose(rings["depth"] ** 2, 10)]
    assert (island["gap_up"], island["gap_down"]) == approx((0.7, 0.2), abs=0.01)
    assert (island["slope_up"], island["slope_down"]) == approx((8 / 0.7, 5 / 0.2), rel=0.02)


def test_among_many_islands_the_gain_follows_the_nearest():
    centres = (np.arange(-3, 4)[:, None] + 1j * np.arange(-3, 4)).ravel()
    places = np.random.default_rng(0).uniform(-4.5, 4.5, (300, 2)) @ [1, 1j]
    to_island, to_edge = np.abs(places[:, None] - centres).min(axis=1) - 0.2, 7 - np.abs(places)
    depth = (2 * to_edge + 4 * to_island) / (to_edge + to_island)
    found_db = gains_db([circle(-16, 7, count=720), *(circle(-4, 0.2, at) for at in centres)], places)
    assert found_db[to_island > 0] == approx(-(depth[to_island > 0] ** 2), abs=0.01)
