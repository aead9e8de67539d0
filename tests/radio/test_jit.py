import os
import re
import subprocess
import sys
from pathlib import Path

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


def test_a_folder_that_cannot_be_written_is_never_given_to_numba(tmp_path, monkeypatch):
    def touch_unless_installed(path):
        if path.parent.name == "made-by-the-administrator":
            raise PermissionError
        touch(path)

    def folder():
        return jit._cache_dir.__wrapped__("examiner.radio.jit")

    touch, roots = Path.touch, [tmp_path / "installed", tmp_path / "user"]
    monkeypatch.setattr(jit, "_cache_roots", lambda: roots)
    monkeypatch.setattr(Path, "touch", touch_unless_installed)
    Path(folder(), "made-by-the-administrator").mkdir()
    assert Path(folder()).parent == roots.pop()
    assert folder() == ""


def test_tempfile_is_given_no_folder():
    """On Windows it tries again without end in one that may not be written."""
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "examiner").rglob("*.py"))
    assert not [source for source in sources if re.search(r"tempfile\.\w+\([^)]*dir=", source)]


def test_a_damaged_cache_is_compiled_again_and_a_whole_one_is_used(tmp_path):
    def in_a_new_process():
        script = (
            "from examiner.radio.jit import kernel, lesser; least = kernel(lesser.py_func);"
            "print(least(2.0, 3.0), 'loaded' if least.stats.cache_hits else 'compiled')"
        )
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=ROOT, env=environment, text=True, capture_output=True
        )
        assert done.stderr.count("Compiling") == ("compiled" in done.stdout), done.stderr
        return done.stdout

    assert in_a_new_process() == "2.0 compiled\n"
    assert in_a_new_process() == "2.0 loaded\n"
    (index,), (code,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    whole = {index: index.read_bytes(), code: code.read_bytes()}
    for path, content in whole.items():
        for damaged in (bytes(len(content)), content[:-1], *(content[:size] for size in range(41))):
            path.write_bytes(damaged)
            assert not jit._is_whole(path)
        assert in_a_new_process() == "2.0 compiled\n"
