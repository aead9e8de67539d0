import openpyxl
import pandas as pd
import pytest
from pytest import approx

from examiner.radio.propagation import maps
from tests.support import SAMPLES, cli

HEADER = "frequency_ghz,station_lon_deg,station_lat_deg,sat_lon_deg"
TERMS = [
    "free_space_db",
    "polarization_db",
    "gas_db",
    "beam_spreading_db",
    "scintillation_db",
    "diffraction_db",
    "clutter_db",
    "building_db",
]


def read_workbook(path):
    return pd.read_excel(path, engine="calamine")


def loss(folder, text, *options):
    (folder / "paths.csv").write_text(text, encoding="utf-8")
    outcome = cli("loss", folder / "paths.csv", "--out", folder / "out.csv", *options)
    if not (folder / "out.csv").exists():
        return outcome, None
    table = pd.read_csv(folder / "out.csv", dtype={"warnings": "str"})
    return outcome, table.fillna({"warnings": ""})


def test_a_published_path_term_by_term(tmp_path):  # eeveetza/p619, vectors 5 and 17: London to 64° E
    outcome, table = loss(
        tmp_path, f"{HEADER},station_height_km,depolarization_db\n6.425,359.8724,51.5072,64,0.02,3"
    )
    row = table.iloc[0]
    assert outcome.status == 0
    assert list(row[["distance_km", "elevation_deg", "apparent_elevation_deg", "azimuth_deg"]]) == approx(
        [40888.9557594884, 7.13530927270646, 7.26844633788368, 110.786074226432]
    )
    assert list(row[["free_space_db", "gas_db", "beam_spreading_db", "total_db"]]) == approx(
        [200.839583029836, 0.317040214794749, 0.0837563081056402, 204.240379552737]
    )
    assert (row.station_lon_deg, row.warnings) == (359.8724, "")
    assert "7.5 g/m³" in row.assumptions


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", "deep/out.xlsx"])
def test_the_sample_in_every_format_and_read_back(tmp_path, name):
    assert cli("loss", SAMPLES / "paths/paths.csv", "--out", tmp_path / name).status == 0
    table = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": read_workbook}[name.split(".")[1]](
        tmp_path / name
    )
    assert list(table.name) == list(pd.read_csv(SAMPLES / "paths/paths.csv").name)
    assert list(table[TERMS].sum(axis=1)) == approx(list(table.total_db))
    assert (table[TERMS[2:]] != 0).any().all()

    # Moved away from its terrain profile, one row can no longer be worked out.
    assert cli("loss", tmp_path / name, "--out", tmp_path / "again.csv").status == 3
    again = pd.read_csv(tmp_path / "again.csv")
    assert list(again.columns) == list(table.columns)
    assert list(again.total_db.dropna()) == approx(list(table.total_db.drop(6)))


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("time_percent", "0", 'time_percent: "0" is out of range'),
        ("station_height_km", "550", "give a value from -0.5 to 99 km"),
        ("water_vapour_g_m3", "wet", 'water_vapour_g_m3: "wet"'),
        ("station_height_km,sat_height_km", "30,20", "the satellite is not above the station"),
        ("obstacle_height_m", "100", "obstacle_distance_km: the cell is empty"),
        ("electrons_m2", "1e17", "magnetic_field_t: the cell is empty"),
        ("obstacle_distance_km,obstacle_height_m,obstacle_left_m,obstacle_right_m", "1,9,-5,2", "no width"),
        ("sat_boresight_deg", "-85", "sat_beamwidth_deg: the cell is empty"),
        ("rain_time_percent", "0.1", "rain_rate_mm_h: the cell is empty, and rain_time_percent needs it"),
        ("scatter_angle_deg", "30", "scatter_eirp_dbw: the cell is empty"),
        ("second_lon_deg,second_lat_deg", "1,40", "fade_low_db: the cell is empty"),
        ("building", "tent", "write traditional or thermally_efficient"),
        ("clutter,clutter_percent", "no,50", "contradicts"),
        ("terrain", "absent.csv", "there is no such file"),
        ("terrain", "broken.csv", 'broken.csv, row 3, height_m: "high"'),
    ],
)
def test_a_bad_row_is_named_and_stops_no_other(tmp_path, columns, cells, message):
    (tmp_path / "broken.csv").write_text("distance_km,height_m\n1,10\n2,high\n", encoding="utf-8")
    good = "12,0,40,0" + "," * len(columns.split(","))
    outcome, table = loss(tmp_path, f"{HEADER},{columns}\n{good}\n12,0,40,0,{cells}\n{good}")
    assert outcome.status == 3
    assert list(table.total_db.isna()) == [False, True, False]
    assert "paths.csv, row 3" in table.warnings[1]
    assert message in table.warnings[1]
    assert message in outcome.out


def test_out_of_sight_and_out_of_range_are_warnings_not_faults(tmp_path):
    outcome, table = loss(tmp_path, f"{HEADER}\n12,170,0,0\n200,0,40,0\n0.4,0,40,0")
    assert outcome.status == 0
    assert list(table.total_db.isna()) == [True, False, False]
    assert table.elevation_deg[0] < -80
    for warning, words in zip(
        table.warnings, ["below the radio horizon", "0.1 to 100 GHz", "below 1 GHz"], strict=True
    ):
        assert words in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("frequency_mhz,station_lon_deg,station_lat_deg,sat_lon_deg\n1,2,3,4", "frequency_ghz"),
        (HEADER, "no rows"),
    ],
)
def test_a_table_that_cannot_be_used_is_status_2(tmp_path, text, message):
    outcome, table = loss(tmp_path, text)
    assert (outcome.status, table) == (2, None)
    assert message in outcome.err


def test_the_input_is_never_overwritten(tmp_path):
    loss(tmp_path, f"{HEADER}\n12,0,40,0")
    assert cli("loss", tmp_path / "paths.csv", "--out", tmp_path / "paths.csv").status == 2
    assert cli("loss", tmp_path / "paths.csv", "--out", tmp_path / "out.txt").status == 2
    assert "total_db" not in (tmp_path / "paths.csv").read_text(encoding="utf-8")


def test_names_stay_text(tmp_path):
    _, table = loss(tmp_path, f"=id,note,{HEADER}\n007,=1+1,12,-3,40,0")
    assert (table.columns[0], table.note[0], table.station_lon_deg[0]) == ("'=id", "'=1+1", -3)
    cli("loss", tmp_path / "paths.csv", "--out", tmp_path / "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2][:3]
    assert [(cell.value, cell.data_type) for cell in cells] == [("007", "s"), ("=1+1", "s"), (12, "n")]


def test_rules_fill_empty_cells_and_a_row_may_choose_its_own(tmp_path):
    (tmp_path / "wet.toml").write_text('[climate]\natmosphere = "low_latitude"', encoding="utf-8")
    text = f"{HEADER},atmosphere\n22,0,40,0,\n22,0,40,0,global\n22,0,40,0,low_latitude"
    _, table = loss(tmp_path, text, "--rules", tmp_path / "wet.toml")
    assert table.gas_db[0] == table.gas_db[2] > 2 * table.gas_db[1]


def test_maps_that_are_not_installed_say_how_to_get_them(tmp_path, monkeypatch):
    monkeypatch.setattr(maps, "installed", lambda: False)
    outcome, _ = loss(tmp_path, f"{HEADER}\n12,0,40,0", "--maps")
    assert outcome.status == 2
    assert ".[maps]" in outcome.err


@pytest.mark.skipif(not maps.installed(), reason="the maps extra (itur) is not installed")
def test_maps_give_each_site_its_climate(tmp_path):  # Study Group 3's examples for P.836-6 and P.453-14
    rows = ["22.9,-43.23,99.9,", "-14,190,1,", "-14,-170,1,", "-14,-170,50,", "-14,-170,50,3", "90,0,50,"]
    text = "frequency_ghz,sat_lon_deg,station_lat_deg,station_lon_deg,time_percent,water_vapour_g_m3\n"
    _, table = loss(tmp_path, text + "\n".join(f"22,-110,{row}" for row in rows), "--maps")
    assert (table.used_water_vapour_g_m3[0], table.used_wet_refractivity[0]) == approx(
        (21.5916491226667, 104.358474666667)
    )
    assert table.gas_db[4] < table.gas_db[1] == table.gas_db[2] < table.gas_db[3]
    assert table.used_water_vapour_g_m3[5] > 0


@pytest.mark.skipif(not maps.installed(), reason="the maps extra (itur) is not installed")
def test_maps_give_each_site_its_rain(tmp_path):  # Study Group 3's example for P.618-14, §2.2.4.1
    columns = "rain_time_percent,second_lon_deg,second_lat_deg,fade_low_db,fade_high_db,second_fade_db"
    _, table = loss(tmp_path, f"{HEADER},{columns}\n29,-80.205,25.768,-60,1,-80.486,25.463,9,9,9", "--maps")
    row = table.iloc[0]
    assert [row.used_rain_probability_percent, row.used_second_rain_probability_percent] == approx(
        [2.89548140636632, 2.85807179944071]
    )
    assert min(row.rain_db, row.both_exceed_percent) > 0
    assert "rain rate from the maps of P.837-7" in row.assumptions


def test_an_examination_shifts_c_over_i_by_the_losses_of_this_command(tmp_path):
    """Two networks at 0° and 20° E, each with a station where the satellites are low."""
    groups = [(network, way) for network in "AB" for way in ("up", "down")]
    site, mhz = {"A": "-30,68", "B": "10,60"}, {"up": 29_500, "down": 20_000}
    tables = {
        "networks": ["network,longitude_deg,tolerance_deg,received", "A,0,0,2020-01-01", "B,20,0,2021-01-01"],
        "beams": ["network,beam,direction,gain_dbi", *(f"{n},K,{w},30" for n, w in groups)],
        "groups": [
            "group_id,network,beam,direction,bandwidth_mhz,noise_temp_k",
            *(f"{n}{w},{n},K,{w},36,600" for n, w in groups),
        ],
        "assignments": ["group_id,frequency_mhz", *(f"{n}{w},{mhz[w]}" for n, w in groups)],
        "emissions": ["group_id,designator,power_dbw", *(f"{n}{w},36M0G7W,15" for n, w in groups)],
        "stations": [
            "group_id,station,gain_dbi,pattern,noise_temp_k,lon_deg,lat_deg",
            *(f"{n}{w},S,50,REC-580,150,{site[n]}" for n, w in groups),
        ],
    }
    (tmp_path / "filings").mkdir()
    for name, lines in tables.items():
        (tmp_path / "filings" / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    found = {}
    for model in ("free-space", "p619"):
        assert (
            cli(
                "run",
                tmp_path / "filings",
                "--out",
                tmp_path / model,
                "--format",
                "csv",
                "--propagation",
                model,
                "--jobs",
                1,
            ).status
            == 0
        )
        found[model] = (
            pd.read_csv(tmp_path / model / "ci.csv").set_index("wanted_group").loc[["Adown", "Aup"]]
        )

    _, table = loss(tmp_path, f"{HEADER}\n20,-30,68,0\n29.5,-30,68,0\n20,-30,68,20\n29.5,10,60,0")
    wanted_db, interfering_db = (table.total_db - table.free_space_db).to_numpy().reshape(2, 2)
    shift_db = found["p619"].ci_db - found["free-space"].ci_db
    # The examinations' Earth is 7 km larger, which lowers these elevations by 0.01°.
    assert shift_db.to_numpy() == approx(interfering_db - wanted_db, abs=0.005)
    assert shift_db.abs().min() > 0.5
    assert found["p619"].assumptions.str.contains("7.5 g/m³").all()
    assert "P.619-5" in (tmp_path / "p619/run.json").read_text(encoding="utf-8")
