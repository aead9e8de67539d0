import numpy as np
import pytest
from pytest import approx
from scipy.stats import multivariate_normal

from examiner.radio.propagation import RangeWarning, normal, p618, p838, p1815
from examiner.radio.propagation.p619 import depolarization, rain_scatter
from tests.radio.propagation.vectors import sheet, vectors

pytestmark = pytest.mark.filterwarnings("ignore::examiner.radio.propagation.RangeWarning")
# One unit in the 15th digit: the workbook rounds its inputs and its results there, half a unit each.
FIFTEEN_DIGITS = 1e-14


def site(reference_db, latitude_deg, elevation_deg, rain_percent):
    return p1815.Site(
        p618.RainFade(*map(np.asarray, (reference_db, latitude_deg, elevation_deg))), rain_percent
    )


def test_official_values_for_london():  # Study Group 3's examples for P.838-3 and P.618-13
    elevation = 31.07699124
    assert p838.specific_attenuation_db_km(14.25, 26.48052, elevation, 0) == approx(1.58130839, abs=1e-8)
    depth_km = 4.690817392 * np.sin(np.radians(elevation))
    fade = p618.rain_fade(
        14.25, elevation, 51.5, rain_rate_mm_h=26.48052, rain_height_km=depth_km, tilt_deg=0
    )
    assert fade.attenuation_db(1) == approx(0.495317069, abs=1e-8)
    assert fade.time_percent(0.495317069) == approx(1)
    assert p618.rain_xpd_db(14.25, elevation, 0.49531707, 1, 0) == approx(49.47769944, abs=1e-6)


def test_specific_attenuation_against_the_vectors():
    v = vectors("itu-r/838/ITURP838-3_rain_specific_attenuation")
    k, alpha = p838.coefficients(v.f, v.el, v.tau)
    assert k == approx(v.k, abs=1e-8)
    assert alpha == approx(v.alpha, abs=1e-8)
    assert p838.specific_attenuation_db_km(v.f, v.R, v.el, v.tau) == approx(v.gamma_r, rel=1e-8)


@pytest.mark.parametrize("name", ["A_rain", "A_sci"])
def test_rain_on_the_path_against_the_vectors(name):
    """P0 and P_rain are printed to nine decimals. The result rises with P0 and barely moves with the rest."""
    v = vectors(f"itu-r/618/ITURP618-13_{name}")
    least, most = p618.rain_on_path_percent(
        [100 * (v.P0 - 5e-10), 100 * (v.P0 + 5e-10)], v.el, v.Ls * np.sin(np.radians(v.el))
    )
    assert (least - 5e-10 <= v.P_rain).all()
    assert (most + 5e-10 >= v.P_rain).all()


def test_official_rain_on_the_path_and_its_ends():  # Study Group 3's example for P.618-13, London
    depth_km = 4.690817392 * np.sin(np.radians(31.07699124))
    least, most = p618.rain_on_path_percent([5.36150955, 5.36150965], 31.07699124, depth_km)
    assert least <= 7.341941569 <= most
    assert p618.rain_on_path_percent([0, 5, 5], [30, 90, 30], 3, [0, 0, 4]) == approx([0, 5, 0], abs=1e-6)


def test_rain_attenuation_against_the_vectors():
    v = vectors("itu-r/618/ITURP618-13_A_rain")
    top_km = v.hs + v.Ls * np.sin(np.radians(v.el))
    fade = p618.rain_fade(
        v.f, v.el, v.lat, rain_rate_mm_h=v.R001, rain_height_km=top_km, station_height_km=v.hs, tilt_deg=v.tau
    )
    assert fade.attenuation_db(v.p) == approx(v.A_rain, rel=1e-8)


def test_xpd_against_the_vectors():
    v = vectors("itu-r/618/ITURP618-13_A_xpd")
    assert p618.rain_xpd_db(v.f, v.el, v.Ap, v.p, v.tau) == approx(v.XPD, abs=1e-6)
    equation_6_db = -20 * np.log10(np.cos(np.arctan(10 ** (-v.XPD / 20))))
    assert depolarization.hydrometeor_losses(v.f, v.el, v.Ap, v.p, v.tau).co_polar_db == approx(
        equation_6_db, abs=1e-8
    )


def test_no_rain_or_a_station_above_it_gives_no_fade():
    fade = p618.rain_fade(20, 30, 10, rain_rate_mm_h=[0, 50], rain_height_km=4, station_height_km=[0, 5])
    assert list(fade.attenuation_db(0.1)) == list(fade.time_percent(1)) == [0, 0]


def test_depolarization_conserves_power_and_spares_the_co_polar_signal():
    co_db, cross_db = depolarization.xpd_losses([30, 0])
    assert co_db == approx(10 * np.log10([1.001, 2]))
    assert cross_db - co_db == approx([30, 0])
    assert depolarization.faraday_rotation_rad(1, 50e-6, 1e18) == approx(1.18)
    co_db, cross_db = depolarization.faraday_losses(np.radians([0, 60, 120]))
    assert 10 ** (-co_db / 10) == approx([1, 0.25, 0.25])
    assert 10 ** (-cross_db / 10) == approx([0, 0.75, 0.75])
    assert depolarization.transmitted_fields(np.cos(0.3), np.sin(0.3), 0.3) == approx((1, 0))


def test_rain_scatter_against_the_vectors():
    """Eq. 60b is read as a quotient, as these vectors do."""
    v = vectors("p619/18_precip_scatter_attF")
    found = rain_scatter.scatter(
        frequency_ghz=v.f_GHz,
        eirp_dbw=v.Ptx_dBW + v.G_dBi,
        transmit_radius_m=np.where(v.cyl == 1, v.r1_m, v.r2_m),
        receive_radius_m=np.where(v.cyl == 1, v.r2_m, v.r1_m),
        transmit_distance_km=v.dtx_km,
        receive_distance_km=v.drx_km,
        scatter_angle_deg=v.theta_deg,
        rain_rate_mm_h=v.R_mmh,
        gas_db_km=v.gamma_g_dBkm,
        elevation_deg=v.theta_path_deg,
        tilt_deg=v.tau_deg,
    )
    headers = (
        "L1_m",
        "L2_m",
        "S_dBWm2",
        "gamma_r_dBkm",
        "Pin_dBW",
        "Pout_dBW",
        "Pscat_dBW",
        "Peirps_dBW",
        "Fnis_dB",
        "Ptxs_dBW",
    )
    for ours, header in zip(found, headers, strict=True):
        assert ours == approx(v[header], abs=1e-9), header
    assert list(found.needs_full_calculation(v.Pint_dBW)) == list(v.full_calc == 1)


def test_rain_scatter_of_one_case_and_its_limits():  # eeveetza/p619, vector 18, row 1
    case = {
        "frequency_ghz": 5,
        "eirp_dbw": 55,
        "transmit_radius_m": 150,
        "receive_radius_m": 400,
        "transmit_distance_km": 8,
        "receive_distance_km": 15,
        "rain_rate_mm_h": 30,
        "gas_db_km": 0.01,
        "elevation_deg": 5,
        "tilt_deg": 0,
    }
    found = rain_scatter.scatter(**case, scatter_angle_deg=30)
    assert found.received_dbw == approx(-131.686785449004)
    assert list(found.needs_full_calculation(-111, [0, 1])) == [False, True]
    with pytest.warns(RangeWarning) as caught:
        rain_scatter.scatter(**case, scatter_angle_deg=5)
    assert ["scatter angle" in str(caught[0].message), "rain cell" in str(caught[1].message)] == [True, True]


def test_official_differential_attenuation():  # Study Group 3's example for P.1815-1
    first = site(48.1804262969282, -22.9, 55.1341018794314, 3.75447856475501)
    second = site(49.1690402173951, -22.69, 55.1726397977479, 4.00992699332644)
    pair = p1815.SitePair(first, second, 30.24)
    assert [*first.lognormal, *second.lognormal] == approx(
        [1.3602005650247, 0.87201954641988, 1.29469577768887, 0.903707088183494], abs=FIFTEEN_DIGITS
    )
    assert pair.both_exceed_percent([3, 7], 5) == approx(
        [0.426474160068143, 0.215313079999987], abs=FIFTEEN_DIGITS
    )

    # The workbook finds Pr(A1 ≥ 3 dB) and Pr(A1 ≥ 7 dB) by a search that stops short: its own formula does
    # not give 3 and 7 dB back. Both results hold the difference of the two, so each side's own is taken out.
    theirs, ours = np.array([2.34447635449755, 0.705222574671598]), first.fade.time_percent([3, 7])
    assert first.fade.attenuation_db(ours) == approx([3, 7], rel=FIFTEEN_DIGITS, abs=0)
    assert (np.abs(first.fade.attenuation_db(theirs) - [3, 7]) > 1e-10).all()
    found = np.array([pair.second_below_percent(3, 7, 5), pair.differential_percent(3, 7, 2)])
    published = np.array([1.42809269975779, 1.25030623726039])
    assert found + np.diff(ours) == approx(published + np.diff(theirs), abs=FIFTEEN_DIGITS)


def test_a_fade_cannot_exceed_another_by_more_than_itself():
    pair = p1815.SitePair(site(48, -23, 55, 3.75), site(49, -23, 55, 4), 30)
    none, from_3, from_5, empty = pair.differential_percent([3, 3, 5, 6], [7, 7, 7, 6], [9, 5, 5, 2])
    assert none == empty == 0
    assert from_3 == from_5 > 0


def test_site_diversity_against_the_workbook():
    cells = sheet("P.618-14_SD-JP")
    at_reference, results = (
        cells[cells[:, 12] == 0.01][0],
        cells[-12 - np.argmax(np.isfinite(cells[::-1, 15])) :][:12],
    )
    a, b, c, d = cells[np.isfinite(cells[:, 3]) & (cells[:, 4] < 0)]
    first, second = np.repeat([a, a, a, c], 3, axis=0), np.repeat([b, b, b, d], 3, axis=0)
    pair = p1815.SitePair(
        site(np.repeat(at_reference[[13, 14, 15, 20]], 3), first[:, 3], first[:, 7], first[:, 6]),
        site(np.repeat(at_reference[[16, 17, 18, 21]], 3), second[:, 3], second[:, 7], second[:, 6]),
        first[:, 9],
    )
    assert pair.both_exceed_percent(results[:, 3], results[:, 4]) == approx(results[:, 15], rel=1e-8)


@pytest.mark.parametrize("correlation", [0, 0.6, 0.999])
def test_bivariate_normal_against_scipy(correlation):
    points = np.array([[0, 0], [0, -1], [1.5, 0], [-1, 2], [-2, -0.5], [2, 2]])
    expected = multivariate_normal(cov=[[1, correlation], [correlation, 1]], seed=1).cdf(-points)
    assert normal.both_exceed(*points.T, correlation) == approx(expected, abs=1e-5)
