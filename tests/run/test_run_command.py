"""Exit codes and what the terminal shows."""

import io
import sys
from dataclasses import replace

import pytest

from examiner import pipeline
from examiner.commands import _terminal
from tests.run.toy import ToySum
from tests.support import cli


def test_fail_on_wins_over_a_fault(site):
    site.run("--fail-on", "unfavourable", "--only", "C")
    site.run("--fail-on", "unfavourable", status=1)
    site.filings["C"] = (20, "loud")
    assert "loud" in site.run(status=3).out
    site.run("--fail-on", "unfavourable", status=1)


def test_only_a_decisive_table_meets_fail_on(site):
    site.use(ToySum())
    site.filings["C"] = (20, 14)
    site.run("--fail-on", "unfavourable")
    assert "unfavourable" in set(site.table("toy_sum")["finding"])


def test_with_only_a_fault_in_a_network_that_takes_no_part_is_no_fault(site):
    site.filings["C"] = (20, "loud")
    site.run("--only", "A", "--within", 5)
    site.run("--only", "A", status=3)
    site.run("--within", 5, status=3)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--format", "docx"], "docx"),
        (["--within", "-1"], "--within"),
        (["--within", "nan"], "--within"),
        (["--keep-below", "nan"], "--keep-below"),
        (["--jobs", "0"], "--jobs"),
        (["--jobs", "2", "--scheduler", "tcp://127.0.0.1:1"], "only one"),
        (["--only", "Z"], '"Z"'),
        (["--fail-on", "anything"], "--fail-on"),
        (["--format", "pdf", "--reports", "Z"], '"Z"'),
    ],
)
def test_a_bad_call_is_refused(site, options, named):
    assert named in site.run(*options, status=2).err
    assert site.published() == {}


def test_nothing_to_examine_leaves_the_last_results(site):
    site.run()
    old = site.published()
    site.filings = {}
    assert cli(*site.arguments()).status == 2
    assert site.published() == old


def test_a_name_cannot_steer_the_terminal(capsys):
    _terminal.say("[red]A\x1b[2J")
    assert capsys.readouterr().out == "[red]A\\x1b[2J\n"


@pytest.mark.parametrize(("is_terminal", "shown"), [(True, "50%"), (False, "examining: 1 of 2")])
def test_progress_shows_only_on_a_long_run(monkeypatch, is_terminal, shown):
    def display():
        stream = io.StringIO()
        stream.isatty = lambda: is_terminal
        monkeypatch.setattr(sys, "stderr", stream)
        with _terminal.progress_display() as progress:
            progress("examining", 1, 2)
        return stream.getvalue()

    monkeypatch.setenv("TERM", "xterm")
    for wait_s, is_shown in ((3600, False), (0, True)):
        monkeypatch.setattr(_terminal, "_QUIET_S", wait_s)
        monkeypatch.setattr(_terminal, "_LOG_EVERY_S", wait_s)
        assert (shown in display()) == is_shown


def test_an_interrupt_does_not_read_as_a_finding(site, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(site.toy, "compute", interrupt)
    assert cli(*site.arguments()).status not in (0, 1, 3)
    assert site.published() == {}


def test_notices_that_are_all_out_of_scope_are_counted_and_are_no_fault(site, monkeypatch):
    load = pipeline.load_database

    def only_out_of_scope(*arguments):
        return replace(load(*arguments).subset([]), out_of_scope={"non-geostationary": 2}, problems=())

    site.run()
    monkeypatch.setattr(pipeline, "load_database", only_out_of_scope)
    assert "Out of scope: non-geostationary (2)" in site.run().out
    assert site.record()["out_of_scope"] == {"non-geostationary": 2}
    assert site.table("problems").empty and "toy.csv" not in site.published()
