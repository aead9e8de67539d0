"""What the PDFs say. Figures are compared with the tables of results, which have their own tests."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pypdf import PdfReader

from examiner.findings.notes import Effect, Note, sentence
from examiner.report import batch, charts, maps, render
from examiner.report.dossier import Drawing
from examiner.report.finished_run import FinishedRun
from examiner.report.network import _assumptions, network_report
from examiner.report.pair_studies import filled_in, studies_in, worked_out
from examiner.report.printer.lettering import lifted
from examiner.report.style import Identity, Style
from examiner.report.summary import summary_report
from examiner.report.wording import shown
from tests.report.filings import ARABIC, HOSTILE, cleared, examined, filings, pages_of


def spelled(margin_db):
    return f"{margin_db:+.2f}".replace("-", "−")


def words_of(template, dossier):
    """A report's text, without the time that a layout takes."""
    html = Style().page(template, dossier, Identity()).html
    return " ".join(re.sub(r"<style>.*</style>|<[^>]*>", " ", html, flags=re.DOTALL).split())


@pytest.fixture(scope="module")
def out(pair, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    assert render(*pair, folder, formats=["pdf"]).warnings == []
    return folder


@pytest.mark.parametrize(
    ("name", "verdict"), [("LATE", "Unfavourable"), ("EARLY", "Favourable"), ("ALONE", "Favourable")]
)
def test_the_first_page_gives_the_conclusion(out, name, verdict):
    assert f"No. 11.32A {verdict} " in pages_of(out / "networks" / f"{name}.pdf")[0]


def test_the_later_network_has_both_budgets_and_the_earlier_shows_them_apart(pair, out):
    late, early = (" ".join(pages_of(out / "networks" / f"{name}.pdf")) for name in ("LATE", "EARLY"))
    for margin_db in pair.results.rows("ci")["margin_db"]:
        assert f"Margin {spelled(margin_db)} dB unfavourable" in late
        assert spelled(margin_db) in early
    assert "emissions: G0-0, 36M0G7W" in late
    assert "worst point" in late
    cut_db = float(
        re.search(r"Lower the power and density of \w+'s downlink carriers by ([\d.]+) dB", late)[1]
    )
    assert cut_db == pytest.approx(-pair.results.rows("ci")["margin_db"].min(), abs=0.011)
    assert "would clear" not in early
    assert "tolerance" in late.partition("Assumed, or")[2]
    assert "coordination.arc[2]" in late.rpartition("Unverified rules")[2]
    assert "do not count in the conclusion" not in late
    assert "LATE X1 11° E received later" in early


@pytest.mark.parametrize("name", ["summary.pdf", "networks/LATE.pdf"])
def test_contents_bookmarks_and_footers_agree_with_the_pages(out, name):
    reader, pages = PdfReader(out / name), pages_of(out / name)
    sections = [mark for mark in reader.outline[1] if not isinstance(mark, list)]
    assert len(sections) >= 5
    for mark in sections:
        number = reader.get_destination_page_number(mark) + 1
        assert mark.title in pages[number - 1]
        assert re.search(rf"\b{number} ?{re.escape(mark.title)}", pages[0])
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "run 1" in page


def test_the_summary_opens_with_what_changed_and_why(tmp_path):
    names = ["EARLY", "LATE"]
    before = examined(tmp_path, filings(names, power_dbw=20)).results.rows("ci", wanted=["LATE"])
    run = FinishedRun(*examined(tmp_path, filings(names, power_dbw=-30)))
    text = words_of("summary.html", summary_report(run))
    changes = text[text.rindex("Changes since the last run") : text.rindex("Conclusions")]
    old_db, new_db = before["margin_db"][0], run.results.rows("ci", wanted=["LATE"])["margin_db"][0]
    assert f"LATE EARLY {spelled(old_db)} {spelled(new_db)} favourable filing EARLY changed" in changes
    assert changes.index("Cleared Case") < changes.index("Moved Case")


def test_a_fault_is_shown_with_what_it_left_unexamined(tmp_path):
    tables = filings(["EARLY", "LATE"])
    tables["emissions"].loc[1, "designator"] = "36MG7W"
    text = words_of("network.html", network_report(FinishedRun(*examined(tmp_path, tables)), "LATE"))
    assert "No. 11.32A Not examined" in text
    assert "36MG7W" in text.rpartition("Problems in the filing")[2]


def report_on(name, *run):
    dossier = network_report(FinishedRun(*run), name)
    return words_of("network.html", filled_in(dossier, worked_out(studies_in(dossier), run[0], [])[0]))


def test_a_favourable_network_is_not_headlined_with_a_margin_that_does_not_count(pair, tmp_path):
    for name, run in (("EARLY", pair), ("LATE", examined(tmp_path, cleared()))):
        front, _, rest = report_on(name, *run).partition("Contents")
        assert "Favourable" in front and not re.search(r"−\d", front)
        assert spelled(run.results.rows("ci")["margin_db"].min()) in rest


def test_the_first_page_says_why_a_pass_is_inconclusive(tmp_path):
    tables = filings(["EARLY", "LATE"])
    tables["networks"].loc[1, "longitude_deg"] = 15
    tables["stations"]["gain_dbi"], tables["emissions"]["cn_objective_db"] = 55.0, 5.0
    tables["beams"].loc[1, ["pattern", "aim_lon_deg", "aim_lat_deg", "major_deg", "minor_deg"]] = None
    front = report_on("LATE", *examined(tmp_path, tables)).partition("Contents")[0]
    assert "It is inconclusive: wanted beam: no beam shape" in front


def test_obligations_say_who_is_exempt_and_who_was_left_out(tmp_path):
    tables = filings(["EARLY", "LATE"], alone=["ALONE"])
    tables["networks"].loc[2, "received"] = "2001-01-01"
    run = examined(tmp_path, tables, within_deg=0.5)
    text = report_on("LATE", *run)
    assert "left out --within 0.5 1 EARLY exempt no shared band 1 ALONE" in text
    assert "No other network" not in text and "There is no finding" not in text
    assert "exempt no shared band 2 2" in words_of("summary.html", summary_report(FinishedRun(*run)))


def test_each_assumption_has_its_effect_in_words():
    rows = pd.DataFrame(
        [
            (
                sentence([Note("a fact"), Note("no pattern; one is assumed", Effect.OPTIMISTIC)]),
                "inconclusive",
            ),
            (sentence([Note("otherwise -1.50 dB", Effect.DOUBTFUL)]), "inconclusive"),
            (sentence([Note("otherwise -10.25 dB", Effect.DOUBTFUL), Note("a fact")]), "inconclusive"),
            (sentence([Note("no power; give one", Effect.FAULT)]), "not examined"),
        ],
        columns=["assumptions", "finding"],
    )
    assert [[cell.text.partition(":")[0] for cell in row] for row in _assumptions([pa.table(rows)]).rows] == [
        ["no power; give one", "not examined", "1"],
        ["otherwise -10.25 to -1.50 dB", "in doubt", "2"],
        ["no pattern, one is assumed", "optimistic", "1"],
        ["a fact", "neutral", "2"],
    ]


def test_ten_thousand_findings_fit_and_the_rest_is_pointed_to(tmp_path, monkeypatch, no_remedies):
    (tmp_path / "summary.html").write_text("Not needed here", encoding="utf-8")
    run = examined(tmp_path, filings([f"N{number}" for number in range(26)], groups=200), only=("N19",))
    assert (
        len(run.results.rows("ci", wanted=["N19"])) + len(run.results.rows("ci", interfering=["N19"]))
        == 10_000
    )
    render(*run, tmp_path / "a", formats=["pdf"], networks=["N19"], templates=tmp_path)
    pages = pages_of(tmp_path / "a/networks/N19.pdf")
    assert len(pages) <= 30
    assert "too large to search" in " ".join(pages)
    assert "Showing 20 of 5,000; 4,980 left out. See the ci table" in " ".join(pages)

    monkeypatch.setattr(batch, "MOST_PAGES", len(pages) - 1)
    render(*run, tmp_path / "b", formats=["pdf"], networks=["N19"], templates=tmp_path)
    shorter = pages_of(tmp_path / "b/networks/N19.pdf")
    assert len(shorter) < len(pages)
    assert "Showing 8 of 5,000; 4,992 left out" in " ".join(shorter)


def test_hostile_names_stay_text_and_within_the_page(hostile, tmp_path, no_remedies):
    rendered = render(*hostile, tmp_path, formats=["pdf"], networks=[HOSTILE[-1]])
    assert not rendered.failed
    assert all("font" in warning for warning in rendered.warnings)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["networks", "summary.pdf"]
    for name in rendered.files:
        text = "".join(pages_of(tmp_path / name)).replace(" ", "")
        for each in ("<b>A&B</b>", "../x", "=1+2", "</script><imgsrc=x>", HOSTILE[-1]):
            assert each in text
        assert "W" * 80 not in " ".join(pages_of(tmp_path / name))  # a line holds fewer


def test_a_hyphenated_number_stays_with_its_arabic_name():
    assert shown(f"{ARABIC}-7 from") == f"{ARABIC}-7\u200e from"


def test_arabic_in_a_chart_is_set_by_the_page():
    points = charts.ArcPoints(
        [ARABIC, "SAT-1"], np.array([1.0, 9]), np.array([-3.0, 4]), ["favourable"] * 2, [True] * 2
    )
    svg, lettering = lifted(Drawing(charts.arc, (points, None)).svg())
    assert ARABIC in lettering
    assert ARABIC not in svg
    assert "SAT-1" in svg


def test_a_map_across_the_antimeridian_stays_narrow():
    low, high, _ = maps.window_round([175, -175], [-15, -20], shape=1.5, least_span_deg=16)
    assert 140 < low[0] < 175 and 185 < high[0] < 220
