"""What a geostationary path loses beyond free space. An examination never asks which model it was given."""

from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.findings.notes import Notes
from examiner.radio.arrays import Floats
from examiner.rules.base import Rule
from examiner.rules.book import Rulebook
from examiner.rules.propagation import PropagationRules


class Term(NamedTuple):
    label: str
    loss_db: float
    source: str


class PathModel:
    """Free space, which adds nothing."""

    has_excess: ClassVar[bool] = False
    description: ClassVar[str] = ""  # for a report

    def excess_table_db(self, frequencies_mhz: ArrayLike) -> Floats:
        """By frequency and node, evenly spaced in √sin(elevation). A row depends on its frequency alone."""
        return np.zeros((np.size(frequencies_mhz), 2))

    def excess_terms(self, frequency_mhz: float, elevation_deg: float) -> list[Term]:
        """The lines of one path's budget, which add up to the table's value."""
        return []

    def notes(self, frequency_mhz: Floats) -> Notes:
        """What it assumes of a path at each of these frequencies."""
        return Notes.none(frequency_mhz.shape)

    def editions(self) -> dict[str, str]:
        return {}

    def rules_used(self) -> list[Rule]:
        return []

    def digest(self) -> str:
        return ""


def path_model(name: str, rules: Rulebook) -> PathModel:
    """The model that `--propagation` names."""
    if name == "free-space":
        return PathModel()
    from examiner.propagation.clear_air import ClearAir

    return ClearAir(rules.section(PropagationRules))
