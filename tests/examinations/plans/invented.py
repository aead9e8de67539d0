"""Small invented Plans for the tests, as lists of dicts."""

import random
from collections import defaultdict

from examiner.examinations.context import Context, Options
from examiner.examinations.in_memory import examine
from examiner.ingest.load import load_database
from examiner.rules.book import load_rulebook

RULES = load_rulebook()
FIRST_MHZ, SPACING_MHZ = {"down": 11727.48, "up": 17327.48}, 19.18
STATIONS = {
    "down": [
        {"pattern": "MODRES", "gain_dbi": 35.5, "diameter_m": 0.6},
        {"pattern": "R2RES", "gain_dbi": 40.2},
        {"pattern": "R13RES", "gain_dbi": 37.5},
        {"pattern": "REC-465-5", "gain_dbi": 42},
    ],
    "up": [
        {"pattern": "MODTES", "gain_dbi": 57},
        {"pattern": "R2TES", "gain_dbi": 57.4, "diameter_m": 5},
        {"pattern": "R13TES", "gain_dbi": 54},
    ],
}
BEAMS = {
    "down": ["R13TSS", "R123FR", "MOD13FRTSS", "R123SS"],
    "up": ["MODRSS", "R13RSS", "R123FR", "REC-672"],
}
EMISSIONS = [
    {"designator": "27M0G7W", "symbol_rate_mbd": 20.0, "roll_off": 0.35},
    {"designator": "33M0G7W", "symbol_rate_mbd": 27.5, "roll_off": 0.2, "sidelobe1_db": -20, "filter_db": 5},
    {"designator": "12M0G7W", "symbol_rate_mbd": 12.0, "roll_off": 0.0, "protection_ratio_db": 15},
    {"designator": "36M0G7W"},
    {"designator": "24M0F8F"},
    {"designator": "27M0F8F", "protection_ratio_db": 30},
    {"designator": "10M0F3E"},
]


def findings(tables, rules=RULES, **options):
    return examine(context_of(tables, rules, **options))


def context_of(tables, rules=RULES, **options):
    return Context(load_database([tables]), rules, Options(**options))


def plan_of(*networks):
    """Each network is a dict of `network` and any column that is to differ from those here."""
    tables = defaultdict(list)
    for given in networks:
        name, lon_deg = given["network"], given.get("aim_lon_deg", 10.0)

        def add(table, given=given, **row):
            tables[table].append({key: given.get(key, value) for key, value in row.items()})

        add(
            "networks",
            network=name,
            longitude_deg=0,
            tolerance_deg=0.1,
            plan="R13",
            administration=name,
            **dict.fromkeys(("satellite", "organisation", "received", "status"), ""),
        )
        for point, east in (("West", -1), ("East", 1)):
            tables["points"].append({"area": name, "point": point, "lon_deg": lon_deg + east, "lat_deg": 40})
        for direction in ("down", "up"):
            group, link = f"{name}-{direction}", {"network": name, "beam": "B", "direction": direction}
            ellipse = {
                "aim_lon_deg": lon_deg,
                "aim_lat_deg": 40,
                "major_deg": 2,
                "minor_deg": 1,
                "orientation_deg": 0,
            }
            add("beams", **link, **ellipse, gain_dbi=41, pattern=BEAMS[direction][0])
            add(
                "groups", **link, group_id=group, bandwidth_mhz=27, area=name, polarization="CL", exclusive=""
            )
            add("emissions", group_id=group, power_dbw=18, **EMISSIONS[0])
            tables["stations"].append({"group_id": group, "station": "S"} | STATIONS[direction][0])
            tables["assignments"] += [
                {"group_id": group, "frequency_mhz": channel_mhz(direction, n)}
                for n in given.get("channels", [0])
            ]
        tables["straps"] += [strap(f"{name}-up", n, f"{name}-down", n) for n in given.get("channels", [0])]
    return _tuned(tables)


def _tuned(tables):
    """With the downlinks of Region 2 moved up into its band."""
    in_region_2 = {row["network"] for row in tables["networks"] if row["plan"] == "R2"}
    moved = {
        row["group_id"]
        for row in tables["groups"]
        if row["network"] in in_region_2 and row["direction"] == "down"
    }
    for table, prefix in (("assignments", ""), ("straps", "down_")):
        for row in (row for row in tables[table] if row[f"{prefix}group_id"] in moved):
            row[f"{prefix}frequency_mhz"] = round(row[f"{prefix}frequency_mhz"] + 500, 2)
    return tables


def channel_mhz(direction, number):
    return round(FIRST_MHZ[direction] + SPACING_MHZ * number, 2)


def strap(up, up_channel, down, down_channel):
    return {
        "up_group_id": up,
        "up_frequency_mhz": channel_mhz("up", up_channel),
        "down_group_id": down,
        "down_frequency_mhz": channel_mhz("down", down_channel),
    }


def random_plans(seed, count=7):
    """Both Plans, with versions, exclusive labels, all polarizations and several of everything."""
    chance, tables = random.Random(seed), defaultdict(list)
    centre_deg = chance.choice([20, 178])
    for number in range(count):
        name, is_version = f"N{number}", number < 2
        lon_deg = centre_deg + chance.choice([0, 0, 0.5, 3, 6, -4, -9.2, 30, 75])
        tables["networks"].append(
            {
                "network": name,
                "longitude_deg": lon_deg,
                "tolerance_deg": chance.choice([0.05, 0.1]),
                "plan": ["R13", "R2"][(seed + (number == count - 1)) % 2],
                "administration": "V" if is_version else chance.choice("AAB"),
                "satellite": "SAT" if is_version else "",
            }
        )
        aim = {"aim_lon_deg": lon_deg + chance.uniform(-12, 12), "aim_lat_deg": chance.uniform(25, 45)}
        for n in range(3):
            east, north = chance.uniform(-4, 4), chance.uniform(-4, 4)
            place = {"lon_deg": aim["aim_lon_deg"] + east, "lat_deg": aim["aim_lat_deg"] + north}
            tables["points"].append({"area": name, "point": f"P{n}"} | place)
        up, down = (_random_link(chance, tables, name, direction, aim) for direction in ("up", "down"))
        tables["straps"] += [
            strap(*up[n % len(up)], *down[n % len(down)]) for n in range(max(len(up), len(down)))
        ]
    return _tuned(tables)


def dated(tables, seed):
    """With dates that tie, that are unknown or that are a group's own, and with some networks pending."""
    chance = random.Random(seed)
    dates = ["", *(f"{year}-03-01" for year in (2001, 2004, 2004, 2009, 2013, 2018))]
    for row in tables["networks"]:
        row |= {"received": chance.choice(dates), "status": chance.choice(["", "", "", "pending"])}
        row["organisation"] = "" if row["satellite"] else chance.choice(["", "", "ORG"])
    for row in tables["groups"]:
        row["received"] = chance.choice(dates) if chance.random() < 0.25 else ""
    return tables


def _random_link(chance, tables, name, direction, aim):
    link, channels = {"network": name, "beam": "B", "direction": direction}, []
    size = {"major_deg": chance.uniform(1.5, 4), "minor_deg": chance.uniform(0.8, 1.5)}
    shape = {"orientation_deg": chance.uniform(0, 180), "pattern": chance.choice(BEAMS[direction])}
    tables["beams"].append(link | aim | size | shape | {"gain_dbi": chance.uniform(36, 42)})
    for number in range(chance.randint(1, 3)):
        group = {"group_id": f"{name}-{direction}-{number}"}
        polarization = chance.choice(["CL", "CL", "CR", "CR", "H", "V", "30", ""])
        own = {"polarization": polarization, "exclusive": chance.choice(["", "", "X", "X", "Y"])}
        tables["groups"].append(link | group | own | {"bandwidth_mhz": 36, "area": name})
        for n in chance.sample(range(6), chance.randint(1, 2)):
            tables["assignments"].append(group | {"frequency_mhz": channel_mhz(direction, n)})
            channels.append((group["group_id"], n))
        for emission in chance.sample(EMISSIONS, chance.randint(1, 2)):
            tables["emissions"].append(group | emission | {"power_dbw": chance.uniform(5, 25)})
        for n, station in enumerate(chance.sample(STATIONS[direction], chance.randint(1, 2))):
            place = {"lon_deg": aim["aim_lon_deg"] + 1, "lat_deg": aim["aim_lat_deg"]} if n else {}
            tables["stations"].append(group | station | place | {"station": f"S{n}"})
    return channels
