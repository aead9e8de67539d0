"""The coordination triggers by service, Region and Plan: against plain loops, and by hand."""

import functools
import math
import random
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import examiner
from examiner.errors import ExaminerError
from examiner.examinations.context import Context
from examiner.examinations.gso import EXAMINATION
from examiner.findings.columns import plain
from examiner.ingest.load import load_database
from examiner.rules.book import load_rulebook
from tests.builders import filing, network
from tests.examinations.gso.invented import invent
from tests.examinations.gso.test_findings import conclusion, examined, row
from tests.reference.coordination import Triggers

# By the longitude of the satellites, places that they all see, each with its Region (Nos. 5.3 to 5.9).
PLACES = {
    -30: [(-9.1, 38.7, 1), (-17.4, 14.7, 1), (-47.9, -15.8, 2), (-66.9, 10.5, 2)],
    65: [(36.8, -1.3, 1), (69.2, 41.3, 1), (77.2, 28.6, 3), (51.4, 35.7, 3)],
    -170: [(174.8, -41.3, 3), (-149.6, -17.5, 3), (-157.9, 21.3, 2), (158.7, 53.3, 1)],
}
SERVICES = {
    "": (), "ER/ED": (), "fss": ("FSS",), "EC": ("FSS",), "EV": ("BSS",), "BSS": ("BSS",), "EI": ("MSS",),
    "ec; eb": ("FSS", "BSS"), "FSS+MSS": ("FSS", "MSS"), "EH": ("SRS",), "EM": ("MetSat",),
}  # fmt: skip
EDGES_MHZ = [
    (11700, 14500),
    (12200, 14500),
    (12500, 14000),
    (12700, 14000),
    (17700, 18100),
    (20200, 17700),
    (22000, 14500),
]
PLAN_MHZ = {"R13": (11700, 12500), "R2": (12200, 12700)}


def invent_with_services(chance):
    """Sound filings with bands astride an edge of the rules."""
    tables, centre_deg = invent(chance, networks=4, sound=True), chance.choice(list(PLACES))
    tables.pop("agreements", None)
    edges_mhz = dict(zip(("down", "up"), chance.choice([*EDGES_MHZ, *EDGES_MHZ[:4]]), strict=True))
    networks = {each["network"]: each for each in tables["networks"]}
    for each in networks.values():
        each["longitude_deg"] = centre_deg + chance.choice([-9, -7, -4, 0, 0.1, 1, 3, 7, 8])
        each["plan"] = chance.choice(["R13", "R2", *[None] * 5]) if edges_mhz["down"] < 13000 else None
        each["astray"] = edges_mhz["up"] == 14000 and chance.random() < 0.3  # its uplinks are in no Plan
    for beam in tables["beams"]:
        beam["aim_lon_deg"], beam["aim_lat_deg"], _ = chance.choice(PLACES[centre_deg])
    regions, texts = {}, [*chance.sample(list(SERVICES), 2), "", "EC"]
    for point in [*tables["points"], *(each for each in tables["stations"] if "lon_deg" in each)]:
        choices = PLACES[centre_deg][:: chance.choice([1, -1])][: 1 if "area" not in point else 2]
        first = regions.get(point.get("area"))
        point["lon_deg"], point["lat_deg"], point["region"] = (
            first if first and chance.random() < 0.8 else chance.choice(choices)
        )
        regions[point.get("area", "")] = point["lon_deg"], point["lat_deg"], point["region"]
    for group in tables["groups"]:
        own = {
            name: [each for each in tables[name] if each["group_id"] == group["group_id"]]
            for name in ("stations", "assignments", "emissions")
        }
        in_area = {point["region"] for point in tables["points"] if point["area"] == group["area"]}
        group["regions"] = set().union(
            *({each["region"]} if "region" in each else in_area for each in own["stations"])
        )
        group["service"] = chance.choice(texts)
        group["services"] = SERVICES[group["service"]]
        owner, quieter_db = networks[group["network"]], chance.choice([10, 10, 25])
        shift_mhz = edges_mhz[group["direction"]] - (12700 if group["direction"] == "down" else 14460) - 50
        for each in own["assignments"]:
            each["frequency_mhz"] += shift_mhz
            if owner["plan"] and not owner["astray"]:
                low, high = PLAN_MHZ[owner["plan"]] if group["direction"] == "down" else (17300, 17800)
                inside = low + 18 <= each["frequency_mhz"] <= high - 18
                each["frequency_mhz"] = (
                    each["frequency_mhz"]
                    if inside
                    else chance.choice([low + 20, high - 20]) + chance.random()
                )
        for each in own["emissions"]:
            each["power_dbw"], each["density_dbw_hz"] = (
                each["power_dbw"] - quieter_db,
                each["density_dbw_hz"] - quieter_db,
            )
    return tables


def as_filed(tables):
    known = ("regions", "region", "services", "astray")
    return {
        name: [{k: v for k, v in each.items() if k not in known} for each in rows]
        for name, rows in tables.items()
    }


@functools.cache
def examined_at_random(seed):
    tables = invent_with_services(random.Random(seed))
    context = Context(load_database([as_filed(tables)]), load_rulebook())
    blocks = EXAMINATION.blocks(context)
    prepared = EXAMINATION.prepare(context, blocks)
    rows = [EXAMINATION.compute(prepared, block) for block in blocks]
    return (
        tables,
        context,
        {name: pd.concat(plain(each[name]).to_pandas() for each in rows) for name in ("ci", "coordination")},
    )


SEEDS = range(24)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_triggers_equal_plain_loops(seed):
    tables, context, found = examined_at_random(seed)
    expected, by_resolution = Triggers(tables).results()
    plans = {each["network"]: each["plan"] for each in tables["networks"] if not each["astray"]}
    expected = {
        key: each
        for key, each in expected.items()
        if not plans.get(key[0]) or plans[key[0]] != plans.get(key[1])
    }
    links = found["coordination"].query("direction != 'reverse'").to_dict("records")
    rows = {(each["wanted_network"], each["interfering_network"], each["direction"]): each for each in links}
    assert rows.keys() == expected.keys()
    for key, each in rows.items():
        assert {name: each[name] for name in expected[key]} == approx(expected[key], abs=1e-6, nan_ok=True), (
            key
        )
        if "mask" in each["basis"]:
            assert EXAMINATION.explain(context, "coordination", each).total_db == approx(
                each["plan_pfd_margin_db"]
            )
    for each in found["ci"].to_dict("records"):
        cleared, exceeded = by_resolution[each["wanted_group"], each["interfering_network"]]
        assert bool(each["cleared_by"]) == cleared
        assert ("limit of Resolution 762" in each["assumptions"]) == (exceeded and each["margin_db"] >= 0)


def test_the_invented_databases_reach_every_trigger():
    ci, rows = (
        pd.concat(examined_at_random(seed)[2][name] for seed in SEEDS) for name in ("ci", "coordination")
    )
    for words in (
        "inside the",
        "above the mask",
        "within the mask",
        "no coordination arc",
        "ground to ask",
        "no arc applies",
    ):
        assert rows.basis.str.contains(words).any(), words
    assert (rows.in_arc & (rows.separation_deg > 12)).any() and (rows.res762_margin_db < 0).any()
    assert (ci.cleared_by != "").any() and ci.assumptions.str.contains("does not list").any()


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_no_third_network_bears_on_a_pair(seed):
    _, context, found = examined_at_random(seed)
    for block in EXAMINATION.blocks(context):
        for other in list(block.pairs)[:1]:
            alone = replace(block, pairs={other: ""})
            for name, rows in EXAMINATION.compute(EXAMINATION.prepare(context, [alone]), alone).items():
                among = found[name].query("wanted_network == @block.wanted and interfering_network == @other")
                pd.testing.assert_frame_equal(
                    plain(rows).to_pandas(), among.reset_index(drop=True), check_dtype=False
                )


SITES = {1: (9.0, 45.0), 2: (-75.0, 5.0), 3: (101.0, 14.0)}
WEAK, LOUD = ({"power_dbw": power_dbw, "density_dbw_hz": power_dbw - 75} for power_dbw in (-20, 35))


def placed(name, east_deg, region=1, service=None, **changes):
    """A network with one site on its beam's axis, in a Region, and a satellite so far east of that site."""
    lon_deg, lat_deg = SITES[region]
    changes = {"groups": {"service": service}, "points": {"lon_deg": lon_deg, "lat_deg": lat_deg}} | changes
    return network(
        name, lon_deg + east_deg, beams={"aim_lon_deg": lon_deg, "aim_lat_deg": lat_deg}, **changes
    )


def pair(frequency_mhz, apart_deg, region, services, **changes):
    return [
        placed(name, east_deg, region, service, frequency_mhz=frequency_mhz, **changes)
        for name, east_deg, service in zip("AB", (0, apart_deg), services, strict=True)
    ]


@pytest.mark.parametrize(  # Appendix 5, Table 5-1
    "frequency_mhz, region, services, arc_deg",
    [
        (4000, 1, ("FSS", "EC"), 7),
        (4000, 1, ("FSS", "MSS"), None),
        (5800, 1, ("FSS", "FSS"), 7),
        (5800, 2, ("FSS", "FSS"), None),
        (11900, 2, (None, None), 6),
        (11900, 1, (None, None), None),
        (13500, 1, ("SRS", "FSS"), 6),
        (21700, 3, (None, None), 12),
        (21700, 2, ("BSS", "BSS"), 16),
        (29700, 1, ("MSS", "FSS"), 8),
        (41000, 1, ("FSS", "FSS"), 8),
        (41000, 1, ("FSS", "BSS"), 16),
        (41000, 1, ("FSS", None), 16),
    ],
)
def test_the_arc_goes_by_service_and_region(frequency_mhz, region, services, arc_deg):
    networks = pair(frequency_mhz, arc_deg or 3, region, services, emissions=WEAK)
    beyond = placed(
        "C", -(arc_deg or 3) - 0.1, region, services[1], frequency_mhz=frequency_mhz, emissions=WEAK
    )
    rows = examined(*networks, beyond)["coordination"]
    assert (row(rows)["in_arc"], row(rows, "A", "C")["in_arc"]) == (arc_deg is not None, False)


def test_an_assumed_service_is_named_once_and_only_where_it_bears():
    found = examined(*pair(11500, 10, 1, (None, None), networks={"tolerance_deg": 0.1}))
    assert row(found["coordination"])["assumptions"] == "no service filed: taken as FSS, as allocated"
    assert "service" not in row(examined(*pair(11500, 3, 1, (None, None)))["ci"])["assumptions"]
    assert "service" not in row(examined(*pair(11500, 10, 1, ("FSS", "EV")))["coordination"])["assumptions"]
    several = row(examined(*pair(41000, 12, 1, (None, None)))["coordination"])["assumptions"]
    assert "BSS or FSS" in several and "the strictest counts [cautious]" in several


@pytest.mark.parametrize("region, apart_deg, finding", [(1, 12.5, "favourable"), (2, 16.5, "inconclusive")])
def test_item_6bis_has_no_appeal(region, apart_deg, finding):
    found = row(examined(*pair(21700, apart_deg, region, ("BSS", "BSS"), emissions=LOUD))["coordination"])
    assert found["delta_t_percent"] > 6 and (found["required"], found["finding"]) == (False, finding)


def weak_victim(frequency_mhz, region, services=(None, None), plans=(None, None), **options):
    """A fails on C/I against B, whose flux-density is within the limit of Resolution 762."""
    victim, other = pair(frequency_mhz, 10, region, services)
    victim["emissions"][0] |= WEAK
    victim["networks"][0]["received"] = "2024-01-01"
    for each, plan in zip((victim, other), plans, strict=True):
        each["networks"][0]["plan"] = plan
    return examined(victim, other, **options)


@pytest.mark.parametrize(
    "frequency_mhz, region, services, plans, is_cleared",
    [
        (11900, 2, (None, None), (None, None), True),
        (11900, 1, (None, None), (None, None), False),
        (12600, 3, (None, "BSS"), (None, None), True),
        (11500, 1, ("FSS", "MSS"), (None, None), False),
        (11500, 1, ("EC EI", "FSS"), (None, None), False),
        (11500, 1, ("MSS oddity", "FSS"), (None, None), False),
        (12300, 3, (None, None), ("R13", None), False),
        (12300, 3, (None, None), (None, "R13"), False),
        (11500, 1, (None, None), ("R13", None), False),
    ],
)
def test_resolution_762_clears_only_what_it_lists(frequency_mhz, region, services, plans, is_cleared):
    found = weak_victim(frequency_mhz, region, services, plans)
    assert (row(found["ci"])["finding"], bool(row(found["ci"])["cleared_by"])) == ("unfavourable", is_cleared)
    assert "no service filed" in row(found["ci"])["assumptions"] or not is_cleared
    (concluded,) = found["conclusions"].query("network == 'A' and examination == 'gso'").finding
    assert concluded == ("favourable" if is_cleared else "unfavourable")


@pytest.mark.parametrize("tolerance_deg, has_limit", [(0.1, True), (0.2, False)])
def test_resolution_762_has_no_downlink_limit_within_5_8_degrees(tolerance_deg, has_limit):
    found = examined(
        *pair(11500, 6.1, 1, ("FSS", "FSS"), emissions=WEAK, networks={"tolerance_deg": tolerance_deg})
    )
    assert (
        pd.notna(row(found["coordination"])["res762_margin_db"])
        == bool(row(found["ci"])["cleared_by"])
        == has_limit
    )


def test_overrides_that_name_no_service_or_region_hold_for_all(tmp_path):
    (tmp_path / "mine.toml").write_text(
        "[[arc]]\nbands_mhz = [[11700, 12200]]\narc_deg = 10.0\n"
        '[[pfd_limit]]\ndirection = "down"\nbands_mhz = [[11700, 12200]]\nbeyond_deg = 6.0\n'
        "limit_dbw_m2_hz = -180.0\n"
    )
    found = weak_victim(11900, 1, ("MSS", None), rules=tmp_path)
    assert row(found["coordination"])["in_arc"] and row(found["ci"])["cleared_by"]
    assert conclusion(found, "A").finding == "favourable"


def test_an_override_for_an_unknown_service_is_refused(tmp_path):
    (tmp_path / "mine.toml").write_text('[[arc]]\nbands_mhz = [[1, 2]]\narc_deg = 1.0\nservices = ["FS"]\n')
    with pytest.raises(ExaminerError, match='"FS" is no service'):
        examined(rules=tmp_path)


def overhead(name, lon_deg, plan=None, power_dbw=12.5, **changes):
    """Its site, in Region 3, is on the equator under a satellite at 100° E."""
    return network(
        name,
        lon_deg,
        frequency_mhz=12300.0,
        networks={"plan": plan, "tolerance_deg": 0.0} | changes.pop("networks", {}),
        beams={"aim_lon_deg": 100.0, "aim_lat_deg": 0.0} | changes.pop("beams", {}),
        points={"lon_deg": 100.0, "lat_deg": 0.0},
        emissions={"power_dbw": power_dbw, "density_dbw_hz": power_dbw - 75},
        **changes,
    )


@pytest.mark.parametrize(  # Appendix 30, Annex 4, and Annex 1, §6
    "plans, apart_deg, mask_db, bandwidth_hz",
    [
        (("R13", None), 3, -136.7 + 1.66 * 9, 27e6),
        (("R13", None), 20, -103.6, 27e6),
        (("R2", None), 4, -134 + 0.89 * 16, 27e6),
        ((None, "R13"), 1, -164, 40e3),
        ((None, "R2"), 10, -157.5 + 25, 40e3),
    ],
)
def test_the_masks_of_appendix_30_by_hand(plans, apart_deg, mask_db, bandwidth_hz):
    networks = (
        overhead("A", 100 + apart_deg, plans[0], stations={"noise_temp_k": None}),
        overhead("B", 100, plans[1]),
    )
    found = row(examined(*networks)["coordination"])
    pfd = -62.5 + 10 * math.log10(bandwidth_hz) + 35 - 10 * math.log10(4 * math.pi * 35785.863e3**2)
    assert found["plan_pfd_margin_db"] == approx(mask_db - pfd, abs=1e-6) and "Appendix 30" in found["basis"]
    assert (found["required"], found["finding"] == "favourable") == (pfd > mask_db, pfd <= mask_db)


def changed_plan(rise_db, old_dbw=12.5, **changes):
    version = {"satellite": "S", "administration": "XB"}
    pending = overhead("B", 100, "R13", 12.5 + rise_db, networks=version | {"status": "pending"}, **changes)
    return filing(overhead("A", 101), pending, overhead("OLD", 100, "R13", old_dbw, networks=version))


@pytest.mark.parametrize(
    "rise_db, changes, required",
    [
        (0.25, {}, False),
        (0.26, {}, True),
        (0.2, {"beams": {"gain_dbi": 35.1}}, True),
        (0, {"beams": {"minor_deg": 2.5}}, True),
    ],
)
def test_a_pending_change_passes_on_a_slight_rise(rise_db, changes, required):
    rows = examiner.examine(changed_plan(rise_db, **changes))["coordination"]
    assert (row(rows)["required"], row(rows, "A", "OLD")["required"]) == (required, True)


def test_a_pending_change_rests_on_the_version_in_force():
    contexts = [
        Context(load_database([changed_plan(0.2, old_dbw)]), load_rulebook()) for old_dbw in (12.5, 12)
    ]
    blocks = [EXAMINATION.blocks(context)[0] for context in contexts]
    assert blocks[0].pairs["B"] != blocks[1].pairs["B"]
    alone = replace(blocks[0], pairs={"B": ""})
    rows = EXAMINATION.compute(EXAMINATION.prepare(contexts[0], [alone]), alone)["coordination"]
    assert rows["required"].to_pylist() == [False]


def test_the_rules_used_are_those_of_a_networks_bands_and_neighbours():
    def sources(*networks):
        context = Context(load_database([filing(*networks)]), load_rulebook())
        return " ".join(rule.source for rule in EXAMINATION.rules_used(context, "A"))

    unknown, filed = (sources(*pair(11500, 10, 1, services)) for services in ((None, None), ("FSS", "FSS")))
    assert all(words in unknown for words in ("item 2", "Resolution 762", "Article 5", "5.2 to 5.9"))
    assert "Table 3" in filed and not any(words in filed for words in ("Article 5", "item 7", "Annex 4"))
    planned = sources(overhead("A", 100), overhead("B", 104, "R13"))
    assert "Annex 1, §6" in planned and "protecting Regions 1 and 3" in planned


@pytest.mark.parametrize(
    "text", ['[plan_services]\ndown = "FSS"', "[itu_regions]\nregion_1_north_of_deg = 66"]
)
def test_a_block_rests_on_the_allocations_and_the_regions(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text)
    db = load_database([filing()])
    assert (
        len({EXAMINATION.blocks(Context(db, load_rulebook(path)))[0].digest for path in (None, tmp_path)})
        == 2
    )
