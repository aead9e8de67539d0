"""`--pdf-engine`, and the choice without it."""

import io
import sys

import pytest
from pypdf import PdfReader

from tests.report.printer.support import installed

OPTIONS = ("--reports", "none", "--jobs", 1)


def printer_of(site):
    return site.record()["pdf_engine"], PdfReader(
        io.BytesIO(site.published()["summary.pdf"])
    ).metadata.producer[:10]


@pytest.fixture
def no_pango(tmp_path, monkeypatch):
    (tmp_path / "weasyprint.py").write_text(
        "print('Advice'); raise OSError('cannot load library pango')", "utf-8"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)


def test_another_printer_prints_again_and_computes_nothing(site):
    installed("weasyprint")
    site.run(*OPTIONS, formats="pdf")
    assert "Pango" not in site.run(*OPTIONS, formats="pdf").out
    assert printer_of(site) == ("weasyprint", "WeasyPrint")
    assert "Pango" not in site.run(*OPTIONS, "--pdf-engine", installed("plutoprint"), formats="pdf").out
    assert printer_of(site) == ("plutoprint", "PlutoPrint")
    assert not site.toy.computed


def test_without_pango_plutoprint_steps_in_and_says_so_once(site, no_pango):
    installed("plutoprint")
    outcome = site.run(*OPTIONS, formats="pdf")
    assert printer_of(site) == ("plutoprint", "PlutoPrint")
    assert (outcome.out.count("PlutoPrint"), "Advice" in outcome.out, "warning" in outcome.err) == (
        1,
        False,
        False,
    )


@pytest.mark.parametrize(
    ("engine", "remedy"), [("weasyprint", "apt install libpango"), ("plutoprint", "pip install plutoprint")]
)
def test_a_named_printer_that_is_missing_is_refused_first(site, no_pango, monkeypatch, engine, remedy):
    monkeypatch.setitem(sys.modules, "plutoprint", None)
    assert remedy in site.run("--pdf-engine", engine, formats="pdf,csv", status=2).err
    assert not site.toy.computed and not site.out.exists()
    site.run("--pdf-engine", engine, formats="csv")
    assert site.record()["pdf_engine"] is None


def test_with_neither_printer_the_rest_is_written_and_both_are_named(site, no_pango, monkeypatch):
    monkeypatch.setitem(sys.modules, "plutoprint", None)
    err = site.run("--jobs", 1, formats="pdf,html", status=3).err
    assert "index.html" in site.published()
    remedies = ("pip install plutoprint", "apt install libpango", "brew install pango", "MSYS2")
    assert [err.count(remedy) for remedy in remedies] == [1] * 4
