"""Overrides that users wrote for the first release still render. Its templates stand for them."""

import shutil
from pathlib import Path

import pytest

from examiner import pipeline
from examiner.report import render
from examiner.run.settings import Settings
from tests.support import SAMPLES

RELEASED = Path(__file__).parent / "released_templates"


@pytest.mark.parametrize(
    ("sample", "names", "words"),
    [
        ("heo", ["OLIVE-3", "TUNDRA"], "The sum of all systems"),
        ("plan-r13", ["NEWCOMER"], "Largest contributors"),
        ("rnss-example", ["A"], "Spectra and separation coefficients"),
    ],
)
def test_the_sections_of_plans_and_systems(tmp_path, unprinted, sample, names, words):
    run = pipeline.run([SAMPLES / sample], tmp_path / "run", Settings(("parquet",), jobs=1))
    rendered = render(run.context, run.results, tmp_path, formats=["pdf"], networks=names, templates=RELEASED)
    assert rendered.warnings == []
    assert words in (tmp_path / "networks" / f"{names[0]}.pdf").read_text(encoding="utf-8")


@pytest.mark.parametrize("pattern", ["*", "network.html", "gso.html", "macros.html"])
def test_all_of_them_or_one_among_the_shipped_ones(pair, tmp_path, unprinted, pattern):
    for path in RELEASED.glob(pattern):
        shutil.copy(path, tmp_path)
    assert render(*pair, tmp_path / "out", templates=tmp_path).warnings == []
    late = (tmp_path / "out/networks/LATE.pdf").read_text(encoding="utf-8")
    assert "Worst case caused" in late
    assert ("Coordination screens" in late) == (pattern in ("*", "gso.html"))
