"""A night's changes are reported, whatever stops the run or its printer. B's edit is that of test_changes."""

import os

import pytest
from pypdf import PdfReader

from examiner.errors import ExaminerError

NEWS = "Since run 1: 2 turned unfavourable, 1 cleared, 4 moved."


@pytest.fixture
def edited(site):
    site.run("--history", 1)
    site.filings["B"] = (2, 14, 9)
    return site


def _fail_to_place(patch, name, errors):
    replace = os.replace

    def intercepted(source, target):
        if os.fspath(target).endswith(f"out{os.sep}{name}") and errors:
            raise errors.pop()
        replace(source, target)

    patch.setattr(os, "replace", intercepted)
    patch.setattr("examiner.export.whole_files._WAITS_S", ())


def test_an_interrupt_among_the_renames_leaves_one_runs_files_and_the_news(edited, monkeypatch):
    _fail_to_place(monkeypatch, "tally.csv", [KeyboardInterrupt()])
    edited.run("--history", 1, status=130)
    assert (edited.record()["run_id"], len(edited.table("changes"))) == (2, 7)
    outcome = edited.run("--history", 1)
    assert (NEWS in outcome.out, "goes back to run 1" in outcome.err) == (True, True)
    assert len(edited.table("changes")) == 7
    assert "Since run 3: no change" in edited.run("--history", 1).out


def test_a_result_that_is_opened_among_the_renames_is_named(edited, monkeypatch):
    _fail_to_place(monkeypatch, "tally.csv", [PermissionError(), PermissionError()])
    for _ in range(2):
        assert "tally.csv is open in another program" in edited.run(status=2).err
    assert NEWS in edited.run().out
    edited.assert_equals_a_fresh_run()


def test_a_narrowed_run_does_not_use_up_the_news(edited, monkeypatch):
    _fail_to_place(monkeypatch, "run.json", [KeyboardInterrupt()])
    edited.run(status=130)
    assert "3 moved" in edited.run("--only", "C").out
    assert "2 turned unfavourable, 1 cleared, 1 moved." in edited.run().out


def test_what_only_the_unshown_run_cleared_turns_unfavourable_again(edited, monkeypatch):
    _fail_to_place(monkeypatch, "run.json", [KeyboardInterrupt()])
    edited.run(status=130)
    edited.filings["B"] = (2, 14, 6)
    edited.run()
    changes = edited.changes("effect", "old_margin_db", "new_margin_db")
    assert changes["B2", "A"] == ("turned unfavourable", 1, -2)
    assert changes["A1", "B"] == ("turned unfavourable", 2, -2)
    assert len(edited.table("changes")) == len(changes) == 7


def test_a_printer_that_fails_shows_in_the_status_and_loses_nothing(site, monkeypatch):
    def fail(*_):
        raise ExaminerError("out of order")

    options = ("--within", 3, "--jobs", 1, "--history", 1, "--reports", "B", "--reports", "C")
    site.run(*options, formats="pdf")
    before = site.published()
    site.filings["B"] = (2, 14, 9)
    with monkeypatch.context() as patch:
        patch.setattr("examiner.report.batch.print_pdf", fail)
        for _ in range(2):
            assert (
                "the results lack networks/B.pdf and summary.pdf"
                in site.run(*options, formats="pdf", status=3).err
            )
            assert {name: each for name, each in site.published().items() if name.endswith(".pdf")} == {
                "networks/C.pdf": before["networks/C.pdf"],
                "outdated/networks-B.pdf": before["networks/B.pdf"],
                "outdated/summary.pdf": before["summary.pdf"],
            }
    assert "Since run 1: 2 turned unfavourable" in site.run(*options, formats="pdf").out
    assert site.published().keys() == before.keys() and not (site.out / "outdated").exists()
    assert "2 turned unfavourable" in "".join(
        page.extract_text() for page in PdfReader(site.out / "summary.pdf").pages
    )
