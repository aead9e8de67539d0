"""The Plans' margins in plain loops, from tables given as lists of dicts. Shares no code with the product.

Each reference situation is a whole sum of its own, and so is each other way to read the dates.
"""

import itertools
from collections import defaultdict, namedtuple
from functools import partial
from math import atan2, copysign, cos, degrees, dist, hypot, inf, log10, pi, radians, sin, sqrt

import numpy as np

from tests.reference.masks import lobe_integral
from tests.reference.patterns import beam_db, first, station_cross_dbi, station_dbi

EARTH_KM, ORBIT_KM = 6378.137, 42164.0
RATIOS_DB = {"R13": {"down": 21, "up": 27, "overall": 20}, "R2": {"overall": 28}}
FIRST, LAST = "0000", "9999"  # what an unknown date may be
Effect = namedtuple("Effect", "reference_db margin_db is_hit may_be_hit")
CO_POLAR_ONLY = {"REC-465-5", "REC-672"}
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
                beam = self.beams[space["network"], space["beam"], space["direction"]]
                if {station["pattern"], beam["pattern"]} & CO_POLAR_ONLY:
                    self.paths[key] = tp * rp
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
        party = self.network(group)["administration"], self.network(group).get("organisation")
        return group.get("exclusive") and (party, group["exclusive"])

    def date(self, group, unknown):
        """ISO dates sort as text."""
        return group.get("received") or self.network(group).get("received") or unknown

    def is_pending(self, group):
        return self.network(group).get("status") == "pending"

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

    def total(self, by_group, groups):
        """The worst choice of a version for each satellite, and of a group for each label."""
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
                    "links": [[(wanted, by_group)]],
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
                    "links": [*row["links"], [each["links"][0][0] for each in up]],
                }

    def ratio(self, row, of_link):
        """The worst case of each link, added up."""
        return sum(max(of_link(*case) for case in cases) for cases in row["links"])

    def as_it_stands(self, wanted, by_group):
        groups = (self.groups[name] for name in by_group)
        return self.total(
            by_group, [g for g in groups if g["network"] == wanted["network"] or not self.is_pending(g)]
        )

    def counts(self, group, wanted, name, date):
        return group["network"] == name and self.date(wanted, FIRST) <= self.date(group, LAST) <= date

    def situation(self, name, date, adds, absent, wanted, by_group):
        """The reference situation of a network on a date, without the `absent` networks."""
        groups = [self.groups[each] for each in by_group]
        own = [group for group in groups if self.counts(group, wanted, name, date)]
        labels = {self.label(group) for group in own if self.label(group)}
        reference = [
            group
            for group in groups
            if self.date(group, FIRST) <= date
            and not (self.is_pending(group) or group["network"] in absent or self.label(group) in labels)
            and self.craft(group) != self.craft({"network": name})
        ]
        return self.total(by_group, reference) + adds * self.total(by_group, own)

    def submissions(self, row):
        """Each other network that reaches the row, with each date on which it does."""
        return {
            (group["network"], self.date(group, LAST))
            for cases in row["links"]
            for wanted, by_group in cases
            for group in map(self.groups.get, by_group)
            if group["network"] != wanted["network"] and self.counts(group, wanted, group["network"], LAST)
        }

    def pfd_margin_db(self, row, interferer, date):
        wanted = self.groups[row["key"][0]]
        return pfd_limit(self.closest(wanted, {"network": interferer})[2]) - max(
            each["power_dbw"]
            + db(self.beam_gains(other, site)[0] * 27 / bandwidth_mhz(each))
            - db(4 * pi * (1e3 * dist(site, self.satellite(other))) ** 2)
            for other, each, _ in row["arriving"]
            for _, _, site in self.sites(wanted)
            if self.counts(other, wanted, interferer, date)
            and elevation_deg(site, self.satellite(other)) >= 0
        )

    def effect(self, row, ratio_db, other, date, absent=()):
        """The reference margin, the margin, and whether that affects the row."""
        plan, wanted = row["plan"], self.groups[row["key"][0]]
        reference, margin = (
            -db(self.ratio(row, partial(self.situation, other, date, adds, absent))) - ratio_db
            for adds in (False, True)
        )
        hit = margin < min(0, reference) - (0.25 if plan == "R2" else 0.45)
        if hit and plan == "R13":
            in_arc = self.closest(wanted, {"network": other})[2] < 9
            hit = in_arc and not (row["key"][1] == "down" and self.pfd_margin_db(row, other, date) >= 0)
        return reference, margin, hit

    def may_be_hit(self, row, ratio_db, other, date):
        """Without any choice of the third networks that may have come after it."""
        third = {name for cases in row["links"] for _, by_group in cases for name in by_group}
        unsure = {
            group["network"]
            for group in map(self.groups.get, third)
            if self.date(group, LAST) == LAST or self.date(group, LAST) == date
        } - {other, self.groups[row["key"][0]]["network"]}
        choices = (each for n in range(len(unsure)) for each in itertools.combinations(unsure, n + 1))
        return any(self.effect(row, ratio_db, other, date, absent)[2] for absent in choices)

    def results(self):
        """C/I and margin by key; and by interferer and key, an `Effect` for each of its dates."""
        epm, affected = {}, defaultdict(list)
        for row in self.rows():
            plan, direction, key = row["plan"], row["key"][1], row["key"]
            ratio_db = RATIOS_DB[plan].get(direction, np.nan)
            if direction in RATIOS_DB[plan] and (overall := row["emission"].get("protection_ratio_db")):
                up = -db(10 ** (-overall / 10) - 10 ** (-(overall + 1) / 10))
                ratio_db = {"overall": overall, "down": overall + 1, "up": up}[direction]
            ci_db = -db(self.ratio(row, self.as_it_stands))
            epm[key] = (ci_db, ci_db - ratio_db)
            for other, date in self.submissions(row) if (direction == "overall") == (plan == "R2") else ():
                case = row, ratio_db, other, date
                affected[other, *key].append(Effect(*self.effect(*case), partial(self.may_be_hit, *case)))
        return epm, dict(affected)

    def hits(self):
        """The interferer and the wanted group of each row that is affected."""
        return {key[:2] for key, effects in self.results()[1].items() if any(each.is_hit for each in effects)}
