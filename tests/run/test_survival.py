"""Kills, full disks, damage and a second run."""

import errno
import itertools
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from tests.run.toy import wait_at
from tests.support import ROOT, cli


def _tables(site):
    return {name: content for name, content in site.published().items() if name.startswith(("toy", "tally"))}


def _before_each_rename(patch, action):
    """Every lasting step of a run is a rename."""
    replace = os.replace

    def intercepted(source, target):
        action()
        replace(source, target)

    patch.setattr(os, "replace", intercepted)


def test_a_run_that_dies_at_any_step_is_taken_up(site, small_limits, monkeypatch, tmp_path):
    site.run()
    old = site.published()
    site.filings["A"] = (0, 12, 9)
    states = []
    with monkeypatch.context() as patch:
        _before_each_rename(
            patch, lambda: states.append(shutil.copytree(site.out, tmp_path / str(len(states))))
        )
        site.run("--jobs", 1, formats="parquet")
    new, expected = site.published(), site.table("toy")
    computed, journalled = [], 0
    for site.out in states:
        if (site.out / ".examiner" / "staging" / "journal").exists():
            journalled += 1
            assert all(
                content in (old.get(name), new.get(name)) for name, content in site.published().items()
            )
        else:
            assert site.published() == old
        site.run(formats="parquet")
        assert len(site.table("changes")) == 5
        pd.testing.assert_frame_equal(site.table("toy"), expected)
        assert site.published().keys() == new.keys()
        assert not list(site.out.rglob("*.tmp"))
        computed.append(site.pairs()[0])
    assert 5 < journalled < len(states) - 5
    assert sorted(set(computed), reverse=True) == [pairs for pairs, _ in itertools.groupby(computed)]
    assert (computed[0], len(set(computed)), computed[-1]) == (4, 4, 0)


def test_a_disk_that_fills_at_any_write_leaves_the_last_results(site, monkeypatch):
    site.run()
    old, opened = site.published(), Path.open
    site.filings["A"] = (0, 12, 9)
    arguments = site.arguments("--jobs", 1, "--full", formats="parquet")
    for room in itertools.count():
        writes = itertools.count()

        def open_until_full(path, mode="r", *rest, room=room, writes=writes, **options):
            if "w" in mode and next(writes) >= room:
                opened(path, mode).close()
                raise OSError(errno.ENOSPC, "No space left on device")
            return opened(path, mode, *rest, **options)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "open", open_until_full)
            outcome = cli(*arguments)
        if outcome.status == 0:
            break
        assert (outcome.status, "free some space" in outcome.err) == (2, True)
        assert site.published() == old
    assert room > 10
    assert len(site.table("changes")) == 5
    site.assert_equals_a_fresh_run()


def test_a_live_run_holds_its_directory_and_a_killed_one_does_not(site, tmp_path):
    site.run()
    old, gate = site.published(), tmp_path / "C"
    gate.touch()
    site.filings["A"] = (0, 12, 9)
    arguments = map(str, site.arguments("--jobs", 1))
    blocks = site.out / ".examiner" / "blocks"
    records = {path.read_bytes() for path in blocks.iterdir()}
    with subprocess.Popen([sys.executable, "-m", "tests.run.toy", gate, *arguments], cwd=ROOT) as process:
        try:
            wait_at(gate)
            assert "another run is using this directory" in site.run(status=2).err
            deadline = time.monotonic() + 60
            while sum(path.read_bytes() in records for path in blocks.glob("?" * 32)) > 1:
                assert time.monotonic() < deadline
                time.sleep(0.02)
        finally:
            process.kill()
    assert site.published() == old
    site.run()
    assert site.toy.computed == [("C", "A")]
    assert len(site.table("changes")) == 5


def _flip(path):
    content = bytearray(path.read_bytes() or b"x")
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("damage", [_flip, Path.unlink, lambda path: path.write_bytes(b"")])
def test_damage_to_any_one_file_of_the_store_is_repaired(site, small_limits, tmp_path, damage):
    site.run(formats="parquet")
    sound, expected = site.out, _tables(site)
    for number, path in enumerate((sound / ".examiner").rglob("*")):
        if path.is_file() and "written" not in path.parts:
            site.out = shutil.copytree(sound, tmp_path / str(number))
            damage(site.out / path.relative_to(sound))
            site.run(formats="parquet")
            assert _tables(site) == expected, path


def test_results_are_rebuilt_when_every_file_is_garbled_or_the_store_is_gone(site):
    site.run()
    expected = _tables(site)
    for path in site.out.rglob("*"):
        if path.is_file():
            path.write_bytes(b"\xff garbage")
    assert "the record of run 1 is missing or damaged" in site.run().err
    assert _tables(site) == expected
    shutil.rmtree(site.out / ".examiner")
    site.run()
    assert (_tables(site), site.record()["run_id"]) == (expected, 3)


def test_damaged_history_is_not_mistaken_for_change(site):
    site.run()
    for path in (site.out / ".examiner" / "parts").iterdir():
        _flip(path)
    site.filings["A"] = (0, 10, 8)
    assert "the earlier findings of A are damaged" in site.run().err
    assert site.table("changes").empty


@pytest.mark.parametrize("name", ["run.json", ".examiner/format.json"])
def test_a_newer_format_is_refused_untouched(site, name):
    site.run()
    (site.out / name).write_text(json.dumps({"store_format": 99}), encoding="utf-8")
    before = site.published()
    assert "format 99" in site.run(status=2).err
    assert "format 99" in cli("diff", site.out).err
    assert site.published() == before
