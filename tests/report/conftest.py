import pytest

from examiner.report import batch, finished_run
from examiner.report.printer import Printed
from examiner.report.sections import gso
from tests.report.filings import HOSTILE, examined, filings


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    """The context and results of two close networks, and a third in another band."""
    return examined(tmp_path_factory.mktemp("pair"), filings(["EARLY", "LATE"], alone=["ALONE"]))


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    return examined(tmp_path_factory.mktemp("hostile"), filings(HOSTILE))


@pytest.fixture
def no_remedies(monkeypatch):
    """Their search takes longer than the rest of a report. What is stored meanwhile serves no other test."""
    monkeypatch.setattr(finished_run, "report_identity", lambda: "without remedies")
    monkeypatch.setattr(gso, "_MOST_GROUPS_FOR_REMEDIES", 0)


@pytest.fixture
def unprinted(monkeypatch, no_remedies):
    """Each PDF holds its HTML, which takes no layout."""
    monkeypatch.setattr(batch, "print_pdf", lambda job: Printed(job.html.encode()))
