"""The coordination triggers with no shortcut: every two groups, stretch of spectrum, reading and site.

It shares nothing with the product. Table 5-1, Resolution 762, the masks of Appendix 30 and the allocations
are typed here again, for 11.45 to 14.8 GHz and for 17.3 to 22 GHz. Each group gives its own `regions` and
`services`, which the product has to work out from its sites and its `service`.
"""

import itertools
import math
from collections import defaultdict

from tests.reference.ci import (
    Exhaustive,
    covered_mhz,
    density,
    gap_deg,
    log,
    satellite,
    station_gain,
    topocentric_deg,
)

EDGES_MHZ = [
    *(11450, 11700, 12200, 12500, 12700, 12750, 13750, 14000, 14500, 14800),
    *(17300, 17700, 17800, 18000, 18100, 18300, 18400, 19700, 20100, 20200, 21200, 21400, 22000, 22550),
]
ALL = {"FSS", "BSS", "MSS", "SRS", "MetSat", "another"}


def allocated(direction, region, f):
    if direction == "up":
        return {"FSS"} if 13750 < f < 14800 or 17300 < f < 18400 else ALL
    fixed = f < 11700 or 17700 < f < 21200
    fixed |= [12500 < f < 12750, 11700 < f < 12200, 12200 < f < 12750][region - 1]
    fixed |= region != 3 and 17300 < f < 17700
    broadcast = [
        11700 < f < 12500 or 21400 < f < 22000,
        12200 < f < 12700 or 17300 < f < 17800,
        11700 < f < 12200 or 12500 < f < 12750 or 21400 < f < 22000,
    ][region - 1]
    mobile = (19700 if region == 2 else 20100) < f < 21200
    return {name for name, holds in (("FSS", fixed), ("BSS", broadcast), ("MSS", mobile)) if holds} or ALL


def in_item_2(region, f):
    regional = [12500 < f < 12750, 11700 < f < 12200 or 12700 < f < 12750, 12200 < f < 12750][region - 1]
    return f < 11700 or 13750 < f < 14800 or regional


def arc_deg(services, region, f, planned):
    if f < 17300:
        listed = {"FSS", "BSS", "SRS"} if f > 14500 else {"FSS", "BSS"}
        return 6 if in_item_2(region, f) and services <= listed and not planned else None
    shared_with_bss = 17700 < f < 17800 or (f < 17700 and region != 3)
    weather = 18000 < f < 18300 if region == 2 else 18100 < f < 18400
    if services == {"FSS"} or (19700 < f < 20200 and services <= {"FSS", "MSS"}):
        return 8
    if (shared_with_bss and services == {"FSS", "BSS"}) or (weather and services <= {"FSS", "MetSat"}):
        return 8
    if 21400 < f < 22000 and region != 2:
        return 12 if services == {"BSS"} else None
    return 16 if services <= {"FSS", "BSS"} and not planned and not shared_with_bss else None


def is_listed(direction, f, service, region, plan):
    """By Resolution 762."""
    if direction == "up":
        return not plan and service == "FSS" and 13750 < f < 14500
    return not plan and service in ("FSS", "BSS") and f < 12750 and (in_item_2(region, f) or f > 12700)


def limit_762(direction, theta):
    return -208 if direction == "up" else -187.2 + 25 * log(theta / 5) if theta <= 20.9 else -171.67


def mask_per_hz(victim_plan, theta):
    if not victim_plan:
        if theta < 2:
            level = -186.5 if theta < 0.054 else -164 + 17.74 * log(theta)
        else:
            level = -165 + 1.66 * theta**2 if theta < 3.59 else -157.5 + 25 * log(theta)
        return (level if theta < 10.57 else -131.9) - 10 * log(40e3)
    first, second, base, square = (2, 3.59, -136.7, 1.66) if victim_plan == "R13" else (1.8, 5, -134, 0.89)
    if theta < first:
        level = -147 if theta < 0.23 else -135.7 + 17.74 * log(theta)
    else:
        level = base + square * theta**2 if theta < second else -129.2 + 25 * log(theta)
    return (level if theta < 10.57 else -103.6) - 10 * log(27e6)


def mask_scope(victim_plan, region, f):
    """The Regions and bands of the unplanned network."""
    return [
        12500 < f < 12700 and victim_plan != "R13",
        11700 < f < 12200 and victim_plan != "R2",
        12200 < f < (12500 if victim_plan == "R13" else 12700),
    ][region - 1]


class Triggers(Exhaustive):
    def readings(self, group, f):
        """Each service, Region and Plan that a group may have at a frequency."""
        network, direction = self.networks[group["network"]], group["direction"]
        plan = network.get("plan") or ""
        for each, region in itertools.product(
            {plan, "" if network.get("astray") else plan}, group["regions"]
        ):
            presumed = {"BSS" if direction == "down" else "FSS"} if each else allocated(direction, region, f)
            for service in group["services"] or presumed:
                yield service, region, each

    def pfd(self, group, other):
        """The greatest, per hertz."""
        pair = self.networks[group["network"]], self.networks[other["network"]]
        down = group["direction"] == "down"
        return max(density(each) for each in self.of("emissions", other)) + max(
            (
                (
                    self.gain(other, site)
                    if down
                    else station_gain(at["gain_dbi"], topocentric_deg(site, *pair))
                )
                - 10 * log(4e6 * math.pi * math.dist(site, satellite(pair[down])) ** 2)
                for at, site in (self.sites(group, other) if down else self.sites(other, group))
            ),
            default=-math.inf,
        )

    def meetings(self):
        """Each two groups, the middle of a stretch that they share, and the greatest ΔT/T in per cent."""
        rises = defaultdict(float)
        for group, other, _, _, frequency, _, rise in self.cases():
            key = group["group_id"], other["group_id"], frequency
            rises[key] = max(rises[key], rise)
        for group, other in itertools.product(self.groups, repeat=2):
            if group["network"] == other["network"] or group["direction"] != other["direction"]:
                continue
            others, half = (
                [row["frequency_mhz"] for row in self.of("assignments", other)],
                group["bandwidth_mhz"] / 2,
            )
            for (low, high), row in itertools.product(
                itertools.pairwise(EDGES_MHZ), self.of("assignments", group)
            ):
                start, end = max(low, row["frequency_mhz"] - half), min(high, row["frequency_mhz"] + half)
                if covered_mhz((start + end) / 2, end - start, others, other["bandwidth_mhz"]) > 1e-3:
                    yield (
                        group,
                        other,
                        (low + high) / 2,
                        rises[group["group_id"], other["group_id"], row["frequency_mhz"]],
                    )

    def results(self):
        """The `coordination` rows by pair and direction; and, by group and interfering network, whether
        Resolution 762 clears it and whether its limit is exceeded."""
        facts, bands = defaultdict(lambda: defaultdict(list)), defaultdict(lambda: defaultdict(list))
        for group, other, f, rise in self.meetings():
            pair, direction = (
                (self.networks[group["network"]], self.networks[other["network"]]),
                group["direction"],
            )
            apart = abs((pair[0]["longitude_deg"] - pair[1]["longitude_deg"] + 180) % 360 - 180)
            theta, pfd = gap_deg(*pair)[0], self.pfd(group, other)
            row = facts[group["network"], other["network"], direction]
            row["path"].append(rise > 0)
            for own, far in itertools.product(self.readings(group, f), self.readings(other, f)):
                planned = bool(own[2] or far[2])
                masked = (
                    direction == "down"
                    and own[2] != far[2]
                    and any(mask_scope(own[2], r, f) for r in (1, 2, 3))
                )
                in_scope = masked and (own[2] or own[0] == "FSS")
                in_scope = in_scope and all(mask_scope(own[2], r, f) for _, r, plan in (own, far) if not plan)
                if masked and rise > 0:
                    row["mask"].append(mask_per_hz(own[2], theta) - pfd)
                for region in (own[1], far[1]):
                    arc = arc_deg({own[0], far[0]}, region, f, planned)
                    row["in_arc"].append(arc is not None and round(apart, 9) <= arc)
                    row["decides"].append(rise > 6 and (not in_scope if planned else arc is None))
                    row["may_ask"].append(rise > 6 and arc not in (None, 12))
            if rise > 0:
                own, far = (
                    [is_listed(direction, f, *each) for each in self.readings(g, f)] for g in (group, other)
                )
                band = bands[group["network"], other["network"], direction, f]
                band["listed"].append(all(far))
                if (
                    any(own)
                    and any(far)
                    and round(apart, 9) > 6
                    and (direction == "up" or round(theta, 9) > 5.8)
                ):
                    band["margin"].append(limit_762(direction, theta) - pfd)
                    row["res762"].append(band["margin"][-1])
        rows = {key: verdict(row) for key, row in facts.items() if any(row["path"]) or any(row["in_arc"])}
        return rows, {
            (group["group_id"], name): self.by_resolution_762(group, name, bands)
            for group, name in itertools.product(self.groups, self.networks)
        }

    def by_resolution_762(self, group, name, bands):
        centres, half = (
            [row["frequency_mhz"] for row in self.of("assignments", group)],
            group["bandwidth_mhz"] / 2,
        )
        cleared, exceeded = [], []
        for low, high in itertools.pairwise(EDGES_MHZ):
            f = (low + high) / 2
            band = bands.get((group["network"], name, group["direction"], f))
            if band and min(centres) - half < high and max(centres) + half > low:
                own = [is_listed(group["direction"], f, *each) for each in self.readings(group, f)]
                margin = min(band["margin"], default=math.nan)
                cleared.append(all(own) and all(band["listed"]) and margin >= 0)
                exceeded.append(any(own) and margin < 0)
        return bool(cleared) and all(cleared), any(exceeded)


def verdict(row):
    required = any(row["in_arc"]) or any(row["decides"]) or min(row["mask"], default=0) < 0
    return {
        "in_arc": any(row["in_arc"]),
        "required": required,
        "finding": "unfavourable" if required else "inconclusive" if any(row["may_ask"]) else "favourable",
        "res762_margin_db": min(row["res762"], default=math.nan),
        "plan_pfd_margin_db": min(row["mask"], default=math.nan),
    }
