"""The files are invented, and each expected value can be read off its text."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from examiner.atlas.symbols import Atlas
from examiner.ingest.gxt import (
    Label,
    ServiceArea,
    area_text,
    diagram_text,
    parse_gxt,
    reader,
    sections,
)
from examiner.ingest.gxt.levels import under_peak
from examiner.rules.book import load_rulebook
from examiner.rules.geography import Geography
from tests.ingest.gxt.texts import area, contours, main, square
from tests.support import reference

PLAIN = main() + contours([(-2, square(2)), (-10, square(6))])
HORIZON_DEG = math.degrees(math.acos(6378.137 / 42164))


def read(text):
    return parse_gxt(text if isinstance(text, bytes) else text.encode(), "b.gxt")


def one(text):
    (drawing,) = read(text)
    assert drawing.fault == ""
    return drawing


def levels(drawing):
    return [contour.level_db for contour in drawing.diagram.contours]


def test_a_real_contour_file():
    (drawing,) = read(reference("data/gxt/ECHO-EX_GBLD_contour.gxt").read_bytes())
    (contour,) = drawing.diagram.contours
    assert drawing.label == Label("1", "ECHO-EX", -76, "GBLD", "down", "")
    assert (contour.level_db, contour.closed, len(contour.lon_deg)) == (-2, True, 37)
    assert (contour.lon_deg[1], contour.lat_deg[1]) == (-42.201, 35.694)


def test_a_real_service_area():
    (drawing,) = read(reference("data/gxt/CAN-BSS7_SB5_service_area.gxt").read_bytes())
    assert drawing.label == Label("105555004", "CAN-BSS7 MOD", -129, "SB5", "down", "1")
    assert drawing.area.outline.contains(shapely.Point(-117.4, 47.7)) and not drawing.warnings


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.upper(),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("=", " = ").replace(";", " ; ").replace("\n", " \n\n  "),
        PLAIN.replace(".", ",").replace("=-", "=−"),
        PLAIN.replace("\np3=", "\n; a remark\np3=") + "\x1a",
        PLAIN.replace("n_point=5\n", "").replace("n_cont=2\n", ""),
        PLAIN.replace("p2=12.0;-2.0\np3=12.0;2.0", "p3=12.0;2.0\np2=12.0;-2.0"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        main() + contours([(-10, square(6)), (-2, square(2))]),
        main() + contours([(-2, square(2)[:-1]), (-10, square(6))]),
        main() + contours([(-2, square(2)), (-10, square(6))], boresights=[(35.5, 10, 0)]),
        main() + contours([(33.5, square(2)), (25.5, square(6))], boresights=[(35.5, 10, 0)]),
        main() + contours([(3, square(2)), (-5, square(6))], boresights=[(5, 10, 0)]),
    ],
    ids=lambda _: "",
)
def test_another_spelling_gives_the_same_diagram(data):
    drawing = under_peak(one(data), 35)
    assert not drawing.warnings and not drawing.diagram.doubt
    assert levels(drawing) == [-2, -10] and drawing.diagram.boresights == ((10, 0, 0),)
    inner = drawing.diagram.contours[0]
    assert inner.closed and list(zip(inner.lon_deg, inner.lat_deg, strict=True)) == square(2)


def test_levels_in_dbi_with_no_peak_are_referred_to_the_beam():
    drawing = one(main() + contours([(33, square(2)), (25, square(6))], boresights=[]))
    assert levels(under_peak(drawing, 35)) == [-2, -10] and under_peak(drawing, 35).warnings
    for gain_dbi in (30, 50, math.nan):  # an e.i.r.p., a G/T, and a beam with no gain
        assert "neither relative to the peak nor" in under_peak(drawing, gain_dbi).fault


def test_a_cross_polar_diagram_in_dbi_is_referred_to_the_co_polar_peak():
    crossed = one(main() + contours([(3, square(2))], boresights=[(5, 10, 0)], polar_disc="X"))
    drawing = under_peak(crossed, 35, one(PLAIN))
    assert (drawing.kind, levels(drawing), drawing.diagram.boresights) == (
        "cross-polar",
        [-32],
        ((10, 0, -30),),
    )


@pytest.mark.parametrize(
    ("boresights_db", "levels_db", "expected_db", "said"),
    [
        ([-3.5], [-4, -7], [0, -0.5, -3.5], "warning"),
        ([-3.5, -5], [-6, -7], [0, -1.5, -2.5, -3.5], "warning"),
        ([-0.02], [-2, -4], [0, -1.98, -3.98], ""),
        ([3, -1], [2, -2], [0, -4, -1, -5], ""),
        ([1.5], [0, -2], [0, -1.5, -3.5], "warning"),
        ([18.5], [-1, -2], [0, -1, -2], ""),
        ([52], [-1, -2], [0, -1, -2], ""),
        ([0], [17, 15], [0, -1, -3], "warning"),
        ([1.5], [-1, -2], [0, -2.5, -3.5], "doubt"),
        ([-5], [-2, -8], [-5, -2, -8], "doubt"),
        ([40], [44, 42], [-4, 0, -2], "doubt"),
    ],
)
def test_the_peak_of_an_18_dbi_beam(boresights_db, levels_db, expected_db, said):
    lines = list(zip(levels_db, (square(2), square(6)), strict=True))
    drawing = under_peak(one(main() + contours(lines, [(db, 10, 0) for db in boresights_db])), 18)
    assert [db for *_, db in drawing.diagram.boresights] + levels(drawing) == expected_db
    assert said == ("doubt" if drawing.diagram.doubt else "warning" if drawing.warnings else "")
    again = under_peak(one(diagram_text(drawing.diagram, Label())), 18)
    assert (
        diagram_text(again.diagram, Label()) == diagram_text(drawing.diagram, Label()) and not again.warnings
    )


@pytest.mark.parametrize(("peak_db", "cross_db"), [(-4, -34), (8, -22), (55, 25), (36, -30)])
def test_a_cross_polar_diagram_has_the_unit_of_the_co_polar_one(peak_db, cross_db):
    co_polar = under_peak(one(main() + contours([(peak_db - 2, square(2))], [(peak_db, 10, 0)])), 36)
    crossed = one(main() + contours([(cross_db, square(2))], [], polar_disc="X"))
    assert levels(under_peak(crossed, 36, co_polar)) == [-30]


def test_many_boresights_islands_and_long_contours():
    turn = np.radians(np.arange(6001) * 0.06)
    circle = list(zip((10 + 30 * np.cos(turn)).round(4), (30 * np.sin(turn)).round(4), strict=True))
    lines = [(-2, square(1)), (-20, circle), (-2, square(1, lon=20))]
    diagram = one(main() + contours(lines, boresights=[(0, n / 10, 0) for n in range(93)])).diagram
    assert [(each.level_db, len(each.lon_deg)) for each in diagram.contours] == [
        (-2, 5),
        (-2, 5),
        (-20, 6001),
    ]
    assert len(diagram.boresights) == 93


def test_a_contour_that_ends_on_the_horizon_stays_open():
    line = [(10 + HORIZON_DEG, 0), (60, 30), (10, HORIZON_DEG)]
    drawing = one(main() + contours([(-4, line)]))
    assert not drawing.diagram.contours[0].closed and not drawing.warnings


@pytest.mark.parametrize(("reach_deg", "closed"), [(66.5, True), (66.7, False)])
def test_the_horizon_begins_at_15_degrees_of_elevation(
    reach_deg, closed
):  # 66.6° from the sub-satellite point
    line = [(10 + reach_deg, 0), (10, 0), (10, reach_deg)]
    assert one(main() + contours([(-4, line)])).diagram.contours[0].closed == closed


def test_sections_recur_in_a_file_of_several_drawings():
    text = main(n_diag=2) + contours([(-2, square(2))]) + area([square(3)], emi_rcp="R", area_no=2)
    found = read(text + main(sat_name="OTHER") + contours([(-3, square(2))], beam_id="K"))
    assert [(each.kind, each.label.sat_name, *each.label[3:]) for each in found] == [
        ("co-polar", "SAT", "C", "down", ""),
        ("area", "SAT", "C", "up", "2"),
        ("co-polar", "OTHER", "K", "down", ""),
    ]


@pytest.mark.parametrize("east", [-175.0, 185.0])
def test_an_area_across_the_antimeridian(east):
    ring = [(175, 0), (east, 0), (east, 10), (175, 10), (175, 0)]
    outline = one(main(long_nom=170) + area([ring])).area.outline
    assert sorted(part.bounds for part in outline.geoms) == [(-180, 0, -175, 10), (175, 0, 180, 10)]


def test_the_whole_world_as_a_rectangle():
    ring = [(-180, -90), (180, -90), (180, 90), (-180, 90), (-180, -90)]
    assert one(main() + area([ring])).area.outline.area == 360 * 180


def test_an_open_region_is_closed_along_the_horizon():
    reach = math.degrees(math.acos(6378.137 / 42164 / math.cos(math.radians(40))))
    drawing = one(main() + area([[(10 + lon, 40) for lon in np.linspace(-reach, reach, 30).tolist()]]))
    assert drawing.area.outline.bounds == pytest.approx((10 - reach, 40, 10 + reach, HORIZON_DEG), abs=0.02)
    assert "along the horizon" in drawing.warnings[0]


def test_regions_and_separate_points_add_up():
    found = one(main() + area([square(2), square(2, lon=12)], discrete=[[(1, 2), (3, 4)]])).area
    assert found.outline.area == 6 * 4
    assert found.points == (("R3 p1", 1, 2), ("R3 p2", 3, 4))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("p2=12.0;-2.0", "p2=12.0;abc"), 'b.gxt, line 15, [C1]: p2 is "12.0;abc"'),
        (PLAIN.replace("p2=12.0;-2.0", "p2=12.0;95"), 'p2 is "12.0;95"'),
        (PLAIN.replace("p2=12.0;-2.0", "p2=nan;0"), 'p2 is "nan;0"'),
        (PLAIN.replace("p2=12.0;-2.0\n", ""), "p3 stands where p2 is due"),
        (PLAIN[: PLAIN.rindex("p4")], 'n_point is "5", but 3 points follow'),
        (PLAIN[: PLAIN.index("[C2]")], 'n_cont is "2", but 1 contours follow'),
        (PLAIN.replace("gain=-10\n", ""), "gain is missing"),
        (PLAIN.replace("gain=-10\n", "gain=-10\ngain=-4\n"), "given twice"),
        (PLAIN.replace("emi_rcp=E", "emi_rcp=T"), 'emi_rcp is "T"; write E or R'),
        (main() + contours([(2, square(2)), (10, square(6))]), "rise outward"),
        (PLAIN[: PLAIN.rindex("p4")].replace("n_point=5\n", ""), "ends before this line closes"),
        (main() + contours([(-2, square(2, lat=25))])[:-2], "ends before this line closes"),
        (main() + contours([]), "no contour follows"),
    ],
    ids=lambda _: "",
)
def test_a_fault_names_its_place_and_keeps_the_label(text, words):
    (drawing,) = read(text)
    assert words in drawing.fault and drawing.diagram is None and drawing.label.beam == "C"


def test_a_file_that_ends_between_diagrams_is_noticed():
    assert 'n_diag is "2", but 1 diagrams follow' in read(PLAIN.replace("n_diag=1", "n_diag=2"))[1].fault


def test_a_boresight_that_has_lost_its_gain_is_a_doubt():
    assert "has no gain" in under_peak(one(PLAIN.replace("gain=0\n", "")), 35).diagram.doubt


def test_limits(monkeypatch):
    too_long = PLAIN + "p6=0;0\n" * (sections.MAX_POINTS + 1)
    assert "limit of 200,000 points" in read(too_long)[0].fault
    monkeypatch.setattr(reader, "MAX_FILE_BYTES", 100)
    assert "past the limit" in read(PLAIN)[0].fault


def test_a_written_diagram_reads_back():
    lines = [(-2.25, square(1 / 3)), (-4, [(10 + HORIZON_DEG, 0), (60, 30), (10, HORIZON_DEG)])]
    drawing = one(main() + contours(lines))
    again = one(diagram_text(drawing.diagram, drawing.label))
    assert again.label == drawing.label
    for contour, (level_db, line) in zip(again.diagram.contours, lines, strict=True):
        assert (contour.level_db, list(zip(contour.lon_deg, contour.lat_deg, strict=True))) == (
            level_db,
            line,
        )


@pytest.mark.parametrize("symbol", ["XAA", "XR2", "AFS", "FJI", "ATA"])
def test_a_written_area_reads_back_with_its_holes(symbol):
    outline = Atlas(load_rulebook().section(Geography)).outline_of(symbol)
    again = one(area_text(ServiceArea((("P", 1.5, 2.5),), outline), Label())).area
    assert (again.outline ^ outline).area < 1e-9 and again.points[0][1:] == (1.5, 2.5)


SAMPLE = (main(n_diag=2) + contours([(-2, square(2)), (-10, square(6))]) + area([square(3)])).splitlines()
NUMBERS = st.one_of(
    st.sampled_from([0, 90, -90, 180, -180, 360, 91.3, -71.3]), st.floats(-400, 400), st.floats()
)
VALUES = st.one_of(st.text(max_size=8), NUMBERS.map(str), st.builds("{};{}".format, NUMBERS, NUMBERS))
EDITS = st.tuples(
    st.integers(0, len(SAMPLE) - 1), st.one_of(st.none(), st.sampled_from(SAMPLE), st.tuples(VALUES))
)


def assert_result_or_fault(drawings):
    assert drawings
    for drawing in drawings:
        assert [bool(drawing.fault), drawing.diagram is not None, drawing.area is not None].count(True) == 1
        for contour in drawing.diagram.contours if drawing.diagram else ():
            assert np.abs(contour.lon_deg).max() <= 180 and np.abs(contour.lat_deg).max() <= 90
        if diagram := under_peak(drawing, 35).diagram:
            assert max(contour.level_db for contour in diagram.contours) <= 0
            assert all(level_db <= 0 for *_, level_db in diagram.boresights)
        if drawing.area and (outline := drawing.area.outline) is not None:
            assert outline.is_valid and shapely.box(-180, -90, 180, 90).covers(outline)


@settings(max_examples=400)
@given(st.lists(EDITS, max_size=5))
def test_any_edit_gives_a_result_or_a_fault(edits):
    lines = list(SAMPLE)
    for index, edit in edits:
        lines[index] = f"{lines[index].split('=')[0]}={edit[0]}" if isinstance(edit, tuple) else edit or ""
    assert_result_or_fault(read("\n".join(lines)))


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(-12, 12), st.integers(-6, 6)), min_size=1, max_size=9))
def test_any_ring_gives_a_valid_area(corners):
    assert_result_or_fault([one(main() + area([[(15 * lon, 15 * lat) for lon, lat in corners]]))])


@given(st.binary(max_size=200))
def test_any_bytes_give_a_fault(data):
    assert read(data)[0].fault.startswith("b.gxt")
