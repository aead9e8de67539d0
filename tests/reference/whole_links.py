"""Appendix 8 for whole links with no shortcut: every link, assignment, station and site, one at a time."""

import itertools

from tests.reference.ci import Exhaustive, covered_mhz, density, station_gain, topocentric_deg


class WholeLinks(Exhaustive):
    def __init__(self, tables):
        super().__init__(tables)
        self.links = tables["links"]

    def kelvin(self, link, direction, interferer):
        """ΔTs or ΔTe: the worst from this network."""
        worst, is_down = 0, direction == "down"
        own = (link["network"], link[f"{direction}_beam"], direction)
        groups = [each for each in self.groups if (each["network"], each["beam"], each["direction"]) == own]
        others = [
            each for each in self.groups if (each["network"], each["direction"]) == (interferer, direction)
        ]
        pair = self.networks[link["network"]], self.networks[interferer]
        for group, other in itertools.product(groups, others):
            centres = [row["frequency_mhz"] for row in self.of("assignments", other)]
            most = max(map(density, self.of("emissions", other)))
            near, far = (group, other) if is_down else (other, group)
            for frequency in (row["frequency_mhz"] for row in self.of("assignments", group)):
                if link.get(f"{direction}_frequency_mhz") not in (None, frequency):
                    continue
                if covered_mhz(frequency, group["bandwidth_mhz"], centres, other["bandwidth_mhz"]) <= 1e-3:
                    continue
                for station, site in self.sites(near, far):
                    if not is_down or link.get("station") in (None, station["station"]):
                        gains = self.gain(far, site) + station_gain(
                            station["gain_dbi"], topocentric_deg(site, *pair)
                        )
                        worst = max(
                            worst, 10 ** ((most + gains - self.loss(far, site, frequency) + 228.6) / 10)
                        )
        return worst

    def percents(self):
        """The greatest ΔT/T by wanted and interfering network."""
        found = {}
        for link, interferer in itertools.product(self.links, self.networks):
            if interferer != link["network"]:
                up, down = (self.kelvin(link, direction, interferer) for direction in ("up", "down"))
                percent = 100 * (10 ** (link["transmission_gain_db"] / 10) * up + down) / link["noise_temp_k"]
                if percent > found.get((link["network"], interferer), 0):
                    found[link["network"], interferer] = percent
        return found
