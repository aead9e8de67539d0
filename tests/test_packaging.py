import os
import subprocess
import sys
import zipfile

from tests.support import ROOT, SAMPLES


def test_the_wheel_holds_all_that_the_product_reads_and_works_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    shipped = site / "examiner" / "_shipped"
    for folder, root in (("examiner", site), ("rules", shipped), ("reports", shipped)):
        files = [
            path for path in (ROOT / folder).rglob("*") if path.is_file() and "__pycache__" not in path.parts
        ]
        assert [path for path in files if not (root / path.relative_to(ROOT)).is_file()] == []

    script = (
        "import sys, examiner.cli as c, examiner.resources as r; print(r.RULES_DIR); c.main(sys.argv[1:])"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    command = [sys.executable, "-c", script, "check", SAMPLES / "gso"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[0] == str((shipped / "rules").resolve())
