"""The C/I method with no shortcut: every assignment, emission, station and site, one at a time.

It shares nothing with the product. Its numbers are those of Rules of Procedure B3, typed here again, and it
knows two antenna patterns: Appendix 8 for stations and S.672 for beams.
"""

import itertools
import math
from collections import defaultdict

EARTH_KM, ORBIT_KM = 6378.137, 42164.0


def log(value):
    return math.log10(value)


def position(radius_km, lon_deg, lat_deg=0.0):
    lon, lat = math.radians(lon_deg), math.radians(lat_deg)
    return [
        radius_km * each
        for each in (math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat))
    ]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def cross(a, b):
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def toward(start, end):
    length = math.dist(start, end)
    return [(y - x) / length for x, y in zip(start, end, strict=True)]


def angle_deg(a, b):
    return math.degrees(2 * math.asin(min(1.0, math.dist(a, b) / 2)))


def satellite(network):
    return position(ORBIT_KM, network["longitude_deg"])


def elevation_deg(site, network):
    return 90 - angle_deg(toward([0, 0, 0], site), toward(site, satellite(network)))


def station_gain(peak, angle):
    size = 10 ** ((peak - 7.7) / 20)
    first_lobe = 2 + 15 * log(size)
    if angle < 20 / size * math.sqrt(peak - first_lobe):
        return peak - 0.0025 * (size * angle) ** 2
    if angle < (15.85 * size**-0.6 if size >= 100 else 100 / size):
        return first_lobe
    if size >= 100:
        return 32 - 25 * log(angle) if angle < 48 else -10
    return 52 - 10 * log(size) - 25 * log(angle) if angle < 48 else 10 - 10 * log(size)


def beam_gain(network, beam, site):
    if not beam.get("pattern"):
        return beam["gain_dbi"]
    axis = toward(satellite(network), position(EARTH_KM, beam["aim_lon_deg"], beam["aim_lat_deg"]))
    east = toward([0, 0, 0], cross(axis, [0, 0, 1]))
    ray = toward(satellite(network), site)
    turn = math.atan2(dot(ray, cross(east, axis)), dot(ray, east)) - math.radians(beam["orientation_deg"])
    r = angle_deg(axis, ray) * math.hypot(
        math.cos(turn) / beam["major_deg"], math.sin(turn) / beam["minor_deg"]
    )
    return max(0, beam["gain_dbi"] + (-12 * r * r if r <= 1.29 else -20 if r <= 3.16 else -25 * log(2 * r)))


def gap_deg(a, b):
    apart = (b["longitude_deg"] - a["longitude_deg"] + 180) % 360 - 180
    return max(0, abs(apart) - a["tolerance_deg"] - b["tolerance_deg"]), math.copysign(1, apart)


def topocentric_deg(site, a, b):
    gap, sign = gap_deg(a, b)
    start = a["longitude_deg"] + sign * a["tolerance_deg"]
    return angle_deg(*(toward(site, position(ORBIT_KM, lon)) for lon in (start, start + sign * gap)))


def kind(emission):
    symbols = emission["designator"][4:]
    if symbols[0] == "F":
        return "tv" if symbols[2] in "FW" else "analogue"
    return "digital" if symbols[0] == "G" else "other"


def bandwidth_mhz(emission):
    code = emission["designator"][:4]
    return float(code.replace("K", ".")) / 1e3 if "K" in code else float(code.replace("M", "."))


def density(emission):
    filed = emission.get("density_dbw_hz")
    return emission["power_dbw"] - 10 * log(bandwidth_mhz(emission) * 1e6) if filed is None else filed


def equivalent_mhz(emission):
    return 10 ** ((emission["power_dbw"] - density(emission)) / 10) / 1e6


def protection_db(offset):
    if offset <= 8.36:
        return 28
    return (
        51.09 - 2.762 * offset
        if offset <= 12.87
        else 30.4 - 1.154 * offset
        if offset <= 21.25
        else 48.38 - 2 * offset
    )


def covered_mhz(centre, width, other_centres, other_width):
    edges = {centre - width / 2, centre + width / 2}
    edges |= {each + side * other_width / 2 for each in other_centres for side in (-1, 1)}
    return sum(
        high - low
        for low, high in itertools.pairwise(sorted(edges))
        if abs((low + high) / 2 - centre) < width / 2
        and any(abs((low + high) / 2 - each) < other_width / 2 for each in other_centres)
    )


def adjustment_db(wanted, other, centre, width, other_centres, other_width, capped):
    if kind(wanted) == kind(other) == "tv":
        overlaps = {each: covered_mhz(centre, width, [each], other_width) for each in other_centres}
        return max(
            10 * log(min(bandwidth_mhz(wanted), overlap) / bandwidth_mhz(other))
            if each == centre
            else protection_db(abs(each - centre)) - 28
            for each, overlap in overlaps.items()
            if overlap > 1e-3
        )
    overlap = min(bandwidth_mhz(wanted), covered_mhz(centre, width, other_centres, other_width))
    by_necessary = 10 * log(overlap / bandwidth_mhz(other))
    if kind(other) == "digital":
        return by_necessary
    return min(10 * log(overlap / equivalent_mhz(other)), max(0, by_necessary) if capped else math.inf)


def nearest_adjustment_db(wanted, other, centre, width, other_centres, other_width):
    """Two TV-FM carriers, each as near to the other as its band lets it stand."""
    room = (max(0, width - bandwidth_mhz(wanted)) + max(0, other_width - bandwidth_mhz(other))) / 2
    overlaps = {abs(each - centre): covered_mhz(centre, width, [each], other_width) for each in other_centres}
    offset = min(each for each, overlap in overlaps.items() if overlap > 1e-3)
    if offset - room > 1e-3:
        return protection_db(offset - room) - 28
    return 10 * log(min(bandwidth_mhz(wanted), overlaps[offset]) / bandwidth_mhz(other))


def required_db(wanted, other, computed_cn, received, other_received, unsure_is_incoming=False):
    allowance = 0.46 if kind(wanted) == "tv" else 1.87
    cn, objective = computed_cn - allowance, wanted.get("cn_objective_db")
    if objective is not None:
        objective -= allowance if received and received < "2005-01-01" else 0
        unsure = not (received and other_received) or received == other_received
        incoming = unsure_is_incoming if unsure else received > other_received
        cn = objective if incoming else min(cn, objective)
    if kind(wanted) == "tv":
        return cn + 14
    if kind(other) in ("digital", "analogue"):
        return cn + (14 if kind(wanted) == "other" else 12.2)
    if kind(wanted) != "digital":
        return 11.4 + 2 * log(bandwidth_mhz(wanted))
    narrow = bandwidth_mhz(wanted) <= equivalent_mhz(other) * (1 + 1e-12)
    return cn + (5.5 + 3.5 * log(bandwidth_mhz(wanted)) if narrow else 12.2)


def party(row):
    return row.get("administration") and (row["administration"], row.get("organisation"))


class Exhaustive:
    """`excess(frequency_mhz, elevation_deg)` is a loss beyond free space."""

    def __init__(self, tables, *, capped=False, simplified=False, excess=None):
        self.capped, self.simplified, self.excess = capped, simplified, excess
        self.networks = {row["network"]: row for row in tables["networks"]}
        self.beams = {(row["network"], row["beam"], row["direction"]): row for row in tables["beams"]}
        self.groups, self.agreements = tables["groups"], tables.get("agreements", [])
        self.consents, self.rows = tables.get("consents", []), defaultdict(list)
        for table in ("assignments", "emissions", "stations", "points"):
            for row in tables[table]:
                self.rows[table, row.get("group_id") or row["area"]].append(row)

    def of(self, table, group):
        return self.rows[table, group["group_id"]]

    def sites(self, group, *also_seeing):
        for station in self.of("stations", group):
            for point in (
                [station] if station.get("lon_deg") is not None else self.rows["points", group["area"]]
            ):
                site = position(EARTH_KM, point["lon_deg"], point["lat_deg"])
                if all(
                    elevation_deg(site, self.networks[each["network"]]) >= 0 for each in (group, *also_seeing)
                ):
                    yield station, site

    def gain(self, group, site):
        beam = self.beams[group["network"], group["beam"], group["direction"]]
        return beam_gain(self.networks[group["network"]], beam, site)

    def loss(self, group, site, frequency, *, free_space=False):
        network = self.networks[group["network"]]
        excess = self.excess(frequency, elevation_deg(site, network)) if self.excess and not free_space else 0
        return 32.45 + 20 * log(frequency * math.dist(site, satellite(network))) + excess

    def placings(self, group, other, frequency):
        """The gain of the wanted path, of the interfering path, the latter in free space, and kT."""
        pair = self.networks[group["network"]], self.networks[other["network"]]
        if group["direction"] == "down":
            cases = [(each, each) for each in self.sites(group, other)]
        else:
            cases = itertools.product(self.sites(group), self.sites(other, group))
        for (station, site), (far_station, far_site) in cases:
            far = other if group["direction"] == "down" else group
            angle = gap_deg(*pair)[0] if self.simplified else topocentric_deg(far_site, *pair)
            gains = self.gain(far, far_site) + station_gain(far_station["gain_dbi"], angle)
            own_loss = self.loss(group, site, frequency)
            yield (
                station["gain_dbi"] + self.gain(group, site) - own_loss,
                gains - (own_loss if self.simplified else self.loss(far, far_site, frequency)),
                gains - self.loss(far, far_site, frequency, free_space=True),
                -228.6 + 10 * log((station if far is other else group)["noise_temp_k"]),
            )

    def agreed(self, group, other, column):
        rows = [
            row
            for row in self.agreements
            if (row["wanted_network"], row["interfering_network"]) == (group["network"], other["network"])
            and row.get("wanted_group") in (None, group["group_id"])
            and row.get(column) is not None
        ]
        return max(rows, key=lambda row: row.get("wanted_group") or "")[column] if rows else None

    def date(self, group):
        return group.get("received") or self.networks[group["network"]].get("received")

    def counts(self, name, wanted, interfering):
        """Whether two groups count in a network's conclusion."""
        own, other = (wanted, interfering) if wanted["network"] == name else (interfering, wanted)
        mine, theirs = (party(self.networks[each["network"]]) for each in (own, other))
        pair = wanted["network"], interfering["network"]
        coordinated = any(
            row.get("coordinated")
            and (
                (row["wanted_network"], row["interfering_network"], row.get("wanted_group"))
                in ((*pair, wanted["group_id"]), (*pair, None), (*pair[::-1], None))
            )
            for row in self.agreements
        )
        consented = any(
            row["network"] == name and party(row) == theirs and row.get("group_id") in (None, own["group_id"])
            for row in self.consents
        )
        later = self.date(own) and self.date(other) and self.date(other) > self.date(own)
        return own["network"] == name and not (coordinated or consented or later or (mine and mine == theirs))

    def conclusion(self, name):
        """The finding and its deciding margin, for sound filings in a band that Resolution 762 leaves out."""
        filed, otherwise = self.worst(name)[0], self.otherwise(name)
        deciding = [
            margin if margin < 0 or otherwise[key] >= 0 else otherwise[key] for key, margin in filed.items()
        ]
        least = min(deciding, default=math.nan)
        return "unfavourable" if min(
            filed.values(), default=0
        ) < 0 else "inconclusive" if least < 0 else "favourable", least

    def cases(self, otherwise=False, against=None):
        """The wanted and interfering group and emission, the frequency, the margin and ΔT/T in per cent.

        `otherwise`: a network that may be the incoming one is, and TV-FM carriers stand at their nearest.
        `against`: only what counts in the conclusion of this network.
        """
        for group, other in itertools.product(self.groups, repeat=2):
            if group["network"] == other["network"] or group["direction"] != other["direction"]:
                continue
            if against and not self.counts(against, group, other):
                continue
            dates = [self.date(each) for each in (group, other)]
            others = [row["frequency_mhz"] for row in self.of("assignments", other)]
            agreed = self.agreed(group, other, "ci_required_db")
            isolation = self.agreed(group, other, "polarization_isolation_db") or 0
            for frequency in (row["frequency_mhz"] for row in self.of("assignments", group)):
                bands = frequency, group["bandwidth_mhz"], others, other["bandwidth_mhz"]
                if covered_mhz(*bands) <= 1e-3:
                    continue
                placings = list(self.placings(group, other, frequency))
                for wanted, interferer in itertools.product(
                    self.of("emissions", group), self.of("emissions", other)
                ):
                    adjustment = adjustment_db(wanted, interferer, *bands, self.capped)
                    if otherwise and kind(wanted) == kind(interferer) == "tv":
                        adjustment = max(adjustment, nearest_adjustment_db(wanted, interferer, *bands))
                    for own, far, free, noise in placings:
                        carrier = wanted["power_dbw"] + own
                        cn = carrier - noise - 10 * log(bandwidth_mhz(wanted) * 1e6)
                        required = (
                            required_db(wanted, interferer, cn, *dates, otherwise)
                            if agreed is None
                            else agreed
                        )
                        margin = carrier - interferer["power_dbw"] - far + isolation - adjustment - required
                        rise = 100 * 10 ** ((density(interferer) + free - noise) / 10)
                        yield group, other, wanted, interferer, frequency, margin, rise

    def worst(self, against=None):
        """The least margin by group and interfering network, and the greatest ΔT/T by pair and direction."""
        margins, rises = {}, {}
        for group, other, _, _, _, margin, rise in self.cases(against=against):
            key, pair = (
                (group["group_id"], other["network"]),
                (group["network"], other["network"], group["direction"]),
            )
            margins[key], rises[pair] = (
                min(margin, margins.get(key, margin)),
                max(rise, rises.get(pair, rise)),
            )
        return margins, rises

    def otherwise(self, against=None):
        """The least margin by group and interfering network in the other readings, split groups included."""
        margins, by_carrier = defaultdict(lambda: math.inf), defaultdict(dict)
        groups = {group["group_id"]: group for group in self.groups}
        for group, other, wanted, interferer, frequency, margin, _ in self.cases(True, against):
            key = group["group_id"], other["network"]
            margins[key] = min(margins[key], margin)
            if not kind(wanted) == kind(interferer) == "tv":
                own = by_carrier[key, other["beam"], frequency, id(wanted), bandwidth_mhz(wanted)]
                own[other["group_id"]] = min(margin, own.get(other["group_id"], margin))
        for (key, _, frequency, _, width), own in by_carrier.items():
            slices = self.slices(
                groups[key[0]], frequency, width, [(groups[name], own[name]) for name in own]
            )
            total, left = 0, width
            for per_mhz, length in sorted(slices, reverse=True):
                total, left = total + per_mhz * min(length, left), max(0, left - length)
            margins[key] = min(margins[key], -10 * log(total))
        return dict(margins)

    def slices(self, group, frequency, width, others):
        """The wanted band cut at every edge: in each slice, the strongest group's share of the allowance."""
        band, bands = group["bandwidth_mhz"], []
        for other, margin in others:
            centres = [row["frequency_mhz"] for row in self.of("assignments", other)]
            overlap = min(width, covered_mhz(frequency, band, centres, other["bandwidth_mhz"]))
            bands += [(each, other["bandwidth_mhz"], 10 ** (-margin / 10) / overlap) for each in centres]
        edges = {
            centre + side * each / 2 for centre, each, _ in [*bands, (frequency, band, 0)] for side in (-1, 1)
        }
        for low, high in itertools.pairwise(sorted(edges)):
            if abs((low + high) / 2 - frequency) < band / 2:
                shares = [share for centre, each, share in bands if abs((low + high) / 2 - centre) < each / 2]
                yield max(shares, default=0), high - low
