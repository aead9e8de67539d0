import math

import numpy as np
import pytest

from examiner.findings.judge import Reading, judge
from examiner.findings.notes import Effect, Note, Notes, gravest_of, joined

MARGINS_DB = [math.inf, 0.0, math.nan, -0.001]


def texts(column):
    return column.to_pylist()


@pytest.mark.parametrize(
    "effect, findings",
    [
        (Effect.NEUTRAL, ["favourable", "favourable", "inconclusive", "unfavourable"]),
        (Effect.CAUTIOUS, ["favourable", "favourable", "inconclusive", "unfavourable"]),
        (Effect.OPTIMISTIC, ["inconclusive", "inconclusive", "inconclusive", "unfavourable"]),
        (Effect.DOUBTFUL, ["inconclusive", "inconclusive", "inconclusive", "unfavourable"]),
        (Effect.FAULT, ["not examined"] * 4),
    ],
)
def test_a_finding_and_its_notes_come_from_the_same_evidence(effect, findings):
    columns = judge(MARGINS_DB, Notes.on([True] * 4, "assumed", effect)).columns()
    assert texts(columns["finding"]) == findings
    assert all(text.startswith("assumed") for text in texts(columns["assumptions"]))


def test_only_a_pass_is_held_to_the_other_readings():
    readings = [
        Reading("one way", np.array([-1, 0, math.nan, -9])),
        Reading("another", np.array([-2.5, 1, 1, -9])),
    ]
    judged = judge([3.0, 3.0, 3.0, -1.0], readings=readings)
    assert texts(judged.columns()["finding"]) == ["inconclusive", "favourable", "favourable", "unfavourable"]
    assert np.array_equal(judged.other_reading_db, [-2.5, *[math.nan] * 3], equal_nan=True)
    assert texts(judged.columns()["assumptions"])[:2] == [
        "one way, the margin would be -1.00 dB [in doubt]; another, the margin would be -2.50 dB [in doubt]",
        "",
    ]


@pytest.mark.parametrize("seed", range(3))
def test_many_notes_combine_as_lists_would(seed):
    random = np.random.default_rng(seed)
    lists = [
        [
            [Note(f"n{random.integers(60)}", Effect(random.integers(5)))] * random.integers(2)
            for _ in range(200)
        ]
        for _ in range(14)  # enough for the codes to pass 64 bits
    ]
    parts, rows = list(map(Notes.listed, lists)), random.integers(-1, 200, 50)
    together, gravest = joined(*parts).take(rows), gravest_of(*parts).take(rows)
    for position, row in enumerate(rows):
        expected = [note for each in lists for note in each[row] if row >= 0]
        assert together.at(position) == tuple(dict.fromkeys(expected))
        assert gravest.at(position) == tuple(sorted(expected, key=lambda note: -note.effect)[:1])
