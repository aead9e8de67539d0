"""Who counts in whose conclusion: parties, the dates of groups, and completed coordination."""

import random

import pandas as pd
import pytest
from pytest import approx

import examiner
from tests.builders import filing, network, write_folder
from tests.examinations.gso.test_findings import conclusion, examined, row
from tests.examinations.gso.test_readings import LATER, near_the_limit
from tests.examinations.gso.test_search import hold_budgets, hold_to_exhaustive
from tests.reference.ci import Exhaustive
from tests.support import cli

DATES = [None, None, "2003-01-01", "2010-06-01", "2015-03-03", "2020-02-02"]


def with_history(seed):
    tables, chance = near_the_limit(seed), random.Random(seed)
    for each in tables["networks"]:
        each["administration"] = chance.choice(["F", "F", "G", "J", None])
        each["organisation"] = chance.choice([None, None, "EUT"])
    for each in tables["groups"]:
        each["received"] = chance.choice(DATES)
    for each in list(tables["agreements"]):
        each["coordinated"] = "yes" if chance.random() < 0.1 else None
        group = chance.choice(
            [group for group in tables["groups"] if group["network"] == each["wanted_network"]]
        )
        if chance.random() < 0.3:
            tables["agreements"].append(each | {"wanted_group": group["group_id"], "coordinated": "yes"})
    tables["consents"] = [
        {"network": group["network"], "group_id": group["group_id"] if chance.random() < 0.9 else None}
        | {"administration": chance.choice("FGJ"), "organisation": chance.choice([None, None, "EUT"])}
        for group in chance.sample(tables["groups"], 6)
    ]
    return tables


def test_margins_and_conclusions_equal_an_exhaustive_reckoning():
    seen = set()
    for seed in range(600, 620):
        tables = with_history(seed)
        context, found = hold_to_exhaustive(tables)
        hold_budgets(context, {name: table.head(2) for name, table in found.items()})
        for name in "ABC":
            finding, margin_db = Exhaustive(tables).conclusion(name)
            ours = conclusion(found, name)
            assert (ours.finding, ours.margin_db) == (finding, approx(margin_db, abs=1e-4, nan_ok=True))
            seen |= {finding, *found["ci"].received_finding, *found["ci"].caused_finding}
    assert seen == {"favourable", "inconclusive", "unfavourable", "not counted", ""}


def two_generations(**added):
    """OLD has a quiet group from 2010, and a loud one from 2025. NEW came in between."""
    old = network("OLD", networks={"received": "2010-01-01"}, **added)
    loud = {"power_dbw": 32.5, "density_dbw_hz": -42.5}
    for table, change in (
        ("groups", {"received": "2025-01-01"}),
        ("assignments", {}),
        ("emissions", loud),
        ("stations", {}),
    ):
        old[table].append(old[table][0] | change | {"group_id": "OLD-LOUD"})
    return filing(old, network("NEW", 14.0))


def test_a_later_group_of_an_earlier_network_counts_against_its_own():
    found = examiner.examine(two_generations())
    harmed, quiet = (
        row(found["ci"], "NEW", "OLD"),
        row(examined(network("OLD"), network("NEW", 14.0))["ci"], "NEW", "OLD"),
    )
    assert (harmed["finding"], harmed["caused_finding"], harmed["received_finding"]) == (
        "unfavourable",
        "unfavourable",
        "favourable",
    )
    assert harmed["received_margin_db"] == approx(quiet["margin_db"], abs=1e-4)
    assert [conclusion(found, name).finding for name in ("OLD", "NEW")] == ["unfavourable", "favourable"]
    assert set(found["tally"].table) == {"ci", "coordination"}


@pytest.mark.parametrize(
    "table, terms, finding",
    [
        (
            "agreements",
            {"wanted_network": "A", "interfering_network": "B", "coordinated": "yes"},
            "favourable",
        ),
        (
            "agreements",
            {"wanted_network": "B", "interfering_network": "A", "coordinated": "yes"},
            "favourable",
        ),
        (
            "agreements",
            {"wanted_network": "A", "interfering_network": "B", "coordinated": "no"},
            "unfavourable",
        ),
        (
            "agreements",
            {"wanted_network": "A", "interfering_network": "B", "coordinated": "soon"},
            "unfavourable",
        ),
        ("consents", {"network": "B", "administration": "xa"}, "favourable"),
        ("consents", {"network": "B", "administration": "XA", "satellite": "A"}, "favourable"),
        ("consents", {"network": "B", "administration": "XA", "satellite": "OTHER"}, "unfavourable"),
        ("consents", {"network": "B", "administration": "XA", "organisation": "EUT"}, "unfavourable"),
        ("consents", {"network": "B", "administration": "XA", "group_id": "NONE"}, "unfavourable"),
        ("consents", {"network": "A", "administration": "XB"}, "unfavourable"),
    ],
)
def test_completed_coordination_leaves_the_conclusion_and_keeps_its_figures(table, terms, finding):
    found = examined(network("A"), network("B", 10.3, networks=LATER, **{table: terms}))
    assert (
        row(found["ci"], "B", "A")["finding"] == "unfavourable" and conclusion(found, "B").finding == finding
    )
    assert ("coordination is complete" in conclusion(found, "B").reason) == (finding == "favourable")


def test_a_consent_does_not_reach_into_a_plan():
    planned = network("A", frequency_mhz=11900, networks={"plan": "R13"})
    consent = {"network": "B", "administration": "XA"}
    found = examined(planned, network("B", 10.3, frequency_mhz=11900, networks=LATER, consents=consent))
    assert conclusion(found, "B").finding == "unfavourable"


def test_an_incremental_run_follows_dates_and_coordination(tmp_path):
    tables = filing(two_generations(), network("THIRD", 6.0, networks=LATER))
    steps = [
        {},
        {"consents": [{"network": "OLD", "group_id": "OLD-LOUD", "administration": "XNEW"}]},
        {"agreements": [{"wanted_network": "THIRD", "interfering_network": "OLD", "coordinated": "yes"}]},
    ]
    for step in steps:
        tables |= step
        run = "run", write_folder(tmp_path / "in", tables), "--out", tmp_path / "out", "--format", "parquet"
        outcome = cli(*run, "--fail-on", "unfavourable")
        for name, table in examiner.examine(tables).items():
            if name != "problems":
                pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "out" / f"{name}.parquet"), table)
    assert outcome.status == 1 and "THIRD from OLD: coordination is complete" in outcome.out
