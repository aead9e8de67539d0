"""A later run's reports are those of a full run, and it works out again only what an edit touches."""

import random
import re

import pandas as pd
import pytest

from examiner import pipeline
from examiner.register.digests import digest_of
from examiner.report import batch, block_rows, pair_studies, render
from examiner.report.printer import Printed
from examiner.report.sections import gso
from examiner.run.settings import Settings
from examiner.store import engine
from examiner.study.remedies import Remedy
from tests.report.filings import filings, written


@pytest.fixture(autouse=True)
def worked(monkeypatch):
    """The pairs that were explained. Each PDF holds its HTML, which has a digest of each chart."""
    monkeypatch.setattr(batch, "print_pdf", lambda job: Printed(job.html.encode()))
    pairs, explained = set(), pair_studies.explained

    def noted(context, table, row):
        pairs.add(frozenset([row["wanted_network"], row["interfering_network"]]))
        return explained(context, table, row)

    monkeypatch.setattr(pair_studies, "explained", noted)
    return pairs


def pages(out):
    """The networks' reports, without the run and its date."""
    texts = {path.stem: path.read_text(encoding="utf-8") for path in out.glob("networks/*.pdf")}
    return {name: re.sub(r"run \d+ · [-\d]+", "", text) for name, text in texts.items()}


def reports(folder, tables, formats=("pdf",), **settings):
    outcome = pipeline.run([written(folder, tables)], folder / "out", Settings(formats, jobs=1, **settings))
    assert not outcome.warnings
    return pages(folder / "out")


def _cell(table, row, column, *values):
    def edit(tables, rules, chance):
        tables[table] = tables[table].astype(object)
        tables[table].loc[row, column] = chance.choice(values)

    return edit


def _table(name, **row):
    return lambda tables, rules, chance: tables.update({name: pd.DataFrame([row])})


def _rule(tables, rules, chance):
    rules.write_text("[aperture]\nefficiency = 0.3\n", encoding="utf-8")


EDITS = [
    _cell("emissions", 0, "power_dbw", 19.0, 21.5),  # in the worst case
    _cell("stations", 4, "pattern", "REC-465-6"),  # of a network that has no finding with the others
    _cell("groups", 3, "received", "2001-01-01"),  # so that the pair counts in part
    _cell("beams", 0, "major_deg", 2.5, 3.0),  # on the map
    _table("agreements", wanted_network="A", interfering_network="B", ci_required_db=19.0),
    _rule,
    _cell("assignments", 5, "group_id", "G9"),  # a lost row, which may be anyone's
]


def all_that_it_reads(context, *pair):
    """Stands in for the search for remedies, and shows any edit that could bear on them."""
    db = context.db.subset(pair)
    lost = [sorted(gap.owners & set(pair)) for gap in db.gaps]
    text = digest_of(
        list(db.networks["digest"]), db.agreements, list(filter(None, lost)), context.rules.digests()
    )
    return [Remedy("power", "down", "", 0, "dB", 0, text)]


def test_after_any_edit_the_reports_are_those_of_a_full_run(tmp_path, monkeypatch):
    monkeypatch.setattr(gso, "remedies", all_that_it_reads)
    monkeypatch.setattr(batch, "summary_report", lambda run: None)
    (tmp_path / "summary.html").write_text("A summary", encoding="utf-8")
    chance, tables, rules = (
        random.Random(1),
        filings(["A", "B"], alone=["C"], groups=2),
        tmp_path / "rules.toml",
    )
    rules.touch()
    before = reports(tmp_path, tables, templates=tmp_path)
    for number, edit in enumerate([*chance.sample(EDITS[:-1], len(EDITS) - 1), EDITS[-1]]):
        edit(tables, rules, chance)
        settings = Settings(("pdf",), jobs=1, templates=tmp_path)
        outcome = pipeline.run([written(tmp_path, tables)], tmp_path / "out", settings, rules_dir=rules)
        afresh = tmp_path / str(number)
        render(outcome.context, outcome.results, afresh, formats=["pdf"], templates=tmp_path, full=True)
        assert before != pages(tmp_path / "out") == pages(afresh)
        before = pages(afresh)


def test_only_the_studies_of_an_edited_filing_are_worked_out_again(tmp_path, worked, no_remedies):
    tables, formats = filings(["A", "B", "C"]), ("pdf", "html")
    reports(tmp_path, tables, formats=formats)
    assert len(worked) == 3
    worked.clear()
    tables["emissions"].loc[2, "power_dbw"] += 1
    reports(tmp_path, tables, formats=formats)
    assert worked == {frozenset("AC"), frozenset("BC")}
    reports(tmp_path, tables, formats=formats, full=True)
    assert len(worked) == 3


def test_remedies_outlive_a_change_of_template_and_damage_costs_only_time(tmp_path, monkeypatch):
    searches = []
    monkeypatch.setattr(gso, "remedies", lambda context, *pair: searches.append(pair) or [])
    tables, folder = filings(["A", "B"]), tmp_path / "out/.examiner/studies"
    first = reports(tmp_path, tables)
    (tmp_path / "own").mkdir()
    (tmp_path / "own/custom.css").write_text("h2 { color: red }", encoding="utf-8")
    assert "color: red" in reports(tmp_path, tables, templates=tmp_path / "own")["B"]
    assert len(searches) == 1
    for path in folder.iterdir():
        path.write_bytes(path.read_bytes().replace(b"Wanted power", b"Wanted tower"))
    (folder / "stray").touch()
    assert reports(tmp_path, tables) == first
    assert len(searches) == 2
    assert len(list(folder.iterdir())) == 2
    reports(tmp_path, filings(["X"]))
    assert not list(folder.iterdir())


def test_a_block_is_read_once_for_a_batch_whatever_its_size(tmp_path, monkeypatch, no_remedies):
    reads, read = [], block_rows.BlockRows._read
    monkeypatch.setattr(block_rows.BlockRows, "_read", lambda *given: reads.append(given[1:]) or read(*given))
    tables = filings(["A", "B", "C"])
    together = reports(tmp_path, tables)
    assert len(reads) == len(set(reads)) == 6
    monkeypatch.setattr(block_rows, "MOST_ROWS_HELD", 1)
    assert reports(tmp_path, tables, full=True) == together
    assert len(reads) == 6 + 18


def test_report_code_is_no_part_of_the_engine(tmp_path, monkeypatch):
    monkeypatch.setattr(engine, "_PACKAGE", tmp_path)
    monkeypatch.setattr(engine, "engine_identity", engine.engine_identity.__wrapped__)
    identities = []
    for folder in ("radio", "report", "study", "examinations/report"):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "module.py").touch()
        identities.append((engine.engine_identity(), engine.report_identity.__wrapped__()))
    engines, of_reports = zip(*identities, strict=True)
    assert engines[0] == engines[1] == engines[2] != engines[3]
    assert len(set(of_reports)) == 4
