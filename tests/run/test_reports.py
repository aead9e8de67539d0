"""Reports in a results directory. The toy stands in for the examinations, and the real renderer runs."""

import subprocess
import sys

from examiner.report import Rendered
from tests.support import ROOT, SAMPLES


def _identities(site):
    return {path.name: path.stat().st_ino for path in (site.out / "networks").glob("*.pdf")}


def test_only_changed_reports_are_rendered_and_a_removed_networks_goes(site):
    options = ("--within", 3, "--jobs", 1)
    site.run(*options, formats="pdf")
    before = _identities(site)
    assert before.keys() == {"A.pdf", "B.pdf", "C.pdf"}
    (site.out / "networks" / "mine.pdf").write_bytes(b"mine")
    del site.filings["B"]
    assert "1 written, 1 unchanged" in site.run(*options, formats="pdf").out
    after = _identities(site)
    assert after.keys() == {"A.pdf", "C.pdf", "mine.pdf"}
    assert (after["A.pdf"] != before["A.pdf"], after["C.pdf"] == before["C.pdf"]) == (True, True)

    (site.out / "networks" / "C.pdf").write_bytes(b"damaged")
    site.run(*options, formats="pdf")
    assert site.published()["networks/C.pdf"].startswith(b"%PDF")
    site.run(*options, formats="csv")
    assert [name for name in site.published() if name.endswith(".pdf")] == ["networks/mine.pdf"]


def test_the_tables_are_written_when_no_report_can_be(site, monkeypatch):
    failure = Rendered({}, [], ["install Pango"], ["summary.pdf"])
    monkeypatch.setattr("examiner.report.batch.render", lambda *_, **__: failure)
    assert "install Pango" in site.run(formats="pdf", status=3).err
    assert len(site.table("toy")) == 10


def test_a_crash_in_the_reports_does_not_lose_the_tables(site, monkeypatch):
    monkeypatch.setattr("examiner.report.batch.render", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in site.run(formats="pdf,parquet", status=3).err
    assert len(site.table("toy")) == 10


def test_a_run_for_tables_alone_loads_no_report_code(tmp_path):
    code = """
import sys
from pathlib import Path
from examiner import pipeline
pipeline.run([Path(sys.argv[1])], Path(sys.argv[2]), pipeline.Settings(formats=("parquet",)))
assert not {"examiner.report", "jinja2", "matplotlib", "weasyprint", "distributed"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code, SAMPLES / "rnss-example", tmp_path], cwd=ROOT, check=True)
