"""A real scheduler and two worker processes, on loopback."""

import json
import socket
import subprocess
import sys
import threading
import time

import pytest

from fe_fatigue.study.case import run_case
from fe_fatigue.study.job import Case

distributed = pytest.importorskip("distributed")

JOB = 'material = "man-ten"\nno_report = true\nmodel = ["r1.vtu", "r2.vtu", "none.vtu"]\namplitude = [%s]'
JOB %= ", ".join(map(str, range(150, 162)))


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and the workers, started as the manual says."""
    card = tmp_path / "scheduler.json"
    processes = []

    def start(*words):
        command = [
            sys.executable,
            "-m",
            "dask",
            *words,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--scheduler-file",
            card,
        ]
        processes.append(subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        with distributed.Client(scheduler_file=card, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads(card.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_results_even_if_a_worker_dies(study, cluster, tmp_path):
    address, workers = cluster
    local = study(JOB, out="local")
    assert study(JOB, "--scheduler", address, out="whole").rows == local.rows

    done_at_kill = []

    def kill_in_mid_study():
        for _ in range(6000):
            done = list((tmp_path / "hit").glob("*/case.json"))
            if len(done) >= 2:
                workers[0].kill()
                done_at_kill.append(len(done))
                return
            time.sleep(0.01)

    killer = threading.Thread(target=kill_in_mid_study)
    killer.start()
    hit = study(JOB, "--scheduler", address, out="hit")
    killer.join()
    assert done_at_kill[0] < 20
    assert (hit.exit_code, hit.rows) == (2, local.rows)
    for name in (name for name, row in local.rows.items() if row["status"] == "ok"):
        assert (tmp_path / "hit" / name / "life.vtu").read_bytes() == (
            tmp_path / "local" / name / "life.vtu"
        ).read_bytes()


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}"])
def test_an_unreachable_scheduler_is_a_clear_error(study, form):
    with socket.socket() as ours:  # bound, but never listening
        ours.bind(("127.0.0.1", 0))
        result = study(JOB, "--scheduler", form.format(ours.getsockname()[1]))
    assert (result.exit_code, result.rows) == (2, {})
    assert "No Dask scheduler answers" in result.stderr


def test_a_worker_of_another_version_refuses(tmp_path):
    assert "not 0.0.1" in run_case(Case("a", {}), tmp_path, "0.0.1").message
