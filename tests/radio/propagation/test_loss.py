import numpy as np
import pytest
from pytest import approx

from examiner.radio.propagation import RangeWarning, p2108, p2109
from examiner.radio.propagation.p619.diffraction import Terrain
from examiner.radio.propagation.p619.loss import BELOW_HORIZON, DUCTED, Paths, basic_transmission_loss
from tests.radio.propagation.vectors import vectors

BERN = Paths(20, 7.44, 46.95, 0, station_height_km=0.55)
quietly = pytest.mark.filterwarnings("ignore::examiner.radio.propagation.RangeWarning")


@pytest.mark.filterwarnings("error")
def test_equation_14_against_the_vectors():
    v = vectors("p619/17_end_to_end_eq14")
    paths = Paths(
        v.f_GHz,
        v.lon_e_deg,
        v.lat_e_deg,
        v.lon_s_deg,
        v.He_km,
        v.lat_s_deg,
        v.Hs_km,
        depolarization_db=v.Axp_dB,
    )
    found = basic_transmission_loss(paths)
    assert found.apparent_elevation_deg == approx(v.theta_deg, abs=1e-10)
    assert found.free_space_db == approx(v.Lbfs_dB, abs=1e-10)
    assert found.gas_db == approx(v.Ag_dB, rel=1e-6)
    assert found.beam_spreading_db == approx(v.Abs_dB, abs=1e-10)
    assert found.total_db == approx(v.Lb_dB, abs=1e-5)


def test_one_path_of_scalars():  # eeveetza/p619, vector 17, row 1
    found = basic_transmission_loss(BERN._replace(depolarization_db=3))
    assert found.total_db.shape == ()
    assert found.total_db == approx(213.437134667132, abs=1e-6)
    assert not found.caveats


@quietly
def test_inputs_broadcast_and_every_term_counts():
    paths = BERN._replace(
        frequency_ghz=[[12], [30]],
        xpd_db=[0, 20, np.nan],
        clutter_percent=70,
        building="traditional",
        obstacle_distance_km=0.1,
        obstacle_height_m=650,
        electrons_m2=1e18,
        magnetic_field_t=5e-5,
    )
    found = basic_transmission_loss(paths)
    terms = [value for name, value in found._asdict().items() if name.endswith("_db") and name != "total_db"]
    assert found.total_db.shape == (2, 3)
    assert found.total_db == approx(sum(terms))
    assert found.polarization_db[0, 0] == approx(10 * np.log10(2) - 20 * np.log10(np.cos(1.18 / 144)))
    assert found.clutter_db[1] == approx(p2108.clutter_loss_db(30, [35.536424] * 3, 70))
    assert found.building_db[0] == approx(p2109.entry_loss_db(12, [35.536424] * 3, 50, "traditional"))
    assert (found.diffraction_db > 30).all()


@quietly
def test_which_scintillation_applies():
    paths = BERN._replace(
        frequency_ghz=[1.5, 1.5, 6, 20, 20, 20],
        time_percent=1,
        s4=[1, np.nan, np.nan, 1, np.nan, np.nan],
        clutter_percent=[*[np.nan] * 5, 50],
    )
    found = basic_transmission_loss(paths)
    rayleigh, none, at_6, ignoring_s4, at_20, cluttered = found.scintillation_db
    assert rayleigh == approx(-10 * np.log10(np.log(100)))
    assert none == cluttered == 0
    assert ignoring_s4 == at_20 == approx(at_6 * (20 / 6) ** (7 / 12), rel=1e-3)
    assert at_20 < 0
    left_out = found.caveats["no s4 is given, so ionospheric scintillation is left out"]
    assert list(np.flatnonzero(left_out)) == [1, 2]


def test_no_ray_is_infinite_and_named():
    with pytest.warns(RangeWarning) as caught:
        found = basic_transmission_loss(Paths(20, [170, 82.5, 81.9], 0, 0, water_vapour_g_m3=[7.5, 7.5, 70]))
    assert np.isposinf(found.total_db).all()
    assert [str(each.message) for each in caught] == [BELOW_HORIZON, DUCTED]
    assert list(found.caveats[DUCTED]) == [False, False, True]


@quietly
def test_a_mountain_sees_below_the_horizontal_and_loses_more_the_lower_it_looks():
    found = basic_transmission_loss(Paths(20, np.linspace(81, 85, 81), 0, 0, station_height_km=3))
    seen = np.isfinite(found.total_db)
    # The visibility test of P.834: a dip of 0.875 √h, less the bending of eq. 28 there.
    assert found.elevation_deg[seen].min() == approx(-1.52 - 1.25, abs=0.1)
    assert (np.diff(found.total_db[seen]) > 0).all()


@quietly
def test_over_a_profile_of_the_sea_a_hidden_satellite_is_diffracted():
    sea = Terrain(np.arange(200.0), np.zeros(200))
    found = basic_transmission_loss(Paths(2, [80, 82.5, 83], 0, 0, station_height_km=0.02), terrain=sea)
    assert 0 == found.diffraction_db[0] < found.diffraction_db[1] < found.diffraction_db[2]
    assert np.isfinite(found.total_db).all()


@quietly
def test_no_path_gives_nan():
    random, count = np.random.default_rng(14), 3000
    paths = Paths(
        random.choice([0.05, 0.4, 4, 22.235, 60, 300], count),
        random.uniform(-180, 360, count),
        random.choice([-90, -60, 0, 0.1, 81, 90], count),
        0,
        station_height_km=random.uniform(-0.02, 1, count) * random.choice([0, 2, 18], count),
        sat_height_km=random.choice([20, 500, 35786], count),
        water_vapour_g_m3=random.choice([0, 7.5, 45], count),
        time_percent=random.choice([1e-4, 1, 50, 99], count),
        obstacle_distance_km=5,
        obstacle_height_m=300,
    )
    found = basic_transmission_loss(paths)
    assert not np.isnan(found[:-2]).any()
    assert (found.beam_spreading_db >= 0).all()
    assert list(np.isinf(found.total_db)) == list(
        found.caveats[BELOW_HORIZON] | found.caveats.get(DUCTED, False)
    )
