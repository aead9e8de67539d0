"""Which reports are rendered, and what happens when one cannot be."""

import errno
import os
import subprocess
import sys
import time
from functools import partial

import pytest
from PIL import Image
from pypdf import PdfReader

from examiner.errors import ExaminerError
from examiner.report import batch, check_style, render
from examiner.report.workers import Workers
from tests.report.filings import examined, filings, pages_of
from tests.support import ROOT

PAGES = {"summary.pdf", "index.html"}


def pdfs(*names):
    return {f"networks/{name}.pdf" for name in names}


@pytest.fixture
def templates(tmp_path):
    """Templates of one line, which are quick to lay out."""
    folder = tmp_path / "templates"
    folder.mkdir()
    (folder / "network.html").write_text("<p>Our report on {{ report.name }}</p>", encoding="utf-8")
    (folder / "summary.html").write_text("<p>Our summary</p>", encoding="utf-8")
    return folder


def test_only_reports_whose_content_changed_are_rendered_again(tmp_path, unprinted):
    out, tables = tmp_path / "out", filings(["A", "B"], alone=["C"], groups=2)
    tables["emissions"].loc[0, "designator"] = "36MG7W"  # its message has a row number
    digests = {}

    def written(tables):
        rendered = render(*examined(tmp_path, tables), out, before=digests)
        assert set(rendered.files) == PAGES | pdfs("A", "B", "C")
        digests.update(rendered.files)
        return set(rendered.written)

    assert written(tables) == PAGES | pdfs("A", "B", "C")
    assert written(tables) == PAGES  # they now say that nothing has changed
    assert written(tables) == set()
    digests.update({name: "other:" + digest.partition(":")[2] for name, digest in digests.items()})
    assert written({name: rows[::-1] for name, rows in tables.items()}) == set()
    tables["emissions"].loc[2:3, "power_dbw"] += 1
    assert written(tables) == PAGES | pdfs("A", "B")
    (out / "networks/C.pdf").unlink()
    assert pdfs("C") == written(tables) - PAGES


def test_a_report_is_rendered_again_when_only_its_obligations_change(tmp_path, unprinted):
    before = {}
    for name in ("C1", "C2"):  # more of them than a conclusion's reason names
        tables = filings(["A"], alone=["B1", "B2", "B3", name])
        tables["networks"].loc[0, "received"] = "2025-01-01"
        before = render(*examined(tmp_path, tables), tmp_path / "out", networks=["A"], before=before).files
        assert f"B3, {name}" in (tmp_path / "out/networks/A.pdf").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("choice", "names"),
    [(["unfavourable"], ["LATE"]), (["attention", "ALONE"], ["LATE", "ALONE"]), (["none"], [])],
)
def test_the_networks_can_be_chosen(pair, tmp_path, unprinted, choice, names):
    assert set(render(*pair, tmp_path, networks=choice).files) == PAGES | pdfs(*names)


def test_a_bad_choice_is_refused_with_its_remedy(pair, templates):
    with pytest.raises(ExaminerError, match='did you mean "EARLY"'):
        check_style(pair.context, networks=["EARLI"])
    with pytest.raises(ExaminerError, match="PNG, JPEG or SVG"):
        check_style(pair.context, logo=templates / "absent.png")
    with pytest.raises(ExaminerError, match="no template is there"):
        check_style(pair.context, templates=templates / "absent")
    (templates / "gso.html").write_text("\n{% if %}", encoding="utf-8")
    with pytest.raises(ExaminerError, match=r"gso\.html, line 2"):
        check_style(pair.context, templates=templates)


def test_a_foreign_file_and_a_failing_template_stop_nothing_else(pair, tmp_path, templates, unprinted):
    out = tmp_path / "out"
    (out / "networks").mkdir(parents=True)
    (out / "networks/EARLY.pdf").write_bytes(b"mine")
    (templates / "network.html").write_text("{{ 1 // (report.name != 'LATE') }}", encoding="utf-8")
    rendered = render(*pair, out, templates=templates)
    assert (out / "networks/EARLY.pdf").read_bytes() == b"mine"
    assert set(rendered.files) == PAGES | pdfs("ALONE")
    assert set(rendered.failed) == pdfs("EARLY", "LATE")
    assert "in the way" in rendered.warnings[0]
    assert "LATE.pdf was not written: ZeroDivisionError" in rendered.warnings[1]


def test_a_full_disk_stops_the_run(pair, tmp_path, unprinted, monkeypatch):
    def refuse(path, content):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(batch, "write_whole", refuse)
    with pytest.raises(OSError, match="No space"):
        render(*pair, tmp_path)


def test_a_script_without_a_main_guard_renders_once_on_workers(pair, tmp_path, templates):
    source = pair.context.db.networks["source"][0]
    (tmp_path / "script.py").write_text(
        "from examiner.cli import main\nprint('started')\n"
        f"main(['run', {source!r}, '--format', 'pdf', '--jobs', '2', '--templates', 'templates'])",
        encoding="utf-8",
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True)
    assert (done.returncode, done.stdout.count(b"started")) == (0, 1), done.stderr
    assert pages_of(tmp_path / "findings/networks/LATE.pdf") == ["Our report on LATE"]


def test_a_worker_that_dies_costs_one_task():
    workers = Workers(2)
    try:
        before, fatal = workers.start(partial(time.sleep, 0.5)), workers.start(partial(os._exit, 9))
        assert before() is None
        with pytest.raises(ExaminerError, match="worker process ended"):
            fatal()
        assert workers.start(os.getpid)() != os.getpid()
    finally:
        workers.close()


def test_workers_end_with_a_run_that_is_killed():
    script = (
        "import functools, os, time; from examiner.report.workers import Workers\n"
        "workers = Workers(1); workers.start(os.getpid)()\n"
        "busy = workers.start(functools.partial(time.sleep, 100)); print('busy', flush=True); busy()"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, **pipes) as run:
        assert run.stdout.readline().strip() == b"busy"
        run.kill()
        run.communicate(timeout=50)  # the pipe stays open while a worker has it


def test_a_logo_is_shown_and_a_template_can_extend_the_shipped_one(pair, tmp_path, templates):
    Image.new("RGB", (40, 20), "navy").save(tmp_path / "logo.png")
    (templates / "summary.html").write_text(
        '{% extends "shipped/summary.html" %}{% block kind %}Our agency{% endblock %}'
        "{% block body %}{% endblock %}",
        encoding="utf-8",
    )
    render(*pair, tmp_path / "out", networks=["none"], templates=templates, logo=tmp_path / "logo.png")
    (page,) = PdfReader(tmp_path / "out/summary.pdf").pages
    assert "Our agency" in page.extract_text()
    assert [image.image.size for image in page.images] == [(40, 20)]
    assert 'src="data:image/png;base64,' in (tmp_path / "out/index.html").read_text(encoding="utf-8")
