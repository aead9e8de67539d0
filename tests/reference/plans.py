"""The Plans' margins in plain loops, from tables given as lists of dicts. Shares no code with the product.

A reference situation is the whole sum again, with one network's groups taken away.
"""

import itertools
from collections import defaultdict
from math import atan2, copysign, cos, degrees, dist, hypot, inf, log10, pi, radians, sin, sqrt

import numpy as np

from tests.reference.masks import lobe_integral
from tests.reference.patterns import beam_db, first, station_cross_dbi, station_dbi

EARTH_KM, ORBIT_KM = 6378.137, 42164.0
RATIOS_DB = {"R13": {"down": 21, "up": 27, "overall": 20}, "R2": {"overall": 28}}
SIDE_LOBES_DB = {"down": (-17, -27.5, 12), "up": (-29, -39.5, 0)}


def db(ratio):
    return 10 * log10(ratio) if ratio else -inf


def place(lon, lat, radius=EARTH_KM):
    lon, lat = radians(lon), radians(lat)
    return radius * np.array([cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)])


def angle_deg(a, b):
    a, b = a / np.linalg.norm(a), b / np.linalg.norm(b)
    return degrees(2 * atan2(np.linalg.norm(a - b), np.linalg.norm(a + b)))


def elevation_deg(site, satellite):
    return 90 - angle_deg(site, satellite - site)


def bandwidth_mhz(emission):
    return float(emission["designator"][:4].replace("M", "."))


def beta_deg(one, other):
    if not one or not other:
        return 0
    circular = [each in ("CL", "CR") for each in (one, other)]
    if any(circular):
        return 45 if not all(circular) else 0 if one == other else 90
    return float({"H": 0, "V": 90}.get(one, one)) - float({"H": 0, "V": 90}.get(other, other))


def pfd_limit(theta):
    return first(
        (theta < 0.23, -147),
        (theta < 2, -135.7 + 1.774 * db(theta)),
        (theta < 3.59, -136.7 + 1.66 * theta**2),
        (True, -129.2 + 2.5 * db(theta)),
    )


class PlainPlans:
    def __init__(self, tables, mask="annex1", excess_loss_db=lambda mhz, elevation: 0):
        self.mask, self.excess_loss_db = mask, excess_loss_db
        self.networks = {row["network"]: row for row in tables["networks"]}
        self.beams = {(row["network"], row["beam"], row["direction"]): row for row in tables["beams"]}
        self.groups = {row["group_id"]: row for row in tables["groups"]}
        self.points, self.straps, self.paths = tables["points"], tables.get("straps", []), {}
        self.parts = defaultdict(list)
        for name in ("assignments", "emissions", "stations"):
            for row in tables[name]:
                self.parts[name, row["group_id"]].append(row)

    def network(self, group):
        return self.networks[group["network"]]

    def satellite(self, group):
        return place(self.network(group)["longitude_deg"], 0, ORBIT_KM)

    def sites(self, group):
        for station in self.parts["stations", group["group_id"]]:
            own = [station | {"point": station["station"]}] if "lon_deg" in station else []
            for point in own or [row for row in self.points if row["area"] == group["area"]]:
                site = place(point["lon_deg"], point["lat_deg"])
                if elevation_deg(site, self.satellite(group)) >= 0:
                    yield station, point["point"], site

    def beam_gains(self, group, site):
        beam, satellite = (
            self.beams[group["network"], group["beam"], group["direction"]],
            self.satellite(group),
        )
        axis = place(beam["aim_lon_deg"], beam["aim_lat_deg"]) - satellite
        axis /= np.linalg.norm(axis)
        north = np.array([0, 0, 1.0]) - axis[2] * axis
        ray, east = site - satellite, np.cross(axis, north)
        w = atan2(ray @ north, ray @ east) - radians(beam["orientation_deg"])
        phi0 = 1 / hypot(cos(w) / beam["major_deg"], sin(w) / beam["minor_deg"])
        region_2_down = self.network(group)["plan"] == "R2" and group["direction"] == "down"
        beamlet = 0.8 if region_2_down and beam["pattern"] == "R123FR" else 0.6
        relative = beam_db(beam["pattern"], angle_deg(axis, ray) / phi0, phi0, beamlet)
        return [10 ** (max(beam["gain_dbi"] + each, 0) / 10) for each in relative]

    def closest(self, wanted, other):
        own, far = self.network(wanted), self.network(other)
        apart = (far["longitude_deg"] - own["longitude_deg"] + 180) % 360 - 180
        gap = max(round(abs(apart) - own["tolerance_deg"] - far["tolerance_deg"], 9), 0)
        start = own["longitude_deg"] + (copysign(own["tolerance_deg"], apart) if apart else 0)
        return start, start + copysign(gap, apart), gap

    def through(self, site, satellite, mhz):
        loss_db = 32.45 + 20 * log10(mhz * dist(site, satellite))
        return 10 ** (-(loss_db + self.excess_loss_db(mhz, elevation_deg(site, satellite))) / 10)

    def path(self, wanted, other, station, site, mhz):
        """The equivalent gain, less the loss."""
        space = other if wanted["direction"] == "down" else wanted
        key = (wanted["group_id"], other["group_id"], station["station"], *site)
        if key not in self.paths:
            self.paths[key] = 0
            if elevation_deg(site, self.satellite(space)) >= 0:
                theta = angle_deg(
                    *(place(lon, 0, ORBIT_KM) - site for lon in self.closest(wanted, other)[:2])
                )
                antenna = (station["pattern"], station["gain_dbi"], theta, station.get("diameter_m"))
                rp, rc = 10 ** (station_dbi(*antenna) / 10), 10 ** (station_cross_dbi(*antenna) / 10)
                tp, tc = self.beam_gains(space, site)
                beta = radians(beta_deg(wanted.get("polarization"), other.get("polarization")))
                g1, g2 = tp * rp + tc * rc, (sqrt(tp * rc) + sqrt(tc * rp)) ** 2
                self.paths[key] = g1 * cos(beta) ** 2 + g2 * sin(beta) ** 2
        return self.paths[key] and self.paths[key] * self.through(site, self.satellite(space), mhz)

    def share(self, wanted, other, offset, direction):
        offset, classes = round(abs(offset), 6), [each["designator"][4:7] for each in (wanted, other)]
        if classes == ["F8F", "F8F"]:
            ratio_db = first(
                (offset <= 8.36, 28),
                (offset <= 12.87, 51.09 - 2.762 * offset),
                (offset <= 21.25, 30.4 - 1.154 * offset),
                (offset <= 100, 48.38 - 2 * offset),
                (True, -inf),
            )
            return 10 ** ((ratio_db - 28) / 10)
        if (
            self.mask == "annex3"
            and classes == ["G7W", "G7W"]
            and "roll_off" in wanted
            and "roll_off" in other
        ):
            own, far = ((each["symbol_rate_mbd"], each["roll_off"]) for each in (wanted, other))
            names = ("sidelobe1_db", "sidelobe2_db", "filter_db")
            one, two, cut = (other.get(n, d) for n, d in zip(names, SIDE_LOBES_DB[direction], strict=True))
            lobes = enumerate((0, one - cut, two - cut))
            power = sum(
                10 ** (level / 10) * lobe_integral(*own, *far, offset - k * far[0]) for k, level in lobes
            )
            return power / lobe_integral(*own, *own, 0)
        own, far = bandwidth_mhz(wanted), bandwidth_mhz(other)
        overlap = min(own / 2, offset + far / 2) - max(-own / 2, offset - far / 2)
        return overlap / far if overlap > 1e-3 else 0

    def label(self, group):
        return group.get("exclusive") and (self.network(group)["administration"], group["exclusive"])

    def craft(self, group):
        return self.network(group).get("satellite") or group["network"]

    def arriving(self, wanted, mhz, emission):
        """Each group that may interfere, with each of its emissions and that one's summed share."""
        for other in self.groups.values():
            alike = other["direction"] == wanted["direction"]
            if not alike or self.network(other)["plan"] != self.network(wanted)["plan"]:
                continue
            if other is not wanted and self.label(wanted) and self.label(other) == self.label(wanted):
                continue
            if other["network"] != wanted["network"] and self.craft(other) == self.craft(wanted):
                continue
            channels = [row["frequency_mhz"] for row in self.parts["assignments", other["group_id"]]]
            offsets = [each - mhz for each in channels if other is not wanted or each != mhz]
            for each in self.parts["emissions", other["group_id"]]:
                if share := sum(
                    self.share(emission, each, offset, wanted["direction"]) for offset in offsets
                ):
                    yield other, each, share

    def total(self, by_group, without=None):
        """The worst choice of a version for each satellite, and of a group for each label."""
        groups = [self.groups[name] for name in by_group if self.groups[name]["network"] != without]
        versions = defaultdict(set)
        for group in groups:
            versions[self.craft(group)].add(group["network"])
        totals = []
        for in_service in itertools.product(*versions.values()):
            worst = defaultdict(float)
            for group in (group for group in groups if group["network"] in in_service):
                key = self.label(group) or group["group_id"]
                worst[key] = max(worst[key], by_group[group["group_id"]])
            totals.append(sum(worst.values()))
        return max(totals)

    def link_rows(self, wanted):
        plan, name = self.network(wanted)["plan"], wanted["group_id"]
        for row, emission in itertools.product(
            self.parts["assignments", name], self.parts["emissions", name]
        ):
            mhz = row["frequency_mhz"]
            arriving = list(self.arriving(wanted, mhz, emission))
            for station, point, site in self.sites(wanted):
                carrier = 10 ** ((emission["power_dbw"] + station["gain_dbi"]) / 10)
                carrier *= self.beam_gains(wanted, site)[0] * self.through(site, self.satellite(wanted), mhz)
                by_group = {}
                for other, each, share in arriving:
                    ends = self.sites(other) if wanted["direction"] == "up" else [(station, point, site)]
                    path = max(self.path(wanted, other, end[0], end[2], mhz) for end in ends)
                    if ratio := 10 ** (each["power_dbw"] / 10) * share * path / carrier:
                        by_group[other["group_id"]] = max(by_group.get(other["group_id"], 0), ratio)
                entering = {self.groups[each]["network"] for each in by_group} - {wanted["network"]}
                yield {
                    "key": (
                        name,
                        wanted["direction"],
                        mhz,
                        emission["designator"],
                        station["station"],
                        point,
                        "",
                    ),
                    "plan": plan,
                    "emission": emission,
                    "entering": entering,
                    "ratio": {each: self.total(by_group, each) for each in (None, *self.networks)},
                    "arriving": arriving,
                }

    def rows(self):
        links = [row for group in self.groups.values() for row in self.link_rows(group)]
        yield from links
        for strap in self.straps:
            up, down = (
                [r for r in links if r["key"][:3] == (strap[f"{s}_group_id"], s, strap[f"{s}_frequency_mhz"])]
                for s in ("up", "down")
            )
            feeder = f"{strap['up_group_id']} at {strap['up_frequency_mhz']:.10g} MHz"
            for row in down:
                yield row | {
                    "key": (row["key"][0], "overall", *row["key"][2:-1], feeder),
                    "entering": row["entering"].union(*(each["entering"] for each in up)),
                    "ratio": {
                        n: value + max(each["ratio"][n] for each in up) for n, value in row["ratio"].items()
                    },
                }

    def pfd_is_low(self, row, interferer):
        wanted = self.groups[row["key"][0]]
        return all(
            each["power_dbw"]
            + db(self.beam_gains(other, site)[0] * 27 / bandwidth_mhz(each))
            - db(4 * pi * (1e3 * dist(site, self.satellite(other))) ** 2)
            <= pfd_limit(self.closest(wanted, other)[2])
            for other, each, _ in row["arriving"]
            for _, _, site in self.sites(wanted)
            if other["network"] == interferer and elevation_deg(site, self.satellite(other)) >= 0
        )

    def results(self):
        """C/I and margin by key; and the reference, the margin and the verdict by interferer and key."""
        epm, affected = {}, {}
        for row in self.rows():
            plan, direction, key = row["plan"], row["key"][1], row["key"]
            ratio_db = RATIOS_DB[plan].get(direction, np.nan)
            if direction in RATIOS_DB[plan] and (overall := row["emission"].get("protection_ratio_db")):
                up = -db(10 ** (-overall / 10) - 10 ** (-(overall + 1) / 10))
                ratio_db = {"overall": overall, "down": overall + 1, "up": up}[direction]
            margin = -db(row["ratio"][None]) - ratio_db
            epm[key] = (-db(row["ratio"][None]), margin)
            for other in row["entering"] if (direction == "overall") == (plan == "R2") else ():
                reference = -db(row["ratio"][other]) - ratio_db
                hit = margin < min(0, reference) - (0.25 if plan == "R2" else 0.45)
                if hit and plan == "R13":
                    in_arc = self.closest(self.groups[key[0]], {"network": other})[2] <= 9
                    hit = in_arc and not (direction == "down" and self.pfd_is_low(row, other))
                affected[other, *key] = (reference, margin, hit)
        return epm, affected
