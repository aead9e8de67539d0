import numpy as np
import pytest
from pytest import approx

from tests.commands.paths import appearing_at, loss_of, seen_at
from tests.radio.propagation.vectors import vectors

pytestmark = pytest.mark.filterwarnings("ignore::examiner.radio.propagation.RangeWarning")


def test_a_plain_table_gets_no_further_columns(tmp_path):
    found = loss_of(tmp_path, frequency_ghz=12, station_lon_deg=0, station_lat_deg=40, sat_lon_deg=0)
    assert list(found.index[-3:]) == ["total_db", "warnings", "assumptions"]


def test_equation_14_against_the_vectors(tmp_path):
    v = vectors("p619/17_end_to_end_eq14")
    found = loss_of(
        tmp_path,
        frequency_ghz=v.f_GHz,
        station_lon_deg=v.lon_e_deg,
        station_lat_deg=v.lat_e_deg,
        station_height_km=v.He_km,
        sat_lon_deg=v.lon_s_deg,
        sat_lat_deg=v.lat_s_deg,
        sat_height_km=v.Hs_km,
        depolarization_db=v.Axp_dB,
    )
    assert found.total_db == approx(v.Lb_dB, abs=1e-9)


def test_official_gas(tmp_path):  # Study Group 3's examples for P.676-13, Annex 1, §2.2.1
    found = loss_of(tmp_path, frequency_ghz=28, **seen_at(30, 1.3, sat_height_km=np.array([8, 100])))
    assert found.gas_db == approx([0.243762112362186, 0.277441106045681], rel=1e-9)


def test_equation_15_against_the_vectors(tmp_path):
    v = vectors("p2108-p2109/p2108_earth_space")
    found = loss_of(tmp_path, **appearing_at(v.elevation_deg), frequency_ghz=v.f_GHz, clutter_percent=v.p_pct)
    assert found.clutter_db == approx(v.L_dB, abs=0.005)

    v = vectors("p2108-p2109/p2109_bel")
    rounding = 5e-7 * 10 ** np.floor(np.log10(v.p_pct))  # of a percentage printed to seven digits
    place = appearing_at(v.elevation_deg) | {
        "frequency_ghz": v.f_GHz,
        "building": v.building,
        "time_percent": 1,
    }
    least, most = (loss_of(tmp_path, **place, building_percent=v.p_pct + x) for x in (-rounding, rounding))
    assert (least.building_db - 0.0005 <= v.L_dB).all()
    assert (most.building_db + 0.0005 >= v.L_dB).all()
    assert most.total_db == approx(
        most.free_space_db + most.gas_db + most.beam_spreading_db + most.building_db
    )


def test_tropospheric_scintillation_against_the_vectors(tmp_path):
    v = vectors("itu-r/618/ITURP618-13_A_sci")
    found = loss_of(
        tmp_path,
        **seen_at(v.el, v.hs, v.lat),
        frequency_ghz=v.f,
        scintillation_percent=100 - v.p,
        wet_refractivity=v.N_wet,
        antenna_gain_dbi=10 * np.log10(v.eta * (np.pi * v.D * v.f / 0.3) ** 2),
    )
    assert found.scintillation_db == approx(v.A_scin, rel=1e-8)


def test_xpd_and_faraday_rotation_give_both_polarizations(tmp_path):
    sixty_degrees = np.pi / 3 / (2.36e-14 * 5e-5)  # eq. 4 at 1 GHz
    found = loss_of(
        tmp_path,
        **seen_at(40),
        frequency_ghz=1,
        xpd_db=30,
        magnetic_field_t=5e-5,
        electrons_m2=[sixty_degrees, 2 * sixty_degrees, 0],
    )
    assert found.faraday_rotation_deg == approx([60, 120, 0])
    assert 10 ** (-found.faraday_co_polar_db / 10) == approx([0.25, 0.25, 1])
    assert 10 ** (-found.faraday_cross_polar_db[:2] / 10) == approx([0.75, 0.75])
    assert 10 ** (found.xpd_cross_polar_db / 10) == approx(1001)
    assert 10 ** (found.polarization_db / 10) == approx([4.004, 4.004, 1.001])
    assert (found.warnings[0], "passes 90°" in found.warnings[1], "infinite" in found.warnings[2]) == (
        "",
        True,
        True,
    )


def test_s4_is_scaled_to_the_frequency_and_saturates(tmp_path):
    found = loss_of(
        tmp_path,
        **seen_at(40),
        frequency_ghz=[1, 4, 1, 1],
        s4=[1, 0.4, 0.4, 0.4],
        s4_frequency_ghz=[np.nan, 1, 4, np.nan],
        time_percent=[1, 1, 1, 50],
    )
    assert found.used_s4 == approx([1, 0.05, 1, 0.4])
    assert found.scintillation_db[[0, 2]] == approx(-10 * np.log10(np.log(100)))  # Rayleigh
    assert found.scintillation_peak_to_peak_db[0] == 27.5
    assert "0 to 0.6 in S4" in found.warnings[2]
    assert "0 at 50 %" in found.warnings[3]


def test_figure_10_as_an_obstacle_and_as_terrain(tmp_path):
    (tmp_path / "hill.csv").write_text("distance_km,height_m\n0,0\n12,0\n24,100\n30,0", encoding="utf-8")
    found = loss_of(
        tmp_path,
        **appearing_at(-0.1, 0.05),
        frequency_ghz=30,
        obstacle_distance_km=[24, np.nan],
        obstacle_height_m=[100, np.nan],
        terrain=["", "hill.csv"],
    )
    assert found.clearance_m == approx(-60.3, abs=0.05)
    assert found.diffraction_nu == approx(5.51, abs=0.005)
    assert found.fresnel_radius_m == approx(np.sqrt(0.299792 / 30 * 24_000), abs=0.005)  # eq. 11b
    edge_db = 6.9 + 20 * np.log10(np.hypot(5.41, 1) + 5.41)
    assert found.diffraction_db == approx([edge_db, edge_db + (1 - np.exp(-edge_db / 6)) * 12.4], abs=0.01)


def test_ducting_against_the_vectors(tmp_path):
    """A ridge makes each row's horizon. The relief does not depend on the loss, unless it exceeds it."""
    v = vectors("p619/16_ducting_ldtb")
    rise_km = v.d_hoz_km * (np.tan(v.theta_hoz_mrad / 1e3) + v.d_hoz_km / (2 * 6371 * 4 / 3))
    found = loss_of(
        tmp_path,
        **seen_at(-2, 3, v.lat_deg),
        frequency_ghz=v.f_GHz,
        time_percent=v.p_pct,
        obstacle_distance_km=v.d_hoz_km,
        obstacle_height_m=1e3 * (3 + rise_km),
    )
    assert found.horizon_mrad == approx(v.theta_hoz_mrad, abs=1e-9)
    assert np.maximum(v.Ld_dB + found.ducting_db, 0) == approx(v.Ldtb_dB, abs=1e-9)


def test_refraction_classes(tmp_path):  # eqs. 8 and 9
    found = loss_of(
        tmp_path, **seen_at(5), frequency_ghz=12, refractivity_gradient=[0, -39.25, -78.5, -314, -157]
    )
    assert found.k_factor[:4] == approx([1, 4 / 3, 2, -1])
    assert list(found.refraction_class) == [
        "sub-refraction",
        "normal",
        "super-refraction",
        "ducting",
        "ducting",
    ]
    assert "infinite" in found.warnings[4]


def test_the_beam_tests_on_the_limb_of_figure_4(tmp_path):
    found = loss_of(
        tmp_path,
        **appearing_at(0, 1, sat_height_km=100),
        frequency_ghz=30,
        station_boresight_deg=[0, 1.1],
        station_beamwidth_deg=2,
        sat_boresight_deg=[-11, -10.9],
        sat_beamwidth_deg=2,
    )
    assert found.sat_elevation_deg == approx(-9.946, abs=0.0005)
    assert found.boresight_free_space_deg[0] == approx(-1 / (1.314 + 0.2305 + 0.008583))  # eq. 28
    assert [*found.in_station_beam, *found.in_sat_beam] == ["yes", "no", "no", "yes"]


def test_a_satellite_inside_the_atmosphere_is_warned_of(tmp_path):
    found = loss_of(tmp_path, **seen_at(1, sat_height_km=np.array([20, 400])), frequency_ghz=28)
    assert ["inside the atmosphere" in warning for warning in found.warnings] == [True, False]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_cell_is_empty_in_silence(tmp_path):
    random = np.random.default_rng(619)
    edges = {
        "frequency_ghz": [0.1, 5, 60, 100],
        "station_lon_deg": [0, 0, 40, 81.5, 83, 190],
        "station_lat_deg": [0, 0, 0, 45, 90, -90],
        "sat_lon_deg": [0],
        "sat_lat_deg": [0, 0, 90],
        "station_height_km": [-0.4, 11],
        "sat_height_km": [400, 35786],
        "time_percent": [0.001, 50, 99.999],
        "s4": [0, 2],
        "s4_frequency_ghz": [0.1, 100],
        "electrons_m2": [0, 1e19],
        "magnetic_field_t": [5e-5],
        "obstacle_distance_km": [0.01, 100],
        "obstacle_height_m": [0, 3000],
        "station_boresight_deg": [-90, 0, 90],
        "station_beamwidth_deg": [1],
        "sat_boresight_deg": [-90],
        "sat_beamwidth_deg": [17],
        "rain_time_percent": [1e-6, 0.01, 99],
        "rain_rate_mm_h": [0, 0.01, 500],
        "rain_height_km": [0, 5, 20],
        "rain_probability_percent": [0, 0.03, 99],
        "second_lon_deg": [0, 0.1, 180],
        "second_lat_deg": [0, 90],
        "fade_low_db": [0.01, 1],
        "fade_high_db": [1, 2],
        "fade_difference_db": [0, 200],
        "second_fade_db": [0.01, 200],
        "scatter_eirp_dbw": [50],
        "scatter_threshold_dbw": [-150],
        "scatter_angle_deg": [0.001, 90, 179],
        "scatter_rain_mm_h": [0.001, 500],
    } | {
        f"scatter_{end}_{size}": [0.001, 1e6]
        for end in ("transmit", "receive")
        for size in ("km", "radius_m")
    }
    found = loss_of(tmp_path, **{name: random.choice(cells, 3000) for name, cells in edges.items()})
    reasons = {
        "": "no direct path",
        "faraday_cross": "no direct path|infinite",
        "used_s4": "no direct path|s4 is not used",
        "scintillation_peak": "no direct path|s4 is not used",
        "rain": "elevation above 0°|no rain XPD",
        "se": "elevation above 0°",
        "both": "elevation above 0°",
        "differential": "elevation above 0°",
    }
    for name in found["distance_km":"scatter_margin_db"].index:
        reason = reasons[max((start for start in reasons if name.startswith(start)), key=len)]
        for warning in set(found.warnings[~np.isfinite(found[name])]):
            assert any(words in warning for words in reason.split("|")), name
