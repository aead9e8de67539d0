"""ΔT/T of whole links: the example of Appendix 8, plain loops, and faults."""

import json
import math
import random

import pandas as pd
import pytest
from pytest import approx

import examiner
from examiner.examinations.context import Context
from examiner.examinations.gso import EXAMINATION
from examiner.examinations.in_memory import examine
from examiner.ingest.load import load_database
from tests.builders import content, errors, filing, write_folder
from tests.damage import damaged
from tests.examinations.gso.invented import invent
from tests.ingest.sns.exports import sns_form, write_access, write_csv
from tests.ingest.sns.filing import shipped_rules
from tests.reference.whole_links import WholeLinks
from tests.support import cli

LINK = {
    "network": "A",
    "up_beam": "G",
    "down_beam": "G",
    "transmission_gain_db": -15.0,
    "noise_temp_k": 105.0,
}
# The example rounds its figures: 5.01° gives its 14.5 dBi, and 38,360 km its 200 and 196 dB within 0.06.
ANGLE_DEG = 10 ** ((32 - 14.5) / 25)
RANGE_KM = 10 ** (((200 + 196) / 2 - 32.45) / 20) / math.sqrt(6175 * 3950)
X_BAND = {"up_mhz": 8150.0, "down_mhz": 7500.0}  # where no arc applies


def satellite(name, lon_deg, site_deg, up_mhz, down_mhz, up_dbw_hz=-37.0, down_dbw_hz=-57.0):
    """As in Annex IV: 15.5 dBi all over the Earth, and stations with 32 - 25 log θ."""
    tables = {"networks": [{"network": name, "longitude_deg": lon_deg, "tolerance_deg": 0.0}]}
    tables["networks"][0] |= {"administration": f"X{name}", "received": "2020-01-01"}
    for direction, mhz, dbw_hz in (("up", up_mhz, up_dbw_hz), ("down", down_mhz, down_dbw_hz)):
        beam, group = (
            {"network": name, "beam": "G", "direction": direction},
            {"group_id": f"{name}-{direction}"},
        )
        rows = {
            "beams": beam | {"gain_dbi": 15.5},
            "groups": group | beam | {"bandwidth_mhz": 36.0, "noise_temp_k": 3000.0},
            "assignments": group | {"frequency_mhz": mhz},
            "emissions": group
            | {"designator": "10M0G7W", "power_dbw": dbw_hz + 70, "density_dbw_hz": dbw_hz},
            "stations": group
            | {"station": "ES", "gain_dbi": 55.0, "pattern": "AP8", "noise_temp_k": 90.0}
            | {"lon_deg": 0.0, "lat_deg": site_deg},
        }
        for table, row in rows.items():
            tables.setdefault(table, []).append(row)
    return tables


def annex_iv(up_mhz=6175.0, down_mhz=3950.0, link=LINK, **interferer):
    """A site midway between the two sees them at the example's angle and range."""
    range_km, orbit_km, earth_km = RANGE_KM, 42_164, 6378.137
    half = math.asin(range_km * math.sin(math.radians(ANGLE_DEG / 2)) / orbit_km)
    lat = math.acos((orbit_km**2 + earth_km**2 - range_km**2) / (2 * orbit_km * earth_km * math.cos(half)))
    half_deg, lat_deg, bands = math.degrees(half), math.degrees(lat), {"up_mhz": up_mhz, "down_mhz": down_mhz}
    networks = (
        satellite("A", -half_deg, lat_deg, **bands),
        satellite("B", half_deg, lat_deg, **bands | interferer),
    )
    return filing(*networks) | {"links": [dict(link)]}


def by_hand_k(density_dbw_hz, frequency_mhz):
    loss_db = 32.45 + 20 * math.log10(frequency_mhz * RANGE_KM)
    return 10 ** ((density_dbw_hz + 14.5 + 15.5 - loss_db + 228.6) / 10)


def link_rows(source):
    rows = examine(Context(load_database([source], shipped_rules()), shipped_rules()))["coordination"]
    return rows[rows.direction == "link"]


def the_link(source):
    (row,) = link_rows(source).itertuples()
    return row


def test_the_example_of_annex_iv_from_the_command_line(tmp_path):
    source = write_folder(tmp_path / "in", annex_iv())
    assert cli("run", source, "--out", tmp_path / "out", "--format", "csv").status == 0
    rows = pd.read_csv(tmp_path / "out/coordination.csv").set_index(["wanted_network", "direction"])
    assert list(rows.index) == [("A", "down"), ("A", "up"), ("A", "link"), ("B", "down"), ("B", "up")]
    up_k, down_k = by_hand_k(-37, 6175), by_hand_k(-57, 3950)
    percent = rows.delta_t_percent["A", "link"]
    assert percent == approx(100 * (10**-1.5 * up_k + down_k) / 105, rel=1e-6)
    assert percent == approx(7.8, abs=0.05)

    where = ("--table", "coordination", "--where", "direction=link")
    (budget,) = json.loads(cli("explain", source, *where, "--json").out)
    lines = {line["label"]: line["value"] for line in budget["lines"]}
    assert (lines["ΔTs, uplink"], lines["ΔTe, downlink"]) == approx((up_k, down_k), rel=1e-6)
    assert [round(value) for label, value in lines.items() if "loss" in label] == [-200, -196]
    assert budget["total_db"] == approx(10 * math.log10(6 / percent))
    assert "links.csv, row 2" in cli("explain", source, *where).out


def test_where_no_arc_applies_the_link_decides_although_each_end_passes():
    rows = examiner.examine(annex_iv(**X_BAND, up_dbw_hz=-35.0, down_dbw_hz=-53.0))["coordination"]
    rows = rows[rows.wanted_network == "A"].set_index("direction")
    assert rows.delta_t_percent["link"] == approx(
        100 * (10**-1.5 * by_hand_k(-35, 8150) + by_hand_k(-53, 7500)) / 105
    )
    assert rows.required.to_dict() == {"down": False, "up": False, "link": True}
    assert rows.finding["link"] == "unfavourable"


def test_beyond_the_arc_it_is_only_ground_to_ask():
    tables = annex_iv(up_dbw_hz=-25.0)
    tables["networks"][1]["longitude_deg"] = 6.0
    row = the_link(tables)
    assert row.delta_t_percent > 6 and (row.in_arc, row.required, row.finding) == (
        False,
        False,
        "inconclusive",
    )
    assert "9.41" in row.basis


def test_an_end_that_shares_no_band_adds_nothing():
    for apart, kelvin in ((0, by_hand_k(-57, 7500)), (1, 10**-1.5 * by_hand_k(-37, 8150))):
        tables = annex_iv(**X_BAND)
        tables["assignments"][2 + apart]["frequency_mhz"] += 100
        row = the_link(tables)
        assert (row.delta_t_percent, row.finding) == (approx(100 * kelvin / 105), "favourable")
        assert [math.isnan(mhz) for mhz in (row.up_frequency_mhz, row.frequency_mhz)] == [
            not apart,
            bool(apart),
        ]


def test_a_link_on_other_frequencies_has_no_row():
    tables = annex_iv(link=LINK | {"up_frequency_mhz": 6300.0, "down_frequency_mhz": 4100.0})
    tables["assignments"] += [
        {"group_id": "A-up", "frequency_mhz": 6300},
        {"group_id": "A-down", "frequency_mhz": 4100},
    ]
    assert link_rows(tables).empty


@pytest.mark.parametrize(
    ("table", "row", "change", "finding"),
    [
        ("links", 0, {}, "favourable"),
        ("stations", 1, {"noise_temp_k": None}, "favourable"),  # the link has its own
        ("links", 0, {"noise_temp_k": None}, "not examined"),
        ("links", 0, {"up_beam": "H"}, "not examined"),
        ("links", 0, {"network": "AA"}, "not examined"),
        ("links", 0, {"station": "EZ"}, "inconclusive"),
        ("links", 0, {"down_frequency_mhz": 7501}, "inconclusive"),
        ("emissions", 2, {"power_dbw": "x"}, "not examined"),
        ("emissions", 2, {"designator": "10M0F8W", "density_dbw_hz": None}, "inconclusive"),
        ("emissions", 2, {"power_dbw": 40.0}, "inconclusive"),  # its density is then below the mean
    ],
)
def test_faults_and_doubts(table, row, change, finding):
    tables = annex_iv(**X_BAND)
    tables[table][row] |= change
    assert link_rows(tables).set_index("wanted_network").finding["A"] == finding


def test_no_stray_letter_makes_a_failing_link_pass(tmp_path):
    link = LINK | {"up_frequency_mhz": 8150, "down_frequency_mhz": 7500, "station": "ES"}
    tables = annex_iv(**X_BAND, link=link, up_dbw_hz=-30.0)
    for number, (label, files) in enumerate(damaged(tables, "links")):
        (folder := tmp_path / str(number)).mkdir()
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        if "row 2," in label and "q" in label:
            findings = set(link_rows(folder).query("wanted_network == 'A'").finding)
            assert findings in ({"unfavourable"}, {"not examined"}), label


def test_links_belong_to_their_network(tmp_path):
    tables = annex_iv()
    db, changed = load_database([tables]), load_database([annex_iv(link=LINK | {"noise_temp_k": 106})])
    assert list(db.networks.digest != changed.networks.digest) == [True, False]
    assert (len(db.subset(["A"]).links), len(db.subset(["B"]).links)) == (1, 0)
    assert load_database([tables, satellite("A", 0, 0, 6175, 3950)]).links.empty
    tables["links"].append(LINK | {"down_beam": "H"})
    source = write_folder(tmp_path / "in", tables)
    cli("convert", source, "--out", tmp_path / "out.xlsx")
    assert content(load_database([tmp_path / "out.xlsx"])) == content(load_database([source]))


@pytest.mark.parametrize("change", [{"direction": "sideways"}, {"beam": "GG"}, {"bandwidth_mhz": "x"}])
def test_a_group_that_may_be_on_the_link_bars_its_pass(change):
    tables = annex_iv(**X_BAND)
    for name in ("groups", "assignments", "emissions", "stations"):
        tables[name].append(tables[name][0] | {"group_id": "A-more"} | (change if name == "groups" else {}))
    assert the_link(tables).finding == "not examined"


def test_scan_is_the_same_with_links(tmp_path):
    def scanned(name, tables):
        span = ("--from", "-6", "--to", "-4", "--step", "2", "--out", tmp_path / f"{name}-out")
        assert cli("scan", write_folder(tmp_path / name, tables), "A", *span).status == 0
        return next((tmp_path / f"{name}-out").glob("*.csv")).read_text(encoding="utf-8")

    assert scanned("with", annex_iv()) == scanned(
        "without", {k: v for k, v in annex_iv().items() if k != "links"}
    )


def with_links(seed, by_strap=False):
    chance = random.Random(seed)
    tables = invent(chance, sound=by_strap or seed % 2)
    groups = {group["group_id"]: group for group in tables["groups"]}
    tables["links"] = []
    for _ in range(12):
        link = {"network": chance.choice("AB")}
        for direction in ("up", "down"):
            own = (link["network"], direction)
            row = chance.choice(
                [
                    r
                    for r in tables["assignments"]
                    if (groups[r["group_id"]]["network"], groups[r["group_id"]]["direction"]) == own
                ]
            )
            link[f"{direction}_beam"] = groups[row["group_id"]]["beam"]
            link[f"{direction}_frequency_mhz"] = (
                row["frequency_mhz"] if by_strap or chance.random() < 0.7 else None
            )
        names = [each["station"] for each in tables["stations"] if each["group_id"] == row["group_id"]]
        link |= {"station": chance.choice([None, *names]), "noise_temp_k": chance.uniform(100, 900)}
        tables["links"].append(link | {"transmission_gain_db": chance.uniform(-25, 5)})
    return tables


def percents(rows):
    rows = rows[rows.direction == "link"].dropna(subset="delta_t_percent")
    return {
        (row.wanted_network[0], row.interfering_network[0]): row.delta_t_percent for row in rows.itertuples()
    }


@pytest.mark.parametrize("seed", [2, 3, 4, 5, 8])
def test_the_search_equals_plain_loops(seed):
    tables = with_links(seed)
    context = Context(load_database([tables]), shipped_rules())
    rows = examine(context)["coordination"]
    assert percents(rows) == approx(WholeLinks(tables).percents(), rel=1e-6)
    for row in rows[rows.direction == "link"].dropna(subset="delta_t_margin_db").to_dict("records"):
        assert EXAMINATION.explain(context, "coordination", row).total_db == approx(
            row["delta_t_margin_db"], abs=1e-4
        )
    if seed < 3:
        without = examiner.examine({name: each for name, each in tables.items() if name != "links"})[
            "coordination"
        ]
        pd.testing.assert_frame_equal(rows[rows.direction != "link"].reset_index(drop=True), without)


def as_sns(tables):
    return sns_form({name: pd.DataFrame(rows) for name, rows in tables.items()})


@pytest.mark.parametrize("seed", range(2))
def test_straps_and_their_ranges_equal_plain_loops(seed, tmp_path):
    """Each row of ngma is for two straps in a row, and has two pairs of γ and T."""
    tables = with_links(seed, by_strap=True)
    for station in tables["stations"]:  # in the SNS, test points are stations of their own
        station.setdefault(
            "lon_deg", tables["networks"]["ABC".index(station["group_id"][0])]["longitude_deg"]
        )
        station.setdefault("lat_deg", 20.0)
    sns = as_sns({name: rows for name, rows in tables.items() if name != "points"})
    straps, ngma, expected = [], [], []
    for ntc_id, name in ((101, "A"), (102, "B")):
        own = [link for link in tables["links"] if link["network"] == name]
        for number, link in enumerate(own):
            straps.append(
                {
                    "ntc_id": ntc_id,
                    "strp_id": number + 8,
                    "beam_up": link["up_beam"],
                    "beam_dn": link["down_beam"],
                }
                | {"freq_up": link["up_frequency_mhz"] / 1e3, "freq_symup": "G"}
                | {"freq_dn": link["down_frequency_mhz"] * 1e3 + 2, "freq_symdn": "K"}
            )
            low = {key: link[key] for key in ("station", "transmission_gain_db", "noise_temp_k")}
            high = low | {
                "transmission_gain_db": low["transmission_gain_db"] + 12,
                "noise_temp_k": low["noise_temp_k"] * 3,
            }
            ngma.append(
                {
                    "ntc_id": ntc_id,
                    "strp_id_fr": number + 8,
                    "strp_id_to": number + 9,
                    "stn_name": link["station"],
                }
                | {"gain_as_lo": low["transmission_gain_db"], "noise_t_lo": low["noise_temp_k"]}
                | {"gain_as_hr": high["transmission_gain_db"], "noise_t_hr": high["noise_temp_k"]}
            )
            expected += [
                each | pair
                for each in own[number : number + 2]
                if receives(tables, each, link["station"])
                for pair in (low, high)
            ]
    sns |= {"strap": pd.DataFrame(straps[::-1]), "ngma": pd.DataFrame(ngma)}
    source = write_csv(tmp_path / "sns", sns) if seed else write_access(tmp_path / "ific.mdb", sns)
    found = percents(examiner.examine(source)["coordination"])
    assert found and found == approx(
        WholeLinks(tables | {"links": expected}).percents(), rel=1e-3
    )  # Access has float32


def receives(tables, link, station):
    groups = {
        row["group_id"] for row in tables["assignments"] if row["frequency_mhz"] == link["down_frequency_mhz"]
    }
    own = {group for group in groups if group.startswith(f"{link['network']}-{link['down_beam']}-down")}
    return any(row["group_id"] in own and station in (None, row["station"]) for row in tables["stations"])


@pytest.mark.parametrize(
    ("strap", "ngma", "finding"),
    [
        ({}, {}, "favourable"),
        ({}, {"noise_t_hr": None, "gain_as_hr": None}, "inconclusive"),
        ({}, {"stn_name": "OTHER"}, "inconclusive"),
        ({"freq_dn": 7400}, {}, "inconclusive"),
        ({}, {"gain_as_lo": None}, "not examined"),
        ({}, {"strp_id_fr": 2, "strp_id_to": 3}, "not examined"),
        ({"strp_id": None}, {}, "not examined"),
        ({"freq_symup": "X"}, {}, "not examined"),
        ({"act_code": "S"}, {}, None),
        ({}, {"act_code": "S"}, None),
    ],
)
def test_faults_of_straps_touch_only_the_link(strap, ngma, finding, tmp_path):
    sns = as_sns(annex_iv(**X_BAND))
    strap = {"strp_id": 1, "beam_up": "G", "beam_dn": "G", "freq_up": 8150, "freq_dn": 7500} | strap
    pairs = {"noise_t_lo": 105, "gain_as_lo": -15, "noise_t_hr": 900, "gain_as_hr": -5}
    ngma = {"strp_id_fr": 1, "strp_id_to": 1, "stn_name": "ES"} | pairs | ngma
    sns |= {name: pd.DataFrame([row | {"ntc_id": 101}]) for name, row in (("strap", strap), ("ngma", ngma))}
    found = examiner.examine(source := write_csv(tmp_path / "sns", sns))
    assert list(found["coordination"].query("direction == 'link'").finding) == ([finding] if finding else [])
    assert "not examined" not in set(found["conclusions"].finding)
    assert bool(errors(load_database([source]))) == (finding == "not examined")
