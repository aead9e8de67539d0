"""The reports of elliptical and navigation systems."""

import shutil

import pytest
from pypdf import PdfReader

from tests.support import SAMPLES, cli


def run(source, out, *options, status=0):
    outcome = cli("run", source, "--out", out, "--format", "pdf", "--jobs", 1, *options)
    assert outcome.status == status, outcome.err


def text_of(out, name):
    text = " ".join(
        " ".join(page.extract_text() for page in PdfReader(out / "networks" / f"{name}.pdf").pages).split()
    )
    assert "could not" not in text
    return text


def test_an_elliptical_system_and_its_victim(tmp_path):
    run(SAMPLES / "heo", tmp_path, "--only", "TUNDRA", "--only", "OLIVE-3")
    system = text_of(tmp_path, "TUNDRA")
    for words in ("meets Note 1", "active arc", "Time exceeded", "simulated", "indicative", "0.4 dB more"):
        assert words in system
    assert all(f"{way}link {method}" in system for way in ("up", "down") for method in ("ΔT/T", "epfd"))
    victim = text_of(tmp_path, "OLIVE-3")
    assert "received from elliptical systems" in victim and "The sum of all systems" in victim


def test_a_system_of_which_only_the_orbits_remain(tmp_path):
    source = shutil.copytree(SAMPLES / "heo", tmp_path / "in")
    (source / "heo_links.csv").unlink()
    run(source, tmp_path, status=3)
    assert "has orbits but no row in heo_links" in text_of(tmp_path, "TUNDRA")


@pytest.mark.parametrize("faulty", [False, True])
def test_a_navigation_system(tmp_path, faulty):
    source = shutil.copytree(SAMPLES / "rnss-example", tmp_path / "in")
    if faulty:
        signals = source / "rnss_signals.csv"
        signals.write_text(signals.read_text(encoding="utf-8").replace("-154", "loud"), encoding="utf-8")
    run(source, tmp_path, "--only", "A", status=3 * faulty)
    text = text_of(tmp_path, "A")
    assert all(words in text for words in ("Frequency (MHz)", "−67.90", "of 27 satellites"))
    assert all((figure in text) != faulty for figure in ("−207.09", "−199.07", "33.57"))
