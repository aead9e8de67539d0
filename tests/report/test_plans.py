import pandas as pd
import pytest
from pypdf import PdfReader

from tests.examinations.plans.invented import plan_of
from tests.support import SAMPLES, cli


def report(source, out, network, status=0):
    outcome = cli("run", source, "--out", out, "--only", network, "--format", "csv,pdf", "--jobs", 1)
    assert (outcome.status, "not written" in outcome.out + outcome.err) == (status, False)
    pages = PdfReader(out / "networks" / f"{network}.pdf").pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


@pytest.mark.parametrize(
    ("sample", "network", "victim", "mask"),
    [
        ("plan-r13", "NEWCOMER", "ALDER", "Annex 1: 27M0G7W of ALDER"),
        ("plan-r2", "LATECOMER", "FIR", "24M0F8F of FIR"),
    ],
)
def test_a_sample_reports_its_margins_and_whom_it_affects(tmp_path, sample, network, victim, mask):
    text = report(SAMPLES / sample, tmp_path, network)
    epm, affected = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("epm", "affected"))
    harm = affected.query("network == @victim and finding == 'unfavourable'")["deciding_margin_db"].min()
    least = f"{epm['margin_db'].min():.2f}".replace("-", "−")
    for words in (
        f"It takes a margin of {victim}",
        f"the deciding margin is {harm:.2f} dB".replace("-", "−"),
        least,
        "Largest contributors",
        "Frequency offset",
        mask,
    ):
        assert words in text


def test_a_network_with_nothing_examined_still_has_its_report(tmp_path):
    for name, rows in plan_of({"network": "A", "power_dbw": "high"}, {"network": "B"}).items():
        pd.DataFrame(rows).to_csv(tmp_path / f"{name}.csv", index=False)
    assert "Its filing has a fault" in report(tmp_path, tmp_path / "out", "A", status=3)
