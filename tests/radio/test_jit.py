import os
import subprocess
import sys

from examiner.radio import jit
from tests.support import ROOT


def test_the_cache_follows_every_source_that_a_kernel_may_inline(monkeypatch):
    def folder_after_editing(edited):
        monkeypatch.setattr(jit, "_source", lambda name: read(name) + b"#" * (name == edited))
        return jit._cache_dir.__wrapped__("examiner.examinations.gso.search")

    read = jit._source
    unedited = folder_after_editing(None)
    for module in (
        "examinations.gso.margin",
        "examinations.gso.records",
        "radio.geometry",
        "radio.antennas.satellite",
    ):
        assert folder_after_editing(f"examiner.{module}") != unedited
    assert folder_after_editing("examiner.report.summary") == unedited


def test_a_damaged_cache_is_compiled_again(tmp_path):
    def compiled_in_a_new_process():
        script = "from examiner.radio.jit import kernel, lesser; print(kernel(lesser.py_func)(2.0, 3.0))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment, text=True)

    assert compiled_in_a_new_process() == "2.0\n"
    files = list(tmp_path.rglob("*.nb[ic]"))
    for path in files:
        path.write_bytes(path.read_bytes()[:40])
    assert files and compiled_in_a_new_process() == "2.0\n"
