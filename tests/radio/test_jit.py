import os
import subprocess
import sys

from examiner.radio import jit
from tests.support import ROOT


def test_the_cache_follows_every_source_that_a_kernel_may_inline(monkeypatch):
    def folder_after_editing(edited):
        monkeypatch.setattr(jit, "_source", lambda name: read(name) + b"#" * (name == edited))
        return jit._cache_dir.__wrapped__("examiner.examinations.gso.search.worst_cases")

    read = jit._source
    unedited = folder_after_editing(None)
    for module in (
        "examinations.gso.search.margin",
        "examinations.gso.search.records",
        "radio.geometry",
        "radio.antennas.satellite",
    ):
        assert folder_after_editing(f"examiner.{module}") != unedited
    assert folder_after_editing("examiner.report.summary") == unedited


def test_a_damaged_cache_is_compiled_again_and_a_whole_one_is_used(tmp_path):
    def in_a_new_process():
        script = (
            "from examiner.radio.jit import kernel, lesser; least = kernel(lesser.py_func);"
            "print(least(2.0, 3.0), 'loaded' if least.stats.cache_hits else 'compiled')"
        )
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment, text=True)

    assert in_a_new_process() == "2.0 compiled\n"
    assert in_a_new_process() == "2.0 loaded\n"
    (index,), (code,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    whole = {index: index.read_bytes(), code: code.read_bytes()}
    for path, content in whole.items():
        for damaged in (bytes(len(content)), content[:-1], *(content[:size] for size in range(41))):
            path.write_bytes(damaged)
            assert not jit._is_whole(path)
        assert in_a_new_process() == "2.0 compiled\n"
