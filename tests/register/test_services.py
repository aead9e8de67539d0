import pytest

from examiner.register.services import group_services, service_problems
from examiner.rules.allocations import AllocationRules
from examiner.rules.book import load_rulebook
from tests.builders import database, network

RULES = load_rulebook()


@pytest.mark.parametrize(
    "text, named, are_known",
    [
        ("fss", "FSS", True),
        ("EC,ev|E5_ER", "BSS FSS MSS", True),
        ("Fixed-satellite service and AMS(R)S", "FSS MSS", True),
        ("metsat / space  research", "MetSat SRS", True),
        ("ER ED EK TT&C", "", False),
        (None, "", False),
        ("MSS VSAT", "MSS", False),
        ("FSS спутник", "FSS", False),
    ],
)
def test_what_a_service_cell_says(text, named, are_known):
    db = database(network(groups={"service": text}))
    (cell,) = group_services(db, RULES)[1]
    assert (" ".join(cell.named), cell.are_known) == (named, are_known)
    assert len(service_problems(db, RULES)) == (bool(named) and not are_known)


def test_an_unknown_word_is_a_warning_with_its_place():
    (problem,) = service_problems(database(network("A"), network("B", groups={"service": "FFS"})), RULES)
    assert (problem.severity, problem.network, problem.column, problem.value) == (
        "warning",
        "B",
        "service",
        "FFS",
    )
    assert "row 3" in problem.message and "FSS, BSS" in problem.message


@pytest.mark.parametrize(  # Article 5
    "direction, region, band_mhz, found",
    [
        ("down", 1, (11750, 11800), {("BSS", "primary")}),
        ("down", 2, (11650, 11750), {("FSS", "primary")}),
        ("down", 1, (11650, 11750), set()),
        ("up", 3, (14100, 14200), {("FSS", "primary"), ("MSS", "secondary")}),
        ("down", 2, (45000, 45100), {("MSS", "primary")}),
    ],
)
def test_the_allocations_that_hold_a_band(direction, region, band_mhz, found):
    allocations = RULES.section(AllocationRules).allocated(direction, region, *band_mhz)
    assert {(each.service, each.category) for each in allocations} == found
