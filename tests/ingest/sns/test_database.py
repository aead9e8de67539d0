"""From SNS tables to native ones. Each expected value can be read off the invented filing."""

import math

import pandas as pd
import pytest

from examiner.errors import ExaminerError
from tests.ingest.sns.filing import FILING, loaded, messages

NOTICE = "ntc_id,ntc_type,ntf_rsn,plan_id,prov\n11,G,{},{},{}\n12,G,C,,"
STATIONS = (
    "grp_id,seq_no,stn_name,stn_type,gain,pattern_id,long_dec,lat_dec\n2,1,H,T,50,85,,\n3,1,V,T,41,605,,\n"
)
TEST_POINTS = STATIONS + "1,1,,P,35.5,40,2,48\n1,2,,P,35.5,40,5,44"


def values(table, *columns):
    return [tuple(None if pd.isna(cell) else cell for cell in row) for row in table[list(columns)].to_numpy()]


def test_an_unplanned_filing(tmp_path):
    found = loaded(tmp_path)
    assert found.problems == () and found.out_of_scope == {}
    assert values(found.networks, "network", "satellite", "administration", "tolerance_deg", "received") == [
        ("ALPHA (11)", "ALPHA", "F", 0.1, pd.Timestamp("2019-03-04")),
        ("BÊTA (12)", "BÊTA", "HOL", 0.1, None),
    ]
    assert values(found.beams, "beam", "direction", "gain_dbi", "steerable") == [
        ("C", "down", 27.3, False), ("O", "up", 30.1, True), ("C", "down", 28, False),
    ]  # fmt: skip
    assert values(found.groups, "group_id", "bandwidth_mhz", "noise_temp_k")[:2] == [
        ("1", 36, None),
        ("2", 0.5125, 600),
    ]
    assert found.assignments["frequency_mhz"].tolist() == [3720, 5945.125, 3720]
    assert values(found.emissions, "power_dbw", "density_dbw_hz", "cn_objective_db")[1] == (3.1, -53.9, 7.5)
    assert values(found.stations, "station", "pattern", "lon_deg")[:2] == [
        ("VSAT", "REC-580-6", None),
        ("HUB", "AP8", 2.3456),
    ]


def test_notices_out_of_scope_are_counted_and_are_no_fault(tmp_path):
    codes = ("S,N,A", "T,N,A", "R,N,A", "G,C,S", "G,C,W", "G,A,A", "N,C,A", "G,U,A")
    more = "".join(f"\n{ntc_id},F,{each}," for ntc_id, each in enumerate(codes, 21))
    found = loaded(
        tmp_path,
        notice=FILING["notice"] + more,
        grp=FILING["grp"] + "\n9,26,E,X,,,\n8,27,E,X,junk,,",
        assgn=FILING["assgn"] + "\n9,1,3400,M\n9,2,4200,M",
    )
    assert found.problems == () and len(found.networks) == 2
    assert found.out_of_scope == {
        "earth stations": 2,
        "radio astronomy stations": 1,
        "suppressed": 1,
        "withdrawn": 1,
        "advance publications": 1,
        "non-geostationary, without complete orbits around the Earth": 1,
        "geostationary, with no frequency groups to examine": 1,
    }


def test_suppressed_groups_and_links_between_satellites_are_noted(tmp_path):
    groups = FILING["grp"].replace("area_no", "act_code") + "\n4,11,E,C,36000,,S\n5,11,E,C,36000,,A"
    found = loaded(tmp_path, grp=groups, s_as_stn="grp_id\n5")
    assert found.groups["group_id"].tolist() == ["1", "2", "3"]
    assert [text.partition("left out as ")[2] for text in messages(found)] == [
        "suppressed or withdrawn: 1 (grp_id 4).",
        "links between space stations: 1 (grp_id 5).",
    ]


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        ({"emiss": ("11.3", "high")}, ("emiss", 2, "pep_max", "high")),
        ({"emiss": ("512KG1X--", "51KG1X")}, ("emiss", 3, "design_emi", "51KG1X")),
        ({"grp": ("512.5", "wide")}, ("grp", 3, "bdwdth", "wide")),
        ({"grp": ("512.5", '"36,000"')}, ("grp", 3, "bdwdth", "36,000")),
        ({"grp": ("512.5", "")}, ("grp", 3, "bdwdth", "")),
        ({"grp": ("2,11,R", "2,11,X")}, ("grp", 3, "emi_rcp", "X")),
        ({"assgn": ("3.72,G", "3.72,")}, ("assgn", 2, "freq_assgn", "3.72 with freq_sym ''")),
        ({"geo": ("0.05", "tight")}, ("geo", 2, "tol_east or tol_west", "tight or 0.1")),
        ({"geo": ("\n11,ALPHA,10.0,0.05,0.1", "")}, ("notice", 2, "geo.long_nom", "")),
        ({"notice": ("2019-03-04", "03/04/2019")}, ("geo", 2, "notice.d_rcv", "03/04/2019")),
        ({"e_as_stn": ("48.1", "148.1")}, ("e_as_stn", 3, "lat_dec", "148.1")),
        ({"srv_area": "grp_id,ctry\n1,F\n1,DEU"}, ("grp", 2, "area_no", "DEU")),
    ],
)
def test_a_fault_cites_the_itu_s_own_table_row_and_column(tmp_path, edit, place):
    (problem,) = loaded(tmp_path, **edit).problems
    assert (problem.table, problem.row, problem.column, problem.value) == place
    assert problem.severity == "error" and problem.network.endswith("(11)")
    assert problem.message.startswith(f"{place[0]}.csv, row {place[1]}, {place[2]}: ")


def test_a_row_of_an_unknown_group_is_reported(tmp_path):
    (message,) = messages(loaded(tmp_path, emiss=FILING["emiss"] + "\n77,1,36M0G7W,1,-70,"))
    assert message.startswith('emiss.csv, row 5, grp_id: "77"')


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"grp": None}, "has no table grp"),
        ({"grp": ("ntc_id", "notice")}, "grp.csv has no column ntc_id"),
        ({"notice": None, "geo": None}, "no row in the tables notice and geo"),
    ],
)
def test_what_cannot_be_read_at_all(tmp_path, edit, words):
    with pytest.raises(ExaminerError, match=words):
        loaded(tmp_path, **edit)


def test_without_the_table_notice_networks_are_still_examined(tmp_path):
    found = loaded(tmp_path, notice=None)
    assert len(found.networks) == len(messages(found, "warning")) == 2 and not messages(found, "error")


def test_single_precision_noise_goes_but_a_frequency_keeps_its_eighth_digit(tmp_path):
    found = loaded(tmp_path, s_beam=("27.3", "27.299999"), assgn=("3720,M", "17404.199,M"))
    assert (found.beams["gain_dbi"][0], found.assignments["frequency_mhz"][2]) == (27.3, 17404.199)


def test_two_digit_years_of_mdb_export(tmp_path):
    notice = (
        FILING["notice"].replace("2019-03-04", "03/04/98 00:00:00").replace("1900-01-01", "01/01/00 00:00:00")
    )
    found = loaded(tmp_path, notice=notice)
    assert values(found.networks, "received") == [(pd.Timestamp("1998-03-04"),), (None,)]
    assert "month/day/year" in messages(found, "warning")[0]


@pytest.mark.parametrize(("other", "day"), [("25.12.2001", "2019-04-03"), ("12/25/2001 0:00", "2019-03-04")])
def test_other_dates_of_an_export_show_its_order(tmp_path, other, day):
    found = loaded(tmp_path, notice=f"ntc_id,d_rcv\n11,03.04.2019\n12,{other}")
    assert found.networks["received"].tolist() == [pd.Timestamp(day), pd.Timestamp("2001-12-25")]


def test_a_bandwidth_is_in_khz_however_it_is_spelled(tmp_path):
    assert loaded(tmp_path, grp=("512.5", "36 000")).groups["bandwidth_mhz"][1] == 36


def test_a_missing_bandwidth_follows_from_the_band_edges(tmp_path):
    groups = "grp_id,ntc_id,emi_rcp,beam_name,freq_min,freq_max\n1,11,E,C,3702,3778\n2,11,R,O,,\n3,12,E,C,,"
    found = loaded(tmp_path, grp=groups, assgn=FILING["assgn"] + "\n1,2,3760,M")
    assert values(found.groups, "bandwidth_mhz") == [(36,), (None,), (None,)]


def test_patterns_go_by_the_library_name_and_are_never_guessed(tmp_path):
    found = loaded(
        tmp_path,
        ant_type="pattern_id,pattern,apl_name,coefa,coefb,coefc,coefd,phi1\n"
        "33,TABLE 1,APENST807V01,29,25,32,0,7",
        e_as_stn=FILING["e_as_stn"].replace("110,605", "110,999").replace("120,605", "120,"),
    )
    assert found.stations["pattern"].tolist() == ["pattern_id 999", "APENST807V01", "none filed"]
    assert values(found.stations, "coef_a", "coef_b", "coef_c", "coef_d", "phi1_deg")[1] == (29, 25, 32, 0, 7)


def test_a_position_in_degrees_minutes_and_seconds(tmp_path):
    header = (
        "grp_id,stn_name,stn_type,gain,pattern_id,long_deg,long_ew,long_min,long_sec,lat_deg,lat_ns,lat_min\n"
    )
    found = loaded(tmp_path, e_as_stn=header + "1,A,S,40,33,3,W,30,36,40,N,15\n2,B,T,40,33\n3,C,T,40,33")
    assert values(found.stations, "lon_deg", "lat_deg") == [(-3.51, 40.25), (None, None), (None, None)]


def test_country_and_region_symbols_become_outlines(tmp_path):
    found = loaded(tmp_path, srv_area="grp_id,ctry,f_excl_api\n1,SUI,\n1,F,\n3,XAA,\n3,USA,Y")
    assert found.groups["area"].tolist() == ["F SUI", "", "XAA"] and found.problems == ()
    west, _, east, _ = found.outlines[found.groups["area_index"][0]].bounds
    assert (west, east) == pytest.approx((-5.1, 10.5), abs=0.1)  # Ushant, and the Val Müstair


@pytest.mark.parametrize(
    ("codes", "frequency_mhz", "lon_deg", "plan"),
    [
        (("B", "00DN", ""), 12400, -70, "R13"),
        (("N", "30_2", ""), 12400, 2, "R2"),
        (("B", "", ""), 11800, 2, "R13"),
        (("B", "", ""), 12600, -70, "R2"),
        (("B", "", ""), 12400, 2, "R13"),
        (("N", "", "A30#5.1.1"), 12400, -70, "R2"),
        (("P", "A30B", "A30B#6.1"), 11300, 2, ""),
        (("N", "", "A30B#8.1"), 11300, 2, ""),
        (("B", "00DN", "A30#2A"), 11701, 2, ""),
        (("C", "", "9.6"), 11800, 2, ""),
    ],
)
def test_the_plan_of_a_notice(tmp_path, codes, frequency_mhz, lon_deg, plan):
    found = loaded(
        tmp_path,
        notice=NOTICE.format(*codes),
        assgn=f"grp_id,freq_mhz\n1,{frequency_mhz}\n2,17400\n3,3720",
        e_as_stn=STATIONS + f"1,1,,P,35.5,40,{lon_deg},45",
    )
    assert found.networks["plan"].tolist() == [plan, ""] and not messages(found, "error")


def test_a_plan_that_cannot_be_told_is_a_fault(tmp_path):
    found = loaded(tmp_path, notice=NOTICE.format("B", "", ""), e_as_stn=("S,50.5", "T,50.5"))
    assert "fits no one Plan" in found.networks["fault"][0]


def test_test_points_with_one_antenna_are_the_area_of_a_typical_station(tmp_path):
    found = loaded(tmp_path, e_as_stn=TEST_POINTS, srv_area="grp_id,ctry\n1,F")
    assert values(found.points, "area", "point", "lon_deg") == [
        ("test points of grp_id 1", "seq_no 1", 2),
        ("test points of grp_id 1", "seq_no 2", 5),
    ]
    assert values(found.stations, "group_id", "pattern", "lon_deg")[:2] == [
        ("1", "MODRES", None),
        ("2", "MODTES", None),
    ]
    assert not found.outlines


def test_test_points_with_different_antennas_each_keep_their_own(tmp_path):
    stations = loaded(tmp_path, e_as_stn=TEST_POINTS.replace("35.5,40,5", "38,40,5")).stations
    assert sorted(values(stations[stations["group_id"] == "1"], "station", "gain_dbi", "lon_deg")) == [
        ("seq_no 1", 35.5, 2),
        ("seq_no 2", 38, 5),
    ]


def test_what_a_plan_network_has(tmp_path):
    found = loaded(
        tmp_path,
        notice=NOTICE.format("B", "00DN", ""),
        s_beam="ntc_id,emi_rcp,beam_name,gain,pattern_id,bore_long,bore_lat,maj_axis,min_axis,orient,beamlet\n"
        "11,E,C,40,7,3,46,2.5,1,160,0.6\n11,R,O,30,7,0,0,0,0,0,0\n12,E,C,28",
        ant_type="pattern_id,pattern\n7,R123FR",
        grp="grp_id,ntc_id,emi_rcp,beam_name,bdwdth,polar_type,polar_ang\n"
        "1,11,E,C,36000,CL,0\n2,11,R,O,36000,L,22.5\n3,12,E,C,36000,M,10",
        e_as_stn=TEST_POINTS,
        ex_op_grp="grp_id,beamgrp_id\n1,07A",
        strap="ntc_id,beam_up,beam_dn,freq_up,freq_symup,freq_dn,freq_symdn\n11,O,C,5.945126,G,3720,M\n12,X,Y,1,M,2,M",
        link_epm="grp_id,seq_e_as,seq_assgn,seq_emiss,epm\n1,2,1,1,-0.25\n1,1,1,1,",
        ovrl_epm="grp_id_up,grp_id,seq_e_as_dn,oepm\n2,1,1,1.5",
    )
    assert found.problems == ()
    assert values(found.beams, "pattern", "aim_lon_deg", "major_deg", "orientation_deg", "beamlet_deg")[
        :2
    ] == [
        ("R123FR", 3, 2.5, 160, 0.6),
        ("", None, None, None, None),
    ]
    assert values(found.groups, "polarization", "exclusive") == [("CL", "07A"), ("22.5", ""), ("", "")]
    assert values(found.straps, "up_group_id", "up_frequency_mhz", "down_group_id") == [("2", 5945.125, "1")]
    assert values(
        found.reference_margins, "direction", "frequency_mhz", "emission", "point", "margin_db"
    ) == [
        ("down", 3720, "36M0G7W--", "seq_no 2", -0.25),
        ("overall", None, "", "seq_no 1", 1.5),
    ]


def test_a_strap_or_a_margin_that_leads_nowhere_is_reported(tmp_path):
    found = loaded(
        tmp_path,
        notice=NOTICE.format("B", "30_2", ""),
        strap="ntc_id,beam_up,beam_dn,freq_up,freq_dn\n11,O,C,6000,3720",
        link_epm="grp_id,seq_e_as,seq_assgn,seq_emiss,epm\n1,1,9,1,-0.25",
    )
    assert 'beam_up: no group of the beam "O"' in " ".join(messages(found, "error"))
    assert "no row with the seq_no 9" in messages(found, "warning")[0]


@pytest.mark.parametrize(
    "heights",
    ["apog_km,perig_km\n{}39000,1000", "apog,apog_exp,perig,perig_exp\n{}3.9,4,1000,0"],
    ids=["v10", "v9"],
)
def test_orbits(tmp_path, heights):
    plane = "ntc_id,orb_id,nbr_sat_pl,inclin_ang,right_asc,perig_arg," + heights.format("31,1,3,63.4,20,270,")
    found = loaded(
        tmp_path,
        notice=FILING["notice"] + "\n31,F,N,C,A,\n32,F,N,C,A,",
        non_geo="ntc_id,sat_name\n31,LOOP\n32,GAP",
        orbit=plane + "\n" + plane.splitlines()[1].replace("31", "32"),
        phase="ntc_id,orb_id,orb_sat_id,phase_ang\n31,1,1,270\n31,1,2,90\n31,1,3,0\n32,1,1,0",
    )
    eccentricity = 38000 / (40000 + 2 * 6378.137)
    # At a true anomaly of 90°, cos E = e.
    quarter_deg = math.degrees(math.acos(eccentricity) - eccentricity * math.sqrt(1 - eccentricity**2))
    assert values(found.orbits, "system", "satellite", "raan_deg")[2] == ("LOOP (31)", "1/3", 20)
    assert found.orbits["mean_anomaly_deg"].tolist() == pytest.approx([0, 180, quarter_deg])
    assert values(found.orbits, "semi_major_km", "eccentricity")[0] == pytest.approx(
        (26378.137, eccentricity)
    )
    assert sorted(found.out_of_scope.values()) == [1, 1] and found.problems == ()
