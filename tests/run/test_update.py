"""What a second run recomputes. Expected margins follow from the toy's formula."""

import random

import pytest

from tests.run.toy import Toy, ToySum
from tests.support import cli


def test_a_first_run_writes_every_table(site):
    outcome = site.run()
    toy = site.table("toy")
    margins = toy.set_index(["wanted_group", "interfering_network"])["margin_db"]
    assert margins.to_dict() == {
        ("A1", "B"): 2, ("A2", "B"): 1, ("A1", "C"): 20, ("A2", "C"): 19, ("B1", "A"): 2,
        ("B2", "A"): -3, ("B1", "C"): 18, ("B2", "C"): 13, ("C1", "A"): 20, ("C1", "B"): 18,
    }  # fmt: skip
    assert toy["finding"].dtype == "str"
    names = ("toy", "conclusions", "obligations", "tally", "problems", "changes")
    assert set(site.published()) == {
        "run.json",
        *(f"{n}.{kind}" for n in names for kind in ("csv", "parquet")),
    }
    assert site.table("changes").empty
    assert site.pairs() == (6, 0)
    assert "-3.00 dB" in outcome.out


def test_row_order_and_file_times_are_no_change(site):
    site.run()
    site.filings = dict(reversed(site.filings.items()))
    site.run()
    assert (site.pairs(), site.toy.computed) == ((0, 6), [])
    assert site.table("changes").empty


@pytest.mark.parametrize("limits", [None, "small_limits"])
def test_one_changed_filing_recomputes_only_its_pairs(site, request, limits):
    if limits:
        request.getfixturevalue(limits)
    site.run()
    site.filings["A"] = (0, 12, 9)
    site.run()
    assert sorted(site.toy.computed) == [("A", "B"), ("A", "C"), ("B", "A"), ("C", "A")]
    assert site.pairs() == (4, 2)
    assert (site.out / "toy.parquet").is_dir() == bool(limits)
    site.assert_equals_a_fresh_run()


def test_a_removed_network_goes_without_any_computing(site):
    site.run()
    del site.filings["B"]
    site.run()
    assert (site.pairs(), site.toy.computed) == ((0, 2), [])
    site.assert_equals_a_fresh_run()


def test_an_agreement_recomputes_one_pair(site):
    site.run()
    site.agreements = ["B,A,-4"]
    site.run()
    assert site.toy.computed == [("B", "A")]


def test_a_sum_is_recomputed_whole_and_pairs_count_once(site):
    site.use(site.toy, ToySum())
    site.run()
    assert site.pairs() == (6, 0)
    site.filings["C"] = (20, 14)
    site.run()
    assert site.pairs() == (6, 0)
    assert site.table("toy_sum")["margin_db"].tolist() == [-2, -2, 4]


def test_full_and_a_changed_engine_recompute_everything(site, monkeypatch):
    site.run()
    site.run("--full")
    assert site.pairs() == (6, 0)
    monkeypatch.setattr("examiner.run.update.engine_identity", lambda: "another")
    site.run()
    assert site.pairs() == (6, 0)


def test_the_engine_identity_covers_the_source_but_not_its_line_ends(tmp_path, monkeypatch):
    from examiner.store import engine

    monkeypatch.setattr(engine, "_PACKAGE", tmp_path)
    identities = []
    for source in (b"a = 1\n", b"a = 1\r\n", b"a = 2\n"):
        (tmp_path / "module.py").write_bytes(source)
        identities.append(engine.engine_identity.__wrapped__())
    assert identities[0] == identities[1] != identities[2]


def test_keep_below_drops_rows_but_not_counts_or_faults(site):
    site.filings["C"] = (20, 10, "loud")
    site.run("--keep-below", "-5", "--fail-on", "unfavourable", status=1)
    assert site.table("toy")["finding"].tolist() == ["not examined"] * 2
    assert site.table("tally")[["favourable", "unfavourable", "not_examined"]].sum().tolist() == [9, 1, 2]


def test_a_block_that_raises_is_reported_and_tried_again(site):
    site.run()
    site.use(Toy(failing=["B"]))
    outcome = site.run("--full", status=3)
    assert "examination of B failed: ZeroDivisionError" in outcome.out
    toy = site.table("toy")
    assert toy["finding"][toy["wanted_network"] == "B"].tolist() == ["not examined"] * 2
    assert (toy["finding"][toy["wanted_network"] != "B"] == "favourable").sum() == 6
    assert site.changes("effect")["B2", "A"] == ("no longer examined",)
    site.use(site.toy)
    site.run()
    assert site.pairs() == (2, 4)
    site.assert_equals_a_fresh_run()


def test_a_failure_to_prepare_leaves_the_other_examinations(site, monkeypatch):
    monkeypatch.setattr(site.toy, "prepare", lambda *_: 1 / 0)
    site.use(site.toy, ToySum())
    site.run(status=3)
    assert set(site.table("toy")["finding"]) == {"not examined"}
    assert site.table("toy_sum")["margin_db"].tolist() == [0, 0, 0]


def test_any_sequence_of_edits_and_options_equals_a_full_run(site, small_limits):
    chance = random.Random(5)
    site.use(site.toy, ToySum())
    options = []
    for _ in range(9):
        name = chance.choice("BCDEF")
        if chance.random() < 0.25:
            site.filings.pop(name, None)
        else:
            site.filings[name] = tuple(chance.randint(0, 15) for _ in range(chance.randint(2, 4)))
        if chance.random() < 0.4:
            options = chance.choice([[], ["--within", 6], ["--only", "A"], ["--keep-below", 3]])
        assert cli(*site.arguments(*options)).status == 0
        site.assert_equals_a_fresh_run(*options)
