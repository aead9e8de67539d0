import numpy as np
import pandas as pd
import pytest

from examiner.findings.conclusions import conclude
from examiner.findings.notes import Effect, Note
from examiner.findings.obligations import Obligations
from examiner.findings.tally import TALLY

PAIR = np.array([[False, True], [False, False]])
LOST, ODD = Note("rows are lost", Effect.FAULT), Note("looks cut short", Effect.DOUBTFUL)


def finding(counts=None, **evidence):
    """Of A, which owes an examination against B."""
    row = dict.fromkeys(TALLY.names, 0) | {"wanted": "A", "interfering": "B"} | (counts or {})
    tally = pd.DataFrame([row])[: 1 if counts else 0]
    obligations = Obligations(
        "toy", ["A", "B"], np.array([True, False]), PAIR, "others", tally, tally, **evidence
    )
    ((conclusion, _),) = conclude(obligations)
    return conclusion.finding


@pytest.mark.parametrize(
    "counts, evidence, expected",
    [
        (None, {}, "not examined"),
        (None, {"exempt": {"far": PAIR}}, "favourable"),
        (None, {"exempt": {"far": PAIR.T}}, "not examined"),
        (None, {"left_out": {"--only": PAIR}}, "inconclusive"),
        (None, {"left_out": {"--only": PAIR}, "exempt": {"far": PAIR}}, "favourable"),
        (None, {"exempt": {"far": PAIR}, "in_doubt": {"a slip": PAIR}}, "inconclusive"),
        (None, {"exempt": {"far": PAIR}, "gaps": {"B": LOST}}, "not examined"),
        ({"favourable": 2}, {}, "favourable"),
        ({"favourable": 2}, {"gaps": {"B": ODD}}, "inconclusive"),
        ({"favourable": 2}, {"errors": {"A": LOST}}, "not examined"),
        ({"favourable": 2}, {"errors": {"B": LOST}}, "favourable"),
        ({"favourable": 2, "inconclusive": 1}, {"exempt": {"far": PAIR}}, "inconclusive"),
        ({"inconclusive": 1, "not_examined": 1}, {}, "not examined"),
        ({"unfavourable": 1, "not_examined": 1}, {"gaps": {"A": LOST}}, "unfavourable"),
        ({"unfavourable": 1, "inconclusive": 1, "cleared": 2, "cleared_unfavourable": 1}, {}, "favourable"),
    ],
)
def test_favourable_is_earned(counts, evidence, expected):
    assert finding(counts, **evidence) == expected
