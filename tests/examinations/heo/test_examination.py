import numpy as np
import pandas as pd
import pytest
from pytest import approx

import examiner
from examiner.examinations.context import Context
from examiner.examinations.heo import EXAMINATION, inputs_of
from examiner.examinations.heo.levels import isotropic_epfd_dbw_m2
from examiner.examinations.heo.simulation import Simulated
from examiner.examinations.in_memory import examine
from examiner.ingest.load import load_database
from examiner.radio import geometry
from examiner.radio.orbits import SIDEREAL_DAY_S as DAY
from examiner.rules.book import load_rulebook
from tests.support import SAMPLES, reference

RULES = load_rulebook()


def link(direction="down", mhz=19000, **changes):
    """The system of the Recommendation's examples."""
    own = (
        {"pfd_dbw_m2": -140}
        if direction == "down"
        else {"power_dbw": -21, "station_gain_dbi": 47, "station_pattern": "REC-465-5"}
    )
    band = {"low_mhz": mhz - 100, "high_mhz": mhz + 100}
    return (
        {
            "system": "S",
            "direction": direction,
            "count": 2,
            "reference_bandwidth_khz": 4,
            "separation_deg": 30,
        }
        | band
        | own
        | changes
    )


def filing(*links, direction="down", mhz=(19000,), orbits=(), group=None, **station):
    station = {
        "gain_dbi": 43.3,
        "pattern": "REC-465-5",
        "diameter_m": 1,
        "noise_temp_k": 300,
        "lon_deg": 135,
        "lat_deg": 35,
    } | station
    tables = {
        "networks": [{"network": "G", "longitude_deg": 135}],
        "beams": [{"network": "G", "beam": "B", "direction": direction, "gain_dbi": 44}],
        "groups": [
            {
                "group_id": "1",
                "network": "G",
                "beam": "B",
                "direction": direction,
                "bandwidth_mhz": 36,
                "noise_temp_k": 500,
            }
            | (group or {})
        ],
        "assignments": [{"group_id": "1", "frequency_mhz": each} for each in mhz],
        "emissions": [{"group_id": "1", "designator": "36M0G7W", "power_dbw": 10}],
        "stations": [{"group_id": "1", "station": "E"} | station],
        "heo_links": list(links),
    }
    return tables | ({"orbits": list(orbits)} if orbits else {})


def geosynchronous(handover_s=10, system="S", **changes):
    """Three satellites on a figure of eight over 135° E, each active for a third of a day and a handover."""
    above_deg = np.degrees(np.arcsin(np.sin(np.radians(60)) * np.cos(np.pi * (1 / 3 + handover_s / DAY))))
    return [
        {
            "system": system,
            "satellite": k,
            "semi_major_km": 42164,
            "eccentricity": 0,
            "inclination_deg": 60,
            "raan_deg": (135 + 120 * k) % 360,
            "mean_anomaly_deg": -120 * k,
            "active_above_lat_deg": above_deg,
        }
        | changes
        for k in range(3)
    ]


def angles_by_second_deg(lon_deg, lat_deg, handover_s=10, times_s=None):
    """A separate calculation of the angle to each of `geosynchronous`; infinite unless it is active."""
    times_s = np.arange(0.5, DAY) if times_s is None else times_s
    u = 2 * np.pi * (times_s[:, None] / DAY - np.arange(3) / 3)
    lat = np.arcsin(np.sin(np.radians(60)) * np.sin(u))
    lon = np.arctan2(0.5 * np.sin(u), np.cos(u)) - u
    place = geometry.site_km(135 + np.degrees(lon), np.degrees(lat)) * 42164 / 6378.137
    site = geometry.site_km(lon_deg, lat_deg)
    active = (np.sin(u) >= np.cos(np.pi * (1 / 3 + handover_s / DAY))) & geometry.is_visible(site, place)
    return np.where(
        active, geometry.angle_between_deg(place - site, geometry.satellite_km(135) - site), np.inf
    )


def context_of(source, rules=RULES):
    return Context(load_database([source]), rules)


def rows(source, rules=RULES):
    """With every row's budget checked against it."""
    context = context_of(source, rules)
    blocks = EXAMINATION.blocks(context)
    prepared = EXAMINATION.prepare(context, blocks)
    found = pd.concat(EXAMINATION.compute(prepared, block)["heo"].to_pandas() for block in blocks)
    for row in found.to_dict("records"):
        budget = EXAMINATION.explain(context, "heo", row)
        assert budget.finding == row["finding"] and all(line.source for line in budget.lines)
        assert budget.total_db == (None if np.isnan(row["margin_db"]) else approx(row["margin_db"]))
        values = {line.label: line.value for line in budget.lines}
        for label, column in (("ΔT/T", "delta_t_percent"), ("epfd of all", "epfd_dbw_m2")):
            assert values.get(label, np.nan) == approx(row[column], nan_ok=True)
    return found.set_index("system")


def problems(source):
    context = context_of(source)
    return [each for each in (*context.db.problems, *EXAMINATION.check(context)) if each.severity == "error"]


def overridden(tmp_path, text):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    return load_rulebook(tmp_path)


def test_table_1():
    row = rows(filing(link())).loc["S"]
    assert row.delta_t_percent == approx(0.769, abs=0.0005)  # printed as 0.76, from rounded terms
    assert 10 * np.log10(row.delta_t_percent / 100) == approx(-21.2, abs=0.1)
    assert (row.method, row["limit"], row.finding) == ("delta_t", 6, "favourable")


@pytest.mark.parametrize(("power_dbw", "percent", "printed_db"), [(-21, 0.246, -26.5), (-11, 2.46, -16.5)])
def test_table_2_is_printed_0_4_db_too_low(power_dbw, percent, printed_db):
    row = rows(filing(link("up", 29000, power_dbw=power_dbw), direction="up", mhz=[29000])).loc["S"]
    assert row.delta_t_percent == approx(percent, rel=0.002)
    assert 10 * np.log10(row.delta_t_percent / 100) == approx(printed_db + 0.4, abs=0.05)


def test_table_3():
    row = rows(filing(link(mhz=18000), mhz=[18000])).loc["S"]
    assert row.epfd_dbw_m2 == approx(-175.2, abs=0.05)
    assert (row.reference_bandwidth_khz, row["limit"], row.finding) == (40, -164, "inconclusive")


@pytest.mark.parametrize(("power_dbw", "printed"), [(-21, -175.4), (-11, -165.4)])
def test_table_4_is_printed_0_4_db_too_low(power_dbw, printed):
    row = rows(filing(link("up", 28000, power_dbw=power_dbw), direction="up", mhz=[28000])).loc["S"]
    assert row.epfd_dbw_m2 == approx(printed + 0.4, abs=0.05)
    assert (row["limit"], row.finding) == (-162, "favourable")


def test_the_reference_case():
    found = examiner.examine(reference("cases/heo"))["heo"].query("system != 'ALL'")
    levels = found.delta_t_percent.fillna(found.epfd_dbw_m2).tolist()
    assert levels == approx([0.769, 0.246, -175.22, -174.98], abs=0.005)


def test_the_limit_curves_are_those_of_the_reference():
    table = pd.read_csv(reference("data/article22_epfd_down.csv")).query("ref_bw_khz == 40")
    for name, limit in zip("ABC", RULES.sections["heo"].heo_limit, strict=False):
        expected = (
            table[table.table == f"22-1{name}"].drop(columns=["table", "ref_bw_khz"]).to_numpy().tolist()
        )
        assert [[curve.diameter_cm, *point] for curve in limit.curves for point in curve.points] == expected


@pytest.mark.parametrize(
    ("pfd", "finding"), [(-140.3, "favourable"), (-130, "inconclusive"), (-128.7, "unfavourable")]
)
def test_a_level_under_within_and_over_the_curve(pfd, finding):
    assert rows(filing(link(mhz=18000, pfd_dbw_m2=pfd), mhz=[18000])).loc["S"].finding == finding


@pytest.mark.parametrize(
    ("diameter_m", "finding"), [(1.4, "favourable"), (1.6, "inconclusive"), (None, "favourable")]
)
def test_the_nearest_dish_gives_the_curve(diameter_m, finding):
    found = rows(filing(link(mhz=18000, pfd_dbw_m2=-141), mhz=[18000], diameter_m=diameter_m)).loc["S"]
    assert found.finding == finding and ("dish size" in found.assumptions) == (diameter_m is None)


@pytest.mark.parametrize(
    ("diameter_m", "lat_deg", "limit"),
    [(1.2, 50, -160), (1.2, -61.5, -163.4), (1.2, 70, -165.3), (0.6, 70, -160), (1.2, None, -165.3)],
)
def test_the_limit_tightens_at_high_latitudes(diameter_m, lat_deg, limit):
    source = filing(
        link(mhz=11000), mhz=[11000], diameter_m=diameter_m, lat_deg=lat_deg, lon_deg=lat_deg and 135
    )
    assert rows(source).loc["S"]["limit"] == approx(limit)


def test_bands_choose_the_method_the_limit_and_the_scope():
    both = rows(filing(link(low_mhz=18000, high_mhz=19500), mhz=[18590, 19400])).loc["S"].set_index("method")
    assert both.frequency_mhz.to_dict() == {"delta_t": 18590, "epfd": 18590}
    unlimited = rows(filing(link(mhz=17500, pfd_dbw_m2=-200), mhz=[17500])).loc["S"]
    assert unlimited.finding == "inconclusive" and np.isnan(unlimited["limit"])
    assert "out of its scope" in rows(filing(link(mhz=4000), mhz=[4000])).loc["S"].assumptions
    touching = context_of(filing(link(), mhz=[19118]))
    assert not EXAMINATION.blocks(touching)[0].pairs
    assert "no finding" in EXAMINATION.check(touching)[0].message


def test_a_pattern_that_rises_again_counts_at_its_highest():
    low, high = (
        rows(filing(link(), pattern="MODRES", gain_dbi=35.5, diameter_m=0.6, noise_temp_k=t)).loc["S"]
        for t in (300, 600)
    )
    assert (
        low.delta_t_percent == approx(0.769 * 10 ** (4.928 / 10), rel=0.001) == 2 * high.delta_t_percent
    )  # 0 dBi from 70°


def test_only_systems_that_share_spectrum_are_summed():
    links = (
        link(system="A", high_mhz=19000),
        link(system="B", low_mhz=19000),
        link(system="C", low_mhz=19010, count=4),
    )
    found = rows(filing(*links)).delta_t_percent
    assert found.to_dict() == approx({"A": 0.769, "B": 0.769, "C": 1.538, "ALL": 2.307}, abs=0.001)


def test_the_worse_of_a_systems_two_links_counts():
    found = rows(filing(link(), link(count=4))).delta_t_percent
    assert found.tolist() == approx([1.538, 1.538], abs=0.001)


def test_a_sum_is_judged_only_by_a_rule_of_its_own(tmp_path):
    source = filing(link(system="A"), link(system="B"))
    assert rows(source).loc["ALL"].finding == "inconclusive"
    assert (
        rows(source, overridden(tmp_path, "[heo_delta_t]\nsum_percent = 1.5")).loc["ALL"].finding
        == "unfavourable"
    )
    concluded = examine(context_of(source))["conclusions"].query("examination == 'heo'")
    assert dict(zip(concluded.network, concluded.finding, strict=True)) == dict.fromkeys("ABG", "favourable")


def test_only_chooses_rows_and_keeps_the_sum_whole():
    found = examiner.examine(filing(link(system="A"), link(system="B")), only="A")
    assert found["heo"].set_index("system").delta_t_percent.to_dict() == approx(
        {"A": 0.769, "ALL": 1.538}, abs=0.001
    )
    assert found["conclusions"].query("examination == 'heo'").network.tolist() == ["A"]


@pytest.mark.parametrize(
    "fault",
    [
        {"pfd_dbw_m2": None},
        {"pfd_dbw_m2": "x"},
        {"low_mhz": "?"},
        {"low_mhz": 19200},
        {"direction": "across"},
        {"count": None},
        {"separation_deg": None},
        {"system": "ALL"},
        {"system": ""},
        {"orbits": "absent.tle"},
    ],
)
def test_a_faulty_link_stops_its_own_rows_and_the_sum(fault):
    source = filing(link(system="A"), link(system="B") | fault)
    found = rows(source)
    assert found.loc["A"].finding == "favourable" and len(found) == 3
    assert (found.drop("A").finding == "not examined").all() and found.drop("A").delta_t_percent.isna().all()
    assert problems(source)


@pytest.mark.parametrize(
    "fault",
    [
        {"noise_temp_k": None},
        {"pattern": "unheard of"},
        {"gain_dbi": "x"},
        {"mhz": [19000, "x"]},
        {"mhz": [-1]},
        {"group": {"bandwidth_mhz": "x"}},
        {"orbits": geosynchronous(eccentricity=0.9)},
        {"orbits": geosynchronous(active_above_lat_deg=70)},
        {"orbits": geosynchronous(), "lon_deg": -45},
        {"orbits": geosynchronous(raan_deg="x")},
    ],
)
def test_a_faulty_victim_or_orbit_is_not_examined(fault):
    source = filing(link(), **fault)
    found = rows(source)
    assert found.finding.tolist() == ["not examined"] * 2 and found.assumptions.all()
    assert problems(source)


@pytest.mark.parametrize(
    ("table", "direction", "finding"),
    [
        ("emissions", "down", "favourable"),
        ("stations", "up", "favourable"),
        ("stations", "down", "not examined"),
    ],
)
def test_a_group_may_lack_what_does_not_enter(table, direction, finding):
    source = filing(link(direction), direction=direction)
    del source[table]
    assert rows(source).loc["S"].finding == finding


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, ""),
        ({"semi_major_km": 26562, "eccentricity": 0.72}, ""),
        ({"inclination_deg": 30}, "inclination"),
        ({"eccentricity": 0.02}, "eccentricity"),
        ({"semi_major_km": 26562}, "circular"),
        ({"semi_major_km": 16763, "eccentricity": 0.3}, "apogee"),
        ({"semi_major_km": 41000, "eccentricity": 0.3}, "period"),
    ],
)
def test_note_1(changes, reason):
    assumptions = rows(filing(link(), orbits=geosynchronous(**changes))).loc["S"].assumptions
    assert ("out of its scope" in assumptions) == bool(reason) and reason in assumptions


def test_the_separation_and_the_count_come_from_the_orbit():
    row = rows(filing(link(separation_deg=None, count=None), orbits=geosynchronous(0.5))).loc["S"]
    least_deg = angles_by_second_deg(135, 35, 0.5).min()
    assert row.separation_deg == approx(least_deg, abs=0.005) and row["count"] == 2
    assert row.delta_t_percent == approx(0.769 * (30 / least_deg) ** 2.5, rel=0.002)
    assert rows(filing(link(count=None), orbits=geosynchronous(-0.5))).loc["S"]["count"] == 1


def test_a_system_finds_the_orbits_of_its_one_notice():
    derived, first = link(separation_deg=None), geosynchronous(system="S (101)")
    assert rows(filing(derived, orbits=first)).loc["S"].finding == "favourable"
    assert (
        "several notices"
        in rows(filing(derived, orbits=first + geosynchronous(system="S (102)"))).loc["S"].assumptions
    )


def test_an_area_an_uplink_and_an_unknown_track_take_the_worst_place(tmp_path):
    derived, orbits = {"separation_deg": None}, geosynchronous()
    lon, lat = np.meshgrid(np.arange(50, 220.0), np.arange(-81, 82.0))
    seen = geometry.is_visible(geometry.site_km(lon, lat), geometry.satellite_km(135))
    times_s = DAY * np.linspace(1 / 12, 5 / 12, 5)
    sampled_deg = angles_by_second_deg(lon[seen, None, None], lat[seen, None, None], times_s=times_s).min()
    anywhere = (
        rows(filing(link(**derived), orbits=orbits, lon_deg=None, lat_deg=None)).loc["S"].separation_deg
    )
    up = rows(filing(link("up", **derived), direction="up", orbits=orbits)).loc["S"].separation_deg
    loose = overridden(tmp_path, "[heo_simulation]\ntrack_is_known = false")
    assert rows(filing(link(**derived), orbits=orbits), loose).loc["S"].separation_deg == up
    assert sampled_deg - 3 < anywhere <= sampled_deg
    assert up == approx(
        orbits[0]["active_above_lat_deg"], abs=0.5
    )  # from the horizon, parallax all but cancels


@pytest.mark.parametrize(("handover_s", "finding"), [(5, "inconclusive"), (12, "unfavourable")])
def test_a_handover_of_seconds_decides_against_the_curve(tmp_path, handover_s, finding):
    """In a flat side lobe two satellites are 3 dB above one, which is allowed for 3 × 8.6 s a day.

    The orbit does not keep the filed 60°, so the pass is not favourable.
    """
    curve = "[{diameter_cm = 100, points = [[-182, 0], [-182, 99.97], [-170, 99.97], [-170, 100]]}]"
    rules = overridden(
        tmp_path,
        f'[[heo_limit]]\ndirection = "down"\nbands_mhz = [[17800, 18600]]\n'
        f"level_dbw_m2 = -170\ncurves = {curve}",
    )
    row = rows(
        filing(link(mhz=18000, separation_deg=60), mhz=[18000], orbits=geosynchronous(handover_s)), rules
    ).loc["S"]
    assert row.finding == finding
    assert row.time_margin_db == approx(1.3 if handover_s == 5 else 1.3 - 3.0103, abs=0.001)


def test_a_pass_that_needs_the_filed_count_is_inconclusive():
    found = [
        rows(filing(link(count=1, pfd_dbw_m2=pfd), orbits=geosynchronous())).loc["S"].finding
        for pfd in (-132, -130, -127)
    ]
    assert found == ["favourable", "inconclusive", "unfavourable"]


def test_the_distribution_matches_a_count_of_seconds():
    inputs = inputs_of(
        context_of(filing(link(mhz=18000, separation_deg=None), mhz=[18000], orbits=geosynchronous(600)))
    )
    spread = Simulated(inputs.links[0], inputs.victims.sites, 0).distribution(inputs.victims.antennas, 0)
    angles_deg = angles_by_second_deg(135, 35, 600)
    gains_dbi = 10 * np.log10(
        (np.isfinite(angles_deg) * np.maximum(10**3.2 * angles_deg**-2.5, 0.1)).sum(axis=1)
    )
    for share in (0.01, 0.05, 0.3, 0.9):
        simulated = spread.gain_dbi[0, np.searchsorted(spread.share[0], share)]
        assert 0 <= simulated - np.quantile(gains_dbi, 1 - share) < 0.1


@pytest.mark.parametrize("seed", range(12))
def test_a_simulated_level_never_exceeds_the_bound(seed):
    random = np.random.default_rng(seed)
    shape = {
        "semi_major_km": random.choice([26562, 42164]),
        "eccentricity": random.uniform(0.1, 0.7),
        "perigee_deg": random.uniform(200, 340),
    }
    orbits = geosynchronous(**shape, active_above_lat_deg=random.uniform(-20, 50))
    filed = {"separation_deg": random.choice([None, 0, 40]), "count": random.choice([None, 1, 2])}
    site = {
        "lon_deg": random.uniform(90, 180),
        "lat_deg": random.uniform(0, 60),
        "pattern": random.choice(["AP8", "REC-580-6", "MODRES"]),
    }
    source = filing(link(mhz=18000, **filed), mhz=[18000], orbits=orbits, **site)
    inputs = inputs_of(context_of(source))
    spread = Simulated(inputs.links[0], inputs.victims.sites, 0).distribution(inputs.victims.antennas, 0)
    highest = spread.gain_dbi.max() + isotropic_epfd_dbw_m2(inputs, inputs.links[0], np.array([0]))[0]
    assert -np.inf < highest <= rows(source).loc["S"].epfd_dbw_m2 + 1e-9


def test_any_subset_of_blocks_gives_the_same_bits():
    context = context_of(SAMPLES / "heo")
    blocks = EXAMINATION.blocks(context)
    whole = EXAMINATION.prepare(context, blocks)
    assert len(blocks) == 3 and not EXAMINATION.check(context)
    for block in blocks:
        for alone in (context, Context(context.db.subset([block.wanted]), RULES)):
            part = EXAMINATION.prepare(alone, [block])
            assert EXAMINATION.compute(part, block)["heo"].equals(EXAMINATION.compute(whole, block)["heo"])


def test_a_block_is_out_of_date_when_any_system_or_orbit_changes():
    sources = (
        filing(link()),
        filing(link(), link(system="B")),
        filing(link(), orbits=geosynchronous()),
        filing(link(), gain_dbi=44),
    )
    assert len({EXAMINATION.blocks(context_of(source))[0].digest for source in sources}) == 4
