"""Narrowed runs between full ones. Expected margins follow from the toy's formula."""

import random

import pytest

from tests.run.toy import ToySum
from tests.support import cli

NARROWED = [("--only", "C"), ("--within", 1)]


@pytest.mark.parametrize("history", [1, 7])
def test_narrowed_runs_leave_the_baseline_and_the_stored_pairs(site, history):
    site.run("--history", history)
    site.filings["B"] = (2, 14, 9)
    site.run("--only", "C", "--history", history)
    assert site.changes("effect", "old_margin_db", "new_margin_db")["C1", "B"] == ("moved", 18, 14)
    site.run("--within", 1, "--history", history)
    assert "Since run 3: 2 turned unfavourable, 1 cleared, 1 moved." in site.run("--history", history).out
    assert site.changes("old_margin_db", "new_margin_db", "cause")["A1", "B"] == (2, -2, "filing B changed")
    assert sorted(site.toy.computed) == [("A", "B"), ("B", "A")]
    if history > 1:
        assert "2 turned unfavourable, 1 cleared, 1 moved." in cli("diff", site.out).out
        assert "10 entered the selection" in cli("diff", site.out, "--from", 3).out
    site.assert_equals_a_fresh_run()


def test_a_sum_that_was_left_out_is_compared_and_reused(site):
    site.use(ToySum())
    site.run()
    site.run("--only", "A")
    assert ("no change" in site.run().out, site.pairs()) == (True, (0, 6))
    site.filings["C"] = (20, 14)
    assert "1 turned unfavourable, 2 left the selection" in site.run("--only", "A").out
    assert "1 turned unfavourable, 1 moved." in site.run().out


@pytest.mark.parametrize("narrowed", NARROWED)
def test_a_withdrawal_is_reported_by_the_run_that_selects_the_pair(site, narrowed):
    site.run()
    del site.filings["A"]
    site.run(*narrowed)
    assert site.changes("effect")["B2", "A"] == ("left the selection",)
    site.run()
    assert site.changes("effect", "cause")["B2", "A"] == ("cleared", "filing A removed")


def test_a_damaged_baseline_is_said_to_be(site):
    site.run()
    site.run("--only", "C", "--history", 1)
    (site.out / ".examiner" / "runs" / "000001.baseline").write_bytes(b"")
    assert "a record from before run 2 is missing or damaged" in site.run().err


def test_narrowed_runs_do_not_fill_the_store(site):
    def files():
        return sum(path.is_file() for path in (site.out / ".examiner").rglob("*"))

    site.run("--history", 1, formats="parquet")
    after_a_full_run, counts = files(), []
    for night in range(6):
        site.filings["C"] = (20 + night, 10)
        site.run(*NARROWED[night % 2], "--history", 1, formats="parquet")
        counts.append(files())
    assert counts[2:4] == counts[4:]
    site.run("--history", 1, formats="parquet")
    assert files() == after_a_full_run


def test_each_finding_is_compared_with_the_last_run_that_examined_it(site):
    """Against a plain record of the last margin of each row."""
    chance, last_seen = random.Random(3), {}
    places_deg = {"A": 0, "B": 2, "C": 5, "D": 9, "E": 20}
    site.filings = {name: (lon_deg, 10) for name, lon_deg in places_deg.items()}
    for night in range(12):
        name = chance.choice("ABCDE")
        site.filings[name] = (places_deg[name], chance.randint(0, 20))
        if chance.random() < 0.3:
            site.filings.pop(chance.choice("DE"), None)
        only = chance.choice([None, "A", "B"]) if night else None
        within_deg = chance.choice([None, 4, 8]) if night else None
        options = [*(["--only", only] if only else []), *(["--within", within_deg] if within_deg else [])]
        site.run(*options, "--history", 1, formats="parquet")
        expected = {}
        for pair in ((one, other) for one in places_deg for other in places_deg if one != other):
            apart_deg = abs(places_deg[pair[0]] - places_deg[pair[1]])
            if only in (None, *pair) and apart_deg <= (within_deg or 180):
                powers = [site.filings[name][1] for name in pair if name in site.filings]
                margin_db = powers[0] - powers[1] + apart_deg if len(powers) == 2 else 99
                if night and last_seen[pair] != margin_db:
                    expected[pair] = last_seen[pair], margin_db
                last_seen[pair] = margin_db
        rows = site.table("changes").query("effect != 'left the selection'").fillna({"old_margin_db": 99})
        rows = rows.fillna({"new_margin_db": 99}).itertuples()
        found = {(row.wanted, row.interfering): (row.old_margin_db, row.new_margin_db) for row in rows}
        assert found == expected, night
