"""Rules that hold in certain bands, which may differ by ITU Region."""

from typing import Self

from pydantic import model_validator

from examiner.rules.base import Rule

REGIONS = (1, 2, 3)
Bands = tuple[tuple[float, float], ...]


class BandRule(Rule):
    bands_mhz: Bands | None = None  # in every Region
    region_1_mhz: Bands | None = None
    region_2_mhz: Bands | None = None
    region_3_mhz: Bands | None = None

    @model_validator(mode="after")
    def _has_rising_bands(self) -> Self:
        if (self.bands_mhz, self.region_1_mhz, self.region_2_mhz, self.region_3_mhz) == (None,) * 4:
            raise ValueError("give bands_mhz, or the bands of a Region such as region_1_mhz")
        if any(low >= high for low, high in self.bands_in(*REGIONS)):
            raise ValueError("write each of bands_mhz as [low, high]")
        return self

    @property
    def is_regional(self) -> bool:
        return self.bands_in() != self.bands_in(*REGIONS)

    def bands_in(self, *regions: int) -> list[tuple[float, float]]:
        own = (self.region_1_mhz, self.region_2_mhz, self.region_3_mhz)
        lists = (self.bands_mhz, *(own[region - 1] for region in regions))
        return sorted(band for bands in lists for band in bands or ())

    def holds(self, low_mhz: float, high_mhz: float, *regions: int) -> bool:
        """Whether its bands in these Regions, taken together, cover all of this one."""
        for start_mhz, end_mhz in self.bands_in(*regions):
            if start_mhz <= low_mhz <= end_mhz:
                if high_mhz <= end_mhz:
                    return True
                low_mhz = end_mhz
        return False
