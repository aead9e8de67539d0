"""Which beam and which groups a drawing goes to. The level of its one contour tells a diagram."""

import pandas as pd
import pytest

import examiner
from examiner.ingest.load import load_database
from tests.builders import content
from tests.ingest.gxt.texts import area, contours, main, square
from tests.ingest.sns.exports import write_csv, write_sqlite
from tests.ingest.sns.filing import frames, messages
from tests.support import cli, reference

ALPHA, BETA = {"ntc_id": 11, "sat_name": "ALPHA"}, {"ntc_id": 12, "sat_name": "BÊTA", "long_nom": 12.5}


def gain(level_db, **labels):
    return contours([(level_db, square(5))], **labels)


def put(folder, **files):
    folder.mkdir(exist_ok=True, parents=True)
    for name, text in files.items():
        (folder / f"{name}.gxt").write_text(text, encoding="utf-8")
    return folder


def with_drawings(tmp_path, edits=(), **files):
    return load_database(
        [write_csv(tmp_path / "export", frames(**dict(edits))), put(tmp_path / "beams", **files)]
    )


def levels(database):
    """Of ALPHA's downlink, ALPHA's uplink and BÊTA's downlink."""
    diagrams = [database.diagrams.get(key) for key in database.beams["contours"]]
    return [diagram and diagram.contours[0].level_db for diagram in diagrams]


def widths_deg(database):
    outlines = [database.outlines.get(index) for index in database.groups["area_index"]]
    return [outline and outline.bounds[2] - outline.bounds[0] for outline in outlines]


def native(tmp_path, contours="", area="", **beam):
    group = {"group_id": [1]}
    on_beam = {"network": ["SAT"], "beam": "C", "direction": beam.pop("direction", "down")}
    tables = {
        "networks": {"network": ["SAT"], "longitude_deg": 10},
        "beams": on_beam | {"gain_dbi": 30, "contours": contours} | beam,
        "groups": group | on_beam | {"bandwidth_mhz": 36, "area": area},
        "assignments": group | {"frequency_mhz": 3720},
        "emissions": group | {"designator": "36M0G7W", "power_dbw": 10},
        "stations": group | {"station": "ES", "gain_dbi": 40, "pattern": "AP8"},
    }
    return load_database([write_csv(tmp_path, {name: pd.DataFrame(each) for name, each in tables.items()})])


@pytest.mark.parametrize(
    "labels",
    [
        ALPHA,
        ALPHA | {"sat_name": "renamed"},
        {"ntc_id": 1, "sat_name": " alpha"},
        {"ntc_id": "", "sat_name": "ALPHA (11)"},
    ],
)
def test_a_loose_diagram_attaches_by_id_or_name(tmp_path, labels):
    found = with_drawings(tmp_path, a=main(**labels) + gain(-3))
    assert levels(found) == [-3, None, None] and found.problems == ()
    assert str((tmp_path / "beams" / "a.gxt").resolve()) in found.input_hashes


def test_a_file_beside_a_database_or_named_alone(tmp_path):
    path = write_sqlite(put(tmp_path, a=main(**ALPHA) + gain(-3)) / "filing.sqlite", frames())
    other = put(tmp_path / "elsewhere", b=main(**BETA) + gain(-4)) / "b.gxt"
    assert levels(load_database([other, path])) == [-3, None, -4]
    (other.parent / "Thumbs.db").write_bytes(b"not SQLite")
    assert levels(load_database([path, other.parent])) == [-3, None, -4]
    assert cli("check", other).status == 2


def test_cross_polar_and_absolute_levels_join_the_beam(tmp_path):
    found = with_drawings(
        tmp_path, co=main(**ALPHA) + gain(25.3, boresights=[]), x=main(**ALPHA) + gain(-30, polar_disc="X")
    )
    (diagram,) = found.diagrams.values()
    assert (diagram.contours[0].level_db, diagram.cross_polar.contours[0].level_db) == (-2, -30)
    assert "taken as dBi" in messages(found, "warning")[0]


def test_areas_go_by_area_no_and_replace_symbols(tmp_path):
    edits = {"grp": ("3,12,E,C,36000,,1", "3,11,E,C,36000,,2"), "srv_area": "grp_id,ctry\n1,???"}
    text = main(**ALPHA, n_diag=2) + area([square(1)]) + area([square(2)], discrete=[[(1, 2)]], area_no="02")
    found = with_drawings(tmp_path, edits, a=text)
    assert widths_deg(found) == [2, None, 4] and found.problems == ()
    assert found.points[["area_index", "lon_deg"]].to_numpy().tolist() == [[found.groups["area_index"][2], 1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (main(ntc_id=99, sat_name="GAMMA") + gain(-3), 'no beam fits ntc_id "99"'),
        (main(**ALPHA) + gain(-3, emi_rcp="R"), 'emi_rcp "R"'),
        (main(**ALPHA) + area([square(1)], area_no=5), "another area_no"),
        (main(**ALPHA) + gain(-30, polar_disc="X"), "no co-polar diagram"),
    ],
    ids=lambda _: "",
)
def test_a_drawing_that_attaches_to_nothing_is_a_warning(tmp_path, text, words):
    found = with_drawings(tmp_path, a=text)
    (problem,) = found.problems
    assert problem.severity == "warning" and words in problem.message and not found.diagrams


def test_unsubmitted_files_share_ntc_id_1(tmp_path):
    def filing(name):
        tables = {
            key: frame.replace({"ntc_id": {11: 1}}) for key, frame in frames(geo=("ALPHA", name)).items()
        }
        return write_csv(tmp_path / name, tables)

    sources = [filing("ONE"), filing("TWO")]

    def shaped(folder, sat_name):
        found = load_database([*sources, put(folder, a=main(sat_name=sat_name) + gain(-3))])
        (folder / "a.gxt").unlink()
        return found.beams["network"][found.beams["contours"] != ""].tolist(), messages(found, "error")

    assert shaped(tmp_path / "beams", "TWO") == (["TWO (1)"], [])
    assert shaped(tmp_path / "beams", "THREE") == ([], [])
    shapes, errors = shaped(tmp_path / "beams", "")
    assert shapes == [] and len(errors) == 2 and "it fits 2 beams" in errors[0]
    put(sources[0], a=main(sat_name="") + gain(-3))
    assert levels(load_database(sources)) == [None, -3, None, None, None]


def test_rival_drawings_are_a_fault_unless_they_agree(tmp_path):
    first = main(**ALPHA) + gain(-3)
    assert with_drawings(tmp_path, a=first, b=first.upper()).problems == ()
    found = with_drawings(tmp_path, b=main(**ALPHA) + gain(-4))
    assert "beams/a.gxt, line 6 and beams/b.gxt, line 6 give different" in found.beams["fault"][0]


@pytest.mark.parametrize("drawing", [gain(-3), area([square(5)])], ids=["diagram", "area"])
def test_an_unreadable_drawing_leaves_the_findings_not_examined(tmp_path, drawing):
    folder = put(write_csv(tmp_path / "export", frames()), a=main(**ALPHA) + drawing)
    assert "not examined" not in set(examiner.examine(folder)["ci"]["finding"])
    put(folder, a=main(**ALPHA) + drawing.replace("15.0;5.0", "15.0;five"))
    ci = examiner.examine(folder)["ci"]
    spoilt = ci["wanted_network"][ci["finding"] == "not examined"].tolist()
    # Where a downlink's own stations are has no bearing on what it does to others.
    assert spoilt == (["ALPHA (11)"] if "SAHeader" in drawing else ["ALPHA (11)", "BÊTA (12)"])


def test_a_file_cut_before_its_header_spoils_the_shapeless_beams_of_its_satellite(tmp_path):
    found = with_drawings(tmp_path, a=main(**ALPHA), b=main(**ALPHA) + gain(-3), c="\0\1")
    assert (found.beams["fault"] != "").tolist() == [False, True, False] and levels(found)[0] == -3
    assert any(text.startswith("beams/c.gxt") for text in messages(found, "error"))


def test_a_cell_names_a_file_whatever_its_labels(tmp_path):
    put(tmp_path / "Beams", wide=main(sat_name="OTHER", n_diag=2) + gain(-3, beam_id="X") + area([square(2)]))
    found = native(tmp_path, contours="beams\\WIDE.gxt", area="Beams/wide.gxt")
    assert (levels(found), widths_deg(found), found.problems) == ([-3], [4], ())


def test_a_cell_picks_its_beam_among_several(tmp_path):
    put(tmp_path, all=main(n_diag=3) + gain(-2, beam_id="K") + gain(-3) + gain(-4, emi_rcp="R"))
    assert levels(native(tmp_path, contours="all.gxt")) == [-3]
    assert "all.gxt has no service area" in native(tmp_path, area="all.gxt").groups["fault"][0]
    assert 'there is no file "none.gxt"' in native(tmp_path, contours="none.gxt").beams["fault"][0]


def test_symbols_in_a_native_cell(tmp_path):
    assert widths_deg(native(tmp_path, area="XAA")) == [360]
    assert native(tmp_path, area="sui, F").groups["area"][0] == "F SUI"
    assert '"F CHE"' in native(tmp_path, area="F CHE").groups["fault"][0]


NAMED_OR_LOOSE = pytest.mark.parametrize("cell", ["a.gxt", ""], ids=["named", "loose"])


@NAMED_OR_LOOSE
def test_an_only_diagram_marked_cross_polar_is_the_co_polar_one(tmp_path, cell):
    found = native(put(tmp_path, a=main() + gain(6, boresights=[(9, 10, 0)], polar_disc="X")), cell)
    assert levels(found) == [-3] and found.beams["doubt"][0] == ""
    assert "taken as the co-polar one" in messages(found, "warning")[0]


def test_a_true_cross_polar_diagram_is_no_shape_and_neither_is_one_beside_an_ellipse(tmp_path):
    put(tmp_path, a=main() + gain(-30, polar_disc="X"))
    assert "has polar_disc=X" in native(tmp_path, "a.gxt").beams["fault"][0]
    put(tmp_path, a=main() + gain(3, polar_disc="X"))
    assert levels(native(tmp_path, major_deg=2)) == [None]


@NAMED_OR_LOOSE
def test_a_receiving_beam_takes_a_diagram_marked_as_emitting_unless_it_has_its_own(tmp_path, cell):
    both = main(n_diag=2) + gain(-2, beam_id="K") + gain(-3)
    found = native(put(tmp_path, a=both), cell, direction="up")
    assert levels(found) == [-3] and any("emi_rcp=E, but" in each for each in messages(found, "warning"))
    assert levels(native(put(tmp_path, a=both + gain(-4, emi_rcp="R")), cell, direction="up")) == [-4]


def test_a_refusal_lists_the_beams_that_the_file_has(tmp_path):
    put(
        tmp_path,
        a=main(n_diag=3)
        + gain(-2, beam_id="K")
        + gain(-3, emi_rcp="R")
        + gain(-9, beam_id="K", polar_disc="X"),
    )
    assert 'beam "C", only for "K" E, "C" R' in native(tmp_path, "a.gxt").beams["fault"][0]


@NAMED_OR_LOOSE
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (main(long_nom=14) + gain(-3), "drawn for a satellite at 14°"),
        (main() + gain(-3, boresights=[(2, 10, 0)]), "may be relative"),
    ],
    ids=["moved", "levels"],
)
def test_a_diagram_with_no_sure_reading_is_a_doubt_that_survives_conversion(tmp_path, cell, text, words):
    found = native(put(tmp_path / "in", a=text), cell)
    assert words in found.beams["doubt"][0] and found.beams["doubt_columns"][0] == "contours"
    assert sum(words in each and "a.gxt" in each for each in messages(found, "warning")) == 1
    assert cli("convert", tmp_path / "in", "--out", tmp_path / "out").status == 0
    assert content(load_database([tmp_path / "out"])) == content(found)


@NAMED_OR_LOOSE
def test_a_file_cut_at_any_line_is_an_error(tmp_path, cell):
    lines = (
        main(n_diag=2) + contours([(-2, square(2)), (-9, square(5))]) + area([square(1), square(1, 14)])
    ).splitlines(True)
    for end in range(len(lines)):
        found = native(put(tmp_path, a="".join(lines[:end])), cell, cell)
        at_fault = found.beams["fault"][0] or found.groups["fault"][0]
        assert at_fault if cell or end > 2 else "SAT" in found.gaps[0].owners, end


def test_a_file_that_names_nobody_is_a_gap_for_the_networks_that_it_could_complete(tmp_path):
    found = with_drawings(
        tmp_path, b=main(**BETA, n_diag=2) + gain(-3) + area([square(2)]), cut="[FormatInfo]\n"
    )
    assert [gap.owners for gap in found.gaps if "cut.gxt" in gap.message] == [{"ALPHA (11)"}]


def test_an_operators_diagrams_give_the_reference_margins():
    ci = examiner.examine(reference("cases/real"))["ci"]
    both = ci.merge(
        pd.read_csv(reference("cases/expected/real_ci.csv")), on=["wanted_group", "interfering_network"]
    )
    assert len(both) == 10 and both["margin_db_x"].to_numpy() == pytest.approx(both["margin_db_y"], abs=0.02)
    assert not both["assumptions"].str.contains("contour").any()
