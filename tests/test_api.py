import re
import subprocess
import sys

import pandas as pd
import pytest

import examiner
from tests.support import ROOT, SAMPLES

GSO = SAMPLES / "gso"


def test_the_public_names_load_nothing_heavy():
    code = "import sys, examiner; assert not {'pandas', 'numpy', 'numba'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
    assert examiner.__all__ == ["ExaminerError", "__version__", "examine"]


def test_frames_give_what_their_files_give_and_are_not_changed():
    frames = {path.stem: pd.read_csv(path) for path in GSO.glob("*.csv")}
    copies = {name: frame.copy() for name, frame in frames.items()}
    name = frames["networks"]["network"][0]
    ci = examiner.examine(frames, only=name)["ci"]
    whole = examiner.examine(str(GSO))["ci"]
    own = whole[(whole["wanted_network"] == name) | (whole["interfering_network"] == name)]
    assert 0 < len(ci) < len(whole)
    pd.testing.assert_frame_equal(ci, own.reset_index(drop=True))
    assert all(frames[name].equals(copy) for name, copy in copies.items())


@pytest.mark.parametrize(
    ("sources", "options", "named"),
    [
        ((), {}, "source"),
        ((pd.DataFrame(),), {}, "mapping"),
        ((GSO,), {"within_deg": float("nan")}, "within_deg"),
        ((GSO,), {"mask": "annex2"}, "annex2"),
        ((GSO,), {"propagation": "p618"}, "p618"),
        ((GSO,), {"only": ["NOBODY"]}, "NOBODY"),
    ],
)
def test_a_bad_call_is_refused(sources, options, named):
    with pytest.raises(examiner.ExaminerError, match=named):
        examiner.examine(*sources, **options)


def test_the_examples_of_the_manual_run(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for example in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.S
    ):
        exec(example, {})
        assert "network" in capsys.readouterr().out
