import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq, fsolve

from examiner.radio.propagation import p618
from tests.commands.paths import central_deg, loss_of, seen_at
from tests.radio.propagation.vectors import vectors
from tests.support import SAMPLES, cli

RAIN = {"rain_rate_mm_h": 30, "rain_height_km": 3, "rain_probability_percent": 5}
SCATTER = {  # eeveetza/p619, vector 18, row 1
    "frequency_ghz": 5,
    "scatter_eirp_dbw": 55,
    "scatter_transmit_radius_m": 150,
    "scatter_receive_radius_m": 400,
    "scatter_transmit_km": 8,
    "scatter_receive_km": 15,
    "scatter_rain_mm_h": 30,
    "scatter_gas_db_km": 0.01,
    "tilt_deg": 0,
}


def apart_deg(lon_deg, lat_deg, other_lon_deg, other_lat_deg):
    lon, lat, other_lat = np.radians([lon_deg - other_lon_deg, lat_deg, other_lat_deg])
    haversine = np.sin((lat - other_lat) / 2) ** 2 + np.cos(lat) * np.cos(other_lat) * np.sin(lon / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(haversine)))


def two_sites(lat_deg, height_km, elevation_deg, separation_km):
    """The positions that give a published pair its separation and elevations on a sphere."""
    lon_deg = brentq(
        lambda x: np.radians(apart_deg(0, lat_deg[0], x, lat_deg[1])) * 6371 - separation_km, 0, 1, xtol=1e-15
    )
    wanted_deg = central_deg(np.array(elevation_deg), np.array(height_km))

    def place(bearing):
        angle, lat = np.radians([wanted_deg[0], lat_deg[0]])
        sat_lat = np.arcsin(np.sin(lat) * np.cos(angle) + np.cos(lat) * np.sin(angle) * np.cos(bearing))
        east = np.sin(bearing) * np.sin(angle) * np.cos(lat)
        return np.degrees([np.arctan2(east, np.cos(angle) - np.sin(lat) * np.sin(sat_lat)), sat_lat])

    toward = np.arctan2(lon_deg * np.cos(np.radians(lat_deg[0])), lat_deg[1] - lat_deg[0])
    bearing = brentq(
        lambda x: apart_deg(lon_deg, lat_deg[1], *place(x)) - wanted_deg[1],
        toward,
        toward + np.pi,
        xtol=1e-15,
    )
    return {
        "station_lon_deg": 0,
        "station_lat_deg": lat_deg[0],
        "station_height_km": height_km[0],
        "second_lon_deg": lon_deg,
        "second_lat_deg": lat_deg[1],
        "second_height_km": height_km[1],
    } | dict(zip(("sat_lon_deg", "sat_lat_deg"), place(bearing), strict=True))


def test_official_fade_and_xpd_stay_out_of_the_total(
    tmp_path,
):  # Study Group 3's examples for P.618-13, London
    found = loss_of(
        tmp_path,
        **seen_at(31.07699124, 0, 51.5),
        frequency_ghz=14.25,
        tilt_deg=0,
        rain_time_percent=[1, np.nan],
        rain_rate_mm_h=26.48052,
        rain_height_km=4.690817392 * np.sin(np.radians(31.07699124)),
    )
    assert found.rain_db[0] == approx(0.495317069, abs=5e-10)
    # The example's XPD, at 21.2 dB a decade, starts from that fade rounded to eight decimals.
    assert found.rain_xpd_db[0] == approx(49.47769944, abs=5e-9 + 21.2 * np.log10(1 + 5e-9 / 0.495))
    assert found.rain_co_polar_db[0] == approx(
        -20 * np.log10(np.cos(np.arctan(10 ** (-49.47769944 / 20))))
    )  # eq. 6
    assert found.rain_cross_polar_db[0] - found.rain_co_polar_db[0] == approx(49.47769944)
    assert np.isnan(found.rain_db[1])
    assert found.total_db[0] == found.total_db[1]


def test_fade_and_xpd_against_the_vectors(tmp_path):
    v, xpd = (vectors(f"itu-r/618/ITURP618-13_{name}") for name in ("A_rain", "A_xpd"))
    found = loss_of(
        tmp_path,
        **seen_at(v.el, v.hs, v.lat),
        frequency_ghz=v.f,
        tilt_deg=v.tau,
        rain_time_percent=v.p,
        rain_rate_mm_h=v.R001,
        rain_height_km=v.hs + v.Ls * np.sin(np.radians(v.el)),
        rain_probability_percent=100 * v.P0,
    )
    assert found.rain_db == approx(v.A_rain, rel=1e-8)
    assert found.rain_on_path_percent == approx(v.P_rain, rel=5e-10 / v.P0.min())  # the rounding of P0
    ours = pd.DataFrame({"p": v.p, "f": v.f, "el": v.el, "tau": v.tau, "ours": found.rain_xpd_db})
    both = ours.merge(pd.DataFrame(dict(xpd)))
    assert len(both) == 64
    assert both.ours.to_numpy() == approx(both.XPD.to_numpy(), abs=1e-6)


def test_official_site_diversity(tmp_path):
    """Study Group 3's example for P.618-14, §2.2.4.1, with the rain of the maps of P.837-7 and P.839-4."""
    found = loss_of(
        tmp_path,
        **two_sites(
            (25.768, 25.463),
            (0.00724832349659658, 0.00621989604366208),
            (52.4099864742622, 52.4852637615025),
            44.0256567527829,
        ),
        frequency_ghz=[14.5, 18, 29],
        tilt_deg=0,
        rain_rate_mm_h=78.24401152,
        rain_height_km=4.5695472,
        rain_probability_percent=2.89548140636632,
        second_rain_rate_mm_h=80.124904128,
        second_rain_height_km=4.58259521333333,
        second_rain_probability_percent=2.85807179944071,
        fade_low_db=9,
        fade_high_db=9,
        second_fade_db=[9, 3, 9],
    )
    assert found.separation_km == approx(44.0256567527829)
    published = [0.000990083817780164, 0.023652388087886, 0.0927914823318128]
    assert found.both_exceed_percent == approx(published, rel=1e-11)


def test_official_differential_rain(tmp_path):
    """The example for P.1815-1 starts from each site's fades, so the rain rates are those that give them."""
    lat_deg, height_km, elevation_deg = (-22.9, -22.69), (0.685, 0.584), (55.1341018794314, 55.1726397977479)

    def excess_db(rate):
        fade = p618.rain_fade(
            29.8, elevation_deg, lat_deg, rain_rate_mm_h=rate, rain_height_km=4.7, station_height_km=height_km
        )
        return fade.reference_db - [48.1804262969282, 49.1690402173951]

    rates = fsolve(excess_db, [60, 60], xtol=1e-13)
    found = loss_of(
        tmp_path,
        **two_sites(lat_deg, height_km, elevation_deg, 30.24),
        frequency_ghz=29.8,
        rain_rate_mm_h=rates[0],
        second_rain_rate_mm_h=rates[1],
        rain_height_km=4.7,
        rain_probability_percent=3.75447856475501,
        second_rain_probability_percent=4.00992699332644,
        fade_low_db=3,
        fade_high_db=7,
        fade_difference_db=2,
        second_fade_db=5,
    )
    assert found.both_exceed_percent == approx(0.426474160068143, rel=1e-11)
    # The workbook's search for Pr(A1 ≥ 3 dB) leaves eight decimals of these: see the test of P.1815 itself.
    assert found.second_below_percent == approx(1.42809270, abs=5e-9)
    assert found.differential_percent == approx(1.25030624, abs=5e-9)
    assert "the station's rain height at the second site" in found.assumptions[0]


def test_rain_scatter_against_the_vectors(tmp_path):
    v = vectors("p619/18_precip_scatter_attF")
    found = loss_of(
        tmp_path,
        **seen_at(30),
        frequency_ghz=v.f_GHz,
        scatter_eirp_dbw=v.Ptx_dBW + v.G_dBi,
        scatter_transmit_radius_m=np.where(v.cyl == 1, v.r1_m, v.r2_m),
        scatter_receive_radius_m=np.where(v.cyl == 1, v.r2_m, v.r1_m),
        scatter_transmit_km=v.dtx_km,
        scatter_receive_km=v.drx_km,
        scatter_angle_deg=v.theta_deg,
        scatter_rain_mm_h=v.R_mmh,
        scatter_gas_db_km=v.gamma_g_dBkm,
        scatter_elevation_deg=v.theta_path_deg,
        tilt_deg=v.tau_deg,
        scatter_threshold_dbw=v.Pint_dBW,
    )
    for ours, theirs in (
        ("scatter_flux_dbw_m2", "S_dBWm2"),
        ("scatter_attenuation_db_km", "gamma_r_dBkm"),
        ("scattered_dbw", "Peirps_dBW"),
        ("scatter_anisotropy_db", "Fnis_dB"),
        ("scatter_received_dbw", "Ptxs_dBW"),
    ):
        assert found[ours] == approx(v[theirs], abs=1e-9), ours
    assert list(found.scatter_full_calculation) == list(np.where(v.full_calc == 1, "yes", "no"))


def test_rain_scatter_counts_the_gain_and_clears_nothing_outside_its_range(tmp_path):
    found = loss_of(
        tmp_path,
        **seen_at(5),
        **SCATTER,
        scatter_angle_deg=[30, 30, 120],
        scatter_gain_dbi=[np.nan, 1, 0],
        scatter_threshold_dbw=-111,
    )
    assert found.scatter_margin_db[:2] == approx([20.686785449004, 19.686785449004])
    assert list(found.scatter_full_calculation) == ["no", "yes", "inconclusive"]
    assert "0 dBi toward the rain" in found.assumptions[0]
    assert "10 to 90° of scatter angle" in found.warnings[2]


@pytest.mark.parametrize(
    ("change", "empty", "words"),
    [
        ({"sat_lat_deg": -85}, "rain_db", "an elevation above 0°"),
        ({"rain_rate_mm_h": 0}, "rain_xpd_db", "no rain XPD"),
        ({"station_height_km": 4}, "rain_xpd_db", "no rain XPD"),
        ({"second_lon_deg": 120}, "differential_percent", "differential rain is not computed"),
        ({"rain_probability_percent": 0.01}, "differential_percent", "for 0.03 % of the time"),
    ],
)
def test_a_rain_result_that_is_missing_says_why(tmp_path, change, empty, words):
    second = {"second_lon_deg": 0.2, "second_lat_deg": 0, "fade_low_db": 3, "fade_high_db": 4}
    usual = (
        seen_at(40) | RAIN | second | {"frequency_ghz": 20, "rain_time_percent": 0.1, "fade_difference_db": 1}
    )
    found = loss_of(tmp_path, **usual | {name: [usual[name], value] for name, value in change.items()})
    assert (found[empty][0] > 0, found.warnings[0]) == (True, "")
    assert np.isnan(found[empty][1])
    assert words in found.warnings[1]


@pytest.mark.parametrize("name", ["rain", "mechanisms"])
def test_the_samples(tmp_path, name):
    source = SAMPLES / f"paths/{name}.csv"
    assert cli("loss", source, "--out", tmp_path / "out.xlsx").status == 0
    table = pd.read_excel(tmp_path / "out.xlsx", engine="calamine")
    extra = table.loc[:, "total_db":"warnings"].iloc[:, 1:-1]
    assert extra.notna().any(axis=1).all()
    assert (extra.notna() & (extra.astype(object) != 0)).any().all()
