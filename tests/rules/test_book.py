import pytest

from examiner.errors import ExaminerError
from examiner.rules.book import load_rulebook
from examiner.rules.ci import CiRules
from examiner.rules.designator import parse_designator
from tests.support import cli


def overridden(tmp_path, text, encoding="utf-8"):
    (tmp_path / "mine.toml").write_text(text, encoding=encoding)
    return load_rulebook(tmp_path).section(CiRules)


@pytest.mark.parametrize(  # WRS-20 document 13, §5
    "text, bandwidth_mhz, kind",
    [
        ("36M0G7W--", 36, "digital"),
        ("27M0F3F", 27, "tv_fm"),
        ("36M0F8WWN", 36, "tv_fm"),
        ("45K0F3E", 0.045, "analogue"),
        ("6M00D7W", 6, "other"),
        ("1G25g7w", 1250, "digital"),
        ("H100N0N", 1e-7, "other"),
    ],
)
def test_carrier_types(text, bandwidth_mhz, kind):
    designator = parse_designator(text)
    assert designator.bandwidth_mhz == pytest.approx(bandwidth_mhz, rel=1e-12)
    assert load_rulebook().section(CiRules).type_of(designator) == kind


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_override_changes_one_value_and_loses_the_shipped_source(tmp_path, encoding):
    allowance = overridden(tmp_path, "[allowance]\ndigital_db = 1.0\n", encoding).allowance
    assert (allowance.digital_db, allowance.tv_fm_db) == (1.0, 0.46)
    assert (allowance.source, allowance.verified) == ("override in mine.toml", False)


def test_an_added_criterion_wins_in_its_own_cells_alone(tmp_path):
    rules = overridden(
        tmp_path, '[[criterion]]\nwanted = "digital"\ninterfering = ["digital"]\nfixed_db = 21\n'
    )
    assert rules.criterion_for("digital", "digital", wider=True).fixed_db == 21
    assert rules.criterion_for("digital", "analogue", wider=True).above_cn_db == 12.2


def test_a_mask_is_replaced_whole(tmp_path):
    segments = (
        "[{until_mhz = 10, intercept_db = 30, slope_db_mhz = 0}, {intercept_db = 40, slope_db_mhz = -1}]"
    )
    mask = overridden(tmp_path, f"[tv_fm_mask]\nsegments = {segments}\n").tv_fm_mask
    assert list(mask.relative_db([5, -25])) == [0, -15]


@pytest.mark.parametrize(
    "text, words",
    [
        ("[allowence]\ndigital_db = 1\n", 'did you mean "allowance"'),
        ("[allowance]\ndigitl_db = 1\n", 'did you mean "digital_db"'),
        ("[allowance]\ndigital_db = 'much'\n", "'much' is refused"),
        ("[allowance]\ndigital_db = nan\n", "finite"),
        ("[allowance]\ndigital_db = true\n", "True is refused"),
        (
            '[[criterion]]\nwanted = "digital"\ninterfering = "digital"\nabove_cn = 3\n',
            'did you mean "above_cn_db"',
        ),
        ('[[criterion]]\nwanted = "digital"\ninterfering = "digital"\n', "either above_cn_db or fixed_db"),
        ('[[criterion]]\nwanted = "digtal"\ninterfering = "digital"\nfixed_db = 3\n', "'digtal' is refused"),
        ("[criterion]\nabove_cn_db = 3\n", "criterion"),
        (
            "[tv_fm_mask]\nsegments = [{until_mhz = 9, intercept_db = 1, slope_db_mhz = 0}]\n",
            "none on the last",
        ),
        ("[allowance\n", "line 1"),
    ],
)
def test_a_faulty_override_is_refused_with_its_file(tmp_path, text, words):
    with pytest.raises(ExaminerError, match=r"mine\.toml") as refusal:
        overridden(tmp_path, text)
    assert words in str(refusal.value)


def test_a_folder_with_no_override_is_refused(tmp_path):
    outcome = cli("rules", "--rules", tmp_path / "misspelt")
    assert outcome.status == 2 and "misspelt" in outcome.err


def test_the_command_lists_each_rule_with_its_source():
    listed, unverified = cli("rules").out, cli("rules", "--unverified").out
    assert "ci.allowance  [verified]\n    digital_db = 1.87" in listed and "WRS-20 document 13, §6" in listed
    assert "ci.tv_fm_mask" in unverified and "ci.allowance" not in unverified
    assert all(entry.source for entry in load_rulebook().entries())
