"""A Plan's label counts only where the filing bears it out."""

import pytest

from examiner.ingest.load import load_database
from examiner.register.plan_membership import plan_members
from tests.examinations.plans.invented import RULES, plan_of
from tests.support import SAMPLES


@pytest.mark.parametrize("sample", ["plan-r13", "plan-r2"])
def test_the_samples_are_members_of_one_plan(sample):
    assert set(plan_members(load_database([SAMPLES / sample]), RULES)) == {0}


@pytest.mark.parametrize(
    "change",
    [
        {"plan": ""},
        {"plan": "R14"},
        {"plan": "R2", "channels": [-26]},  # 11 728.8 MHz
        {"channels": [0, 41]},  # 12 513.86 MHz
        {"channels": [-1]},  # 11 708.3 MHz, with its lower edge under 11 700
    ],
)
def test_a_label_that_the_filing_does_not_bear_out_makes_no_member(change):
    tables = plan_of({"network": "A"}, {"network": "B"} | change, {"network": "C", "channels": [39]})
    first, second, third = plan_members(load_database([tables]), RULES)
    assert first == third >= 0
    assert second == -1
