"""A real scheduler and two worker processes, all on the loopback interface."""

import contextlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from tests.run.toy import Toy, wait_at
from tests.support import ROOT, SAMPLES, cli

distributed = pytest.importorskip("distributed")

_WORKER = """
import asyncio, sys, distributed

async def work():
    async with distributed.Worker(
        sys.argv[1], host="127.0.0.1", nthreads=1, dashboard=False, dashboard_address="127.0.0.1:0",
        local_directory=sys.argv[2],
    ) as worker:
        await worker.finished()

asyncio.run(work())
"""


@pytest.fixture
def scheduler():
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **options) as cluster:
        yield cluster


@contextlib.contextmanager
def _worker(address, folder, first=""):
    command = [sys.executable, "-c", first + _WORKER, address, folder]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def test_findings_are_the_same_when_a_worker_is_killed_midway(site, scheduler, tmp_path, monkeypatch):
    address, gate = scheduler.scheduler_address, tmp_path / "D"
    site.filings |= {name: (30 + number, number, 3) for number, name in enumerate("DEFGHIJK")}
    gate.touch()
    site.use(Toy(gate=gate))
    with _worker(address, tmp_path) as one, _worker(address, tmp_path) as two, ThreadPoolExecutor(1) as pool:
        scheduler.wait_for_workers(2, timeout=120)

        def kill_the_one_at_the_gate():
            try:
                victim = {one.pid: one, two.pid: two}[wait_at(gate)]
                victim.kill()
                victim.wait()
            finally:
                gate.unlink()

        killing = pool.submit(kill_the_one_at_the_gate)
        site.run("--scheduler", address)
        killing.result()
        assert [one.poll(), two.poll()].count(None) == 1
        site.assert_equals_a_fresh_run()

        site.filings["A"] = (0, 12, 9)
        site.run("--scheduler", address)
        assert site.pairs() == (20, 90)
        site.assert_equals_a_fresh_run()

        site.use(Toy(failing=["B"]))
        assert "examination of B failed" in site.run("--scheduler", address, "--full", status=3).out

        monkeypatch.setattr("examiner.run.cluster.engine_identity", lambda: "another")
        assert "this same Examiner" in site.run("--scheduler", address, "--full", status=2).err


def test_a_worker_with_other_code_is_refused_whenever_it_joins(site, scheduler, tmp_path):
    address, gate = scheduler.scheduler_address, tmp_path / "A"
    other_code = "import examiner.store.engine as engine; engine.__version__ = '0.0.0'"
    gate.touch()
    site.use(Toy(gate=gate))
    with _worker(address, tmp_path), contextlib.ExitStack() as later, ThreadPoolExecutor(1) as pool:

        def join_in_the_midst_of_the_run():
            try:
                wait_at(gate)
                later.enter_context(_worker(address, tmp_path, other_code))
                scheduler.wait_for_workers(2, timeout=120)
            finally:
                gate.unlink()

        joining = pool.submit(join_in_the_midst_of_the_run)
        assert "has Examiner 0.0.0+" in site.run("--scheduler", address, status=2).err
        joining.result()
        assert "has Examiner 0.0.0+" in site.run("--scheduler", address, "--full", status=2).err
    assert not site.published()


def test_every_examination_gives_the_same_tables_on_a_cluster(scheduler, tmp_path):
    run = [
        "run",
        *(SAMPLES / name for name in ("gso", "plan-r13", "heo", "rnss-example")),
        "--format",
        "parquet",
    ]
    local = cli(*run, "--out", tmp_path / "local")
    with _worker(scheduler.scheduler_address, tmp_path):
        remote = cli(*run, "--out", tmp_path / "remote", "--scheduler", scheduler.scheduler_address)
    assert remote.status == local.status
    for name in ("ci", "coordination", "epm", "affected", "heo", "rnss", "problems"):
        expected, found = (
            pd.read_parquet(tmp_path / side / f"{name}.parquet") for side in ("local", "remote")
        )
        assert len(expected) and found.equals(expected)


def test_a_cluster_without_workers_or_scheduler_is_given_up(site, scheduler, monkeypatch):
    for name in ("WORKER_TIMEOUT_S", "_POLL_S"):
        monkeypatch.setattr(f"examiner.run.cluster.{name}", 0.1)
    address = scheduler.scheduler_address
    assert "no worker" in site.run("--scheduler", address, status=2).err
    scheduler.close()
    monkeypatch.setattr("examiner.run.cluster.CONNECT_TIMEOUT_S", 0.2)
    assert "give the address" in site.run("--scheduler", address, status=2).err
