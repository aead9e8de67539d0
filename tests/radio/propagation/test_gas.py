import tracemalloc

import numpy as np
import pytest
from pytest import approx

from examiner.radio.propagation import RangeWarning, p453, p676, p835
from examiner.radio.propagation.p619 import gas
from examiner.radio.propagation.p619.layers import Layers
from tests.radio.propagation.vectors import sheet, vectors


def test_official_slant_paths():  # Study Group 3's examples for P.676-13, Annex 1, §2.2.1
    found = gas.upward_attenuation_db(28, 30, [0, 1.3, 1.3], [100, 8, 100])
    assert found == approx([0.470811734728705, 0.243762112362186, 0.277441106045681], rel=2e-6)


def test_official_specific_attenuation():  # Study Group 3's examples for P.676-13, Annex 1, §1
    dry, wet = p676.specific_attenuation_db_km([1, 350], 1013.25, 288.15, 7.5)
    assert dry == approx([0.00538865816790655, 0.0368056270504571], rel=1e-12)
    assert wet == approx([5.09046173249644e-05, 10.1226731395126], rel=1e-12)


def test_specific_attenuation_against_the_vectors():
    v = vectors("itu-r/676/ITURP676-13_gamma")
    dry, wet = p676.specific_attenuation_db_km(v.f, v.P, v["T"], v.rho)
    assert dry == approx(v.gamma0, rel=1e-11)
    assert wet == approx(v.gammaw, rel=1e-11)


def test_specific_attenuation_against_the_workbook():
    # Half a unit in the 15th digit, and the rounding of a sum of 44 lines in double precision.
    rel = 5e-15 + 44 * np.finfo(float).eps
    cells = sheet("P.676-13_SpAtt")
    rows = cells[np.isfinite(cells[:, 2])]
    dry, wet = p676.specific_attenuation_db_km(rows[:, 2], 1013.25, 288.15, 7.5)
    assert len(rows) == 350
    assert np.c_[dry, wet, dry + wet] == approx(rows[:, 3:6], rel=rel, abs=0)

    steps = cells[np.isfinite(cells[:, 8])]
    (dry_hpa, vapour_hpa, temperature_k, density), frequency = steps[:4, 4:9], np.array([12, 20, 60, 90, 130])
    found = np.array(p676.specific_attenuation_db_km(frequency, dry_hpa, temperature_k, density))
    assert p453.vapour_pressure_hpa(density, temperature_k) == approx(vapour_hpa, rel=rel, abs=0)
    assert found == approx(np.array([steps[-1, 4:9], steps[-1, 13:18]]), rel=rel, abs=0)
    refractivity = np.array([steps[-2, 4:9], steps[-2, 13:18]])
    assert found / (0.1820 * frequency) == approx(refractivity, rel=rel, abs=0)


def test_the_air_in_each_of_the_922_official_layers():
    cells = sheet("P.676-13_A_Gas_A1_2.2.1a")
    rows = cells[np.isfinite(cells[:, 6])]
    air = p835.GLOBAL.at(rows[:, 11])
    assert len(rows) == 922
    assert air.temperature_k == approx(rows[:, 13], rel=1e-10)
    assert air.dry_hpa == approx(rows[:, 15], rel=1e-10)
    assert air.vapour_hpa == approx(rows[:, 16], rel=1e-10)
    assert air.refractive_index == approx(rows[:, 17], abs=1e-13)
    assert p676.absorption_db_km(28, air) == approx(rows[:, 24], rel=1e-10)


@pytest.mark.parametrize(("number_column", "top_km"), [(10, 8), (42, 100)])
def test_official_layers_between_two_heights(number_column, top_km):
    cells = sheet("P.676-13_A_Gas_A1_2.2.1b")[:, number_column:]
    rows = cells[np.isfinite(cells[:, 0])]
    layers = Layers.between(1.3, top_km, p835.GLOBAL)
    assert layers.boundaries_km[:-1] == approx(rows[:, 4], rel=1e-12)
    assert layers.lengths_km(np.array([30.0]))[0] == approx(rows[:, 14], rel=1e-8)


def test_ascending_rays_against_the_vectors():
    v = vectors("p619/10_ag_ascending")
    found = gas.upward_attenuation_db(v.f_GHz, v.phi_e_deg, v.He_km, v.Hs_km)
    assert found == approx(v.Ag_dB, rel=2e-6)


def test_dipping_rays_against_the_vectors():
    v = vectors("p619/13_ag_negative_elevation")
    assert gas.lowest_height_km(v.phi_e_deg, v.He_km) == approx(v.Hmin_km, abs=1e-9)
    assert gas.upward_attenuation_db(v.f_GHz, v.phi_e_deg, v.He_km, v.Hs_km) == approx(v.Ag_dB, rel=2e-6)


def test_a_dipping_ray_is_twice_the_dip_and_the_rising_ray():
    lowest_km = gas.lowest_height_km(-1, 2)
    assert lowest_km == approx(0.751967856982016)  # eeveetza/p619, vector 13
    dip_db, rising_db = gas.upward_attenuation_db(20, [0, 1], [lowest_km, 2], [2, 100])
    # Layering the same air twice over differs by a fraction of a percent near a level ray.
    assert gas.upward_attenuation_db(20, -1, 2) == approx(2 * dip_db + rising_db, rel=0.005)


def test_the_limb_of_figure_4():
    assert gas.sat_elevation_deg(0, 100, 1) == approx(-9.946, abs=0.0005)
    assert gas.arrival_elevation_deg(-9.947, 100, 1) < 0.2
    with pytest.raises(ValueError, match=r"passes above the station; give -9\.946 or less"):
        gas.downward_attenuation_db(30, -9.945, 100, 1)


def test_a_descending_ray_is_equation_34():
    layers = Layers.between(1, 100, p835.GLOBAL)
    radius = 6371 + layers.boundaries_km
    reach = (6371 + 800) * np.cos(np.radians([[-27.5], [-60], [-90]])) / layers.air.refractive_index
    lengths = np.sqrt(radius[1:] ** 2 - reach**2) - np.sqrt(radius[:-1] ** 2 - reach**2)
    expected = lengths @ p676.absorption_db_km(30, layers.air)
    assert gas.downward_attenuation_db(30, [-27.5, -60, -90], 800, 1) == approx(expected, rel=1e-8)


def test_beam_test():  # eq. 36
    assert list(gas.is_in_beam([28.9, 29, 31, 31.1], 30, 2)) == [False, True, True, False]


def test_a_surface_duct_traps_rays_below_its_critical_angle():
    sonde = p835.measured([0, 0.1, 2], [300, 303, 290], [1013, 1001.6, 800], [22, 8, 5])
    index = sonde.at([0.0, 0.1]).refractive_index
    critical_deg = np.degrees(np.arccos(index[1] * 6371.1 / (index[0] * 6371)))  # Snell's law
    either_side = critical_deg * np.array([0.98, 1.02])
    assert list(gas.is_ducted(either_side, 0, sonde)) == [True, False]
    with pytest.warns(RangeWarning, match="duct"):
        assert list(np.isinf(gas.upward_attenuation_db(20, either_side, atmosphere=sonde))) == [True, False]


@pytest.mark.parametrize(
    ("name", "temperature_k", "pressure_hpa", "vapour_g_m3"),
    [  # at 5, 30 and 75 km, from ITU-Rpy 0.4.0
        (
            "low_latitude",
            [268.8028, 226.929, 199.3578],
            [557.6516, 15.05894, 0.0191198],
            [1.398435, 0.0, 0.0],
        ),
        (
            "mid_latitude_summer",
            [267.127, 239.1281, 220.1316],
            [551.6491, 14.99851, 0.01904313],
            [1.139304, 0.0, 0.0],
        ),
        (
            "mid_latitude_winter",
            [250.2181, 218.0, 220.186],
            [518.1532, 13.6911, 0.01791254],
            [0.387506, 0.0, 0.0],
        ),
        (
            "high_latitude_summer",
            [259.4299, 238.4881, 187.3082],
            [540.3008, 16.39523, 0.02793124],
            [1.00951, 0.0, 0.0],
        ),
        (
            "high_latitude_winter",
            [241.0653, 217.5, 224.993],
            [513.5273, 12.89246, 0.01712258],
            [0.219009, 0.0, 0.0],
        ),
    ],
)
def test_regional_atmospheres(name, temperature_k, pressure_hpa, vapour_g_m3):
    atmosphere = p835.ATMOSPHERES[name]
    air = atmosphere.at([5.0, 30, 75])
    assert air.temperature_k == approx(temperature_k, abs=5e-4)
    assert air.dry_hpa + air.vapour_hpa == approx(pressure_hpa, rel=1e-5)
    assert air.vapour_hpa * 216.7 / air.temperature_k == approx(vapour_g_m3, abs=5e-6)
    assert not gas.is_ducted(0, 0, atmosphere)


def test_height_and_water_vapour_change_the_result_and_broadcast():
    found = gas.upward_attenuation_db(22, 20, [[-0.4], [0], [2]], water_vapour_g_m3=[0, 2.5, 7.5, 12.5])
    assert found.shape == (3, 4)
    assert (np.diff(found, axis=0) < 0).all()
    assert (np.diff(found, axis=1) > 0).all()
    assert gas.upward_attenuation_db(22, 20).shape == ()
    assert gas.upward_attenuation_db(22, []).shape == (0,)


def test_a_ray_into_the_ground_is_infinite_and_says_so():
    with pytest.warns(RangeWarning, match="meets the ground"):
        assert np.isposinf(gas.upward_attenuation_db(20, [-0.01, -2], [0, 1])).all()


@pytest.mark.filterwarnings("ignore::examiner.radio.propagation.RangeWarning")
@pytest.mark.parametrize(("name", "densities"), [("global", 1), ("global", 250), ("low_latitude", 250)])
def test_very_many_different_paths_equal_each_alone(name, densities):
    random, count, atmosphere = np.random.default_rng(6), 250, p835.ATMOSPHERES[name]
    paths = (
        random.uniform(1, 100, count),
        np.where(random.random(count) < 0.5, random.uniform(-1, 1, count), random.uniform(0, 90, count)),
        random.uniform(-0.02, 1, count) * random.choice([1, 4, 15], count),
        random.choice([20, 35786], count),
        np.resize(random.uniform(0, 30, densities), count),
    )
    together = gas.upward_attenuation_db(*paths, atmosphere)
    alone = [gas.upward_attenuation_db(*(column[k] for column in paths), atmosphere) for k in range(100)]
    assert together[:100] == approx(np.array(alone), rel=3e-6)


@pytest.mark.parametrize(
    ("frequency_ghz", "low_km", "high_km"), [(1, 0, 100), (22.235, 0, 100), (60, 1.3, 8), (183, 30, 100)]
)
def test_many_rays_in_one_atmosphere_equal_the_sum_over_layers(frequency_ghz, low_km, high_km):
    layers, elevation = (
        Layers.between(low_km, high_km, p835.GLOBAL),
        np.append(0, np.geomspace(1e-5, 90, 400)),
    )
    expected = layers.lengths_km(elevation) @ p676.absorption_db_km(frequency_ghz, layers.air)
    assert gas.upward_attenuation_db(frequency_ghz, elevation, low_km, high_km) == approx(expected, rel=1e-9)


def test_memory_is_not_paths_times_layers():
    tracemalloc.start()
    gas.upward_attenuation_db(20, np.linspace(0, 90, 50_000))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 50_000 * 400
