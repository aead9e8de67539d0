"""Random invented databases that crowd the method's corners."""

from collections import defaultdict

from tests.reference.ci import bandwidth_mhz, log

DESIGNATORS = ["36M0G7W", "9M00G7W", "512KG1X", "36M0F8W", "27M0F3F", "5M00F8E", "45K0F3E", "6M00D7W"]


def invent(random, networks=3, sound=False):
    """Satellites that are co-located, close or far apart, often round 180°, with sites out to the horizon.

    `sound` ones lack nothing, and have no site beyond it.
    """
    tables = defaultdict(list)
    centre_deg = random.choice([180.0, -179.0, 0.0, random.uniform(-180, 180)])
    for name in "ABCDEF"[:networks]:
        lon_deg = centre_deg + random.choice([0, 0, 0.15, 1, -2.5, 8, -30, 70, 150]) * random.choice(
            [1, 1.03]
        )
        tables["networks"].append(
            {
                "network": name,
                "longitude_deg": lon_deg % 360,
                "tolerance_deg": random.choice([0.0, 0.05, 0.1, 0.5]),
                "received": random.choice([None, "2003-01-01", "2010-06-01", "2010-06-01", "2020-02-02"]),
            }
        )
        for direction in ("down", "up"):
            for beam in ("X", "Y")[: random.randint(1, 2)]:
                _add_beam(
                    random, tables, {"network": name, "beam": beam, "direction": direction}, lon_deg, sound
                )
    if random.random() < 0.4:
        pair = {"wanted_network": "A", "interfering_network": "B"}
        tables["agreements"] = [
            pair | {"ci_required_db": random.choice([None, 18.0]), "polarization_isolation_db": 3.0},
            pair | {"wanted_group": "A-X-down-0", "ci_required_db": 25.0},
        ]
    return dict(tables)


def _near(random, lon_deg, reach_deg):
    return {
        "lon_deg": (lon_deg + random.uniform(-reach_deg, reach_deg) + 180) % 360 - 180,
        "lat_deg": random.uniform(-0.7, 0.7) * reach_deg,
    }


def _add_beam(random, tables, key, lon_deg, sound):
    aim, area = _near(random, lon_deg, 50), "-".join(key.values())
    ellipse = {
        "pattern": "REC-672",
        "aim_lon_deg": aim["lon_deg"],
        "aim_lat_deg": aim["lat_deg"],
        "major_deg": random.uniform(3, 9),
        "minor_deg": random.uniform(1, 3),
        "orientation_deg": random.uniform(0, 180),
    }
    tables["beams"].append(
        key | {"gain_dbi": random.uniform(20, 40)} | (ellipse if random.random() < 0.8 or sound else {})
    )
    points = [aim, *(_near(random, lon_deg, 60 if sound else 95) for _ in range(random.randint(0, 4)))]
    tables["points"] += [point | {"area": area} for point in points]
    for number in range(random.randint(1, 3)):
        group = {"group_id": f"{area}-{number}"}
        tables["groups"].append(
            group
            | key
            | {
                "area": area,
                "bandwidth_mhz": random.choice([36, 36, 40, 72]),
                "noise_temp_k": random.uniform(300, 900),
            }
        )
        first_mhz = 12700 if key["direction"] == "down" else 14460  # astride the edges of rules' bands
        offsets_mhz = random.sample([0, 0, 5, 10, 19, 25, 36, 40, 72, 80, 120], random.randint(1, 3))
        tables["assignments"] += [group | {"frequency_mhz": first_mhz + each} for each in set(offsets_mhz)]
        level = random.uniform(-68, -50)
        for designator in random.choices(DESIGNATORS, k=random.randint(1, 4)):
            emission = group | {"designator": designator}
            mean = level + random.uniform(-3, 3)
            emission["power_dbw"] = mean + 10 * log(bandwidth_mhz(emission) * 1e6)
            emission["density_dbw_hz"] = (
                None if random.random() < 0.1 and not sound else mean + random.uniform(0, 12)
            )
            emission["cn_objective_db"] = random.choice([None, random.uniform(0, 20), random.uniform(0, 20)])
            tables["emissions"].append(emission)
        for _ in range(random.randint(1, 2)):
            station = {
                "station": random.choice(["ES1", "ES2"]),
                "gain_dbi": random.uniform(30, 58),
                "pattern": "AP8",
            }
            fixed = _near(random, lon_deg, 60) if random.random() < 0.25 else {}
            tables["stations"].append(group | station | fixed | {"noise_temp_k": random.uniform(80, 400)})
