"""Work on a real Dask scheduler with two worker processes, all on this machine's loopback address."""

import os
import signal
import threading

import numpy as np
import pandas as pd
import pytest

import nsumnet
from nsumnet.neural.estimator import trained_part
from nsumnet.training import workers

DESIGN = nsumnet.Design(respondents=60, known=[0.02, 0.03], hidden=2)


@pytest.fixture(scope="module")
def address(needs):
    needs("distributed", "torch")
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster.scheduler_address


def test_training_on_a_cluster_gives_the_weights_of_a_serial_run(address):
    options = {"design": DESIGN, "simulations": 1000, "epochs": 2, "progress": False}
    serial, remote = (nsumnet.train("sbm", workers=workers, **options) for workers in (1, address))
    assert remote.coverage == serial.coverage
    assert all(
        np.array_equal(w, trained_part(remote).weights["size"][name])
        for name, w in trained_part(serial).weights["size"].items()
    )


def test_a_study_survives_a_worker_killed_part_way(address, tmp_path):
    driver, calls = os.getpid(), []

    def fatal_once(rng, parameters, design):
        calls.append(None)
        if os.getpid() != driver:
            (tmp_path / f"worker-{os.getpid()}").touch()
            if len(calls) == 100 and not (tmp_path / "killed").exists():
                (tmp_path / "killed").touch()
                os.kill(os.getpid(), signal.SIGKILL)
        degree, rates = design.ties(rng, parameters)
        return rng.poisson(degree[:, None] * rates)

    options = {"model": fatal_once, "design": DESIGN, "surveys": 1500}
    remote = nsumnet.assess("standard", workers=address, **options)
    assert (tmp_path / "killed").exists()
    assert len(list(tmp_path.glob("worker-*"))) >= 2
    pd.testing.assert_frame_equal(remote.table, nsumnet.assess("standard", **options).table, check_exact=True)


def test_a_scheduler_without_workers_is_waited_for(needs, monkeypatch):
    needs("distributed", "threadpoolctl")
    from distributed import LocalCluster

    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **local) as cluster, workers.mapper(cluster.scheduler_address) as starmap:
        with monkeypatch.context() as patch, pytest.raises(nsumnet.InputError, match=r"no workers.*dask worker"):
            patch.setattr(workers, "_WAIT_SECONDS", 0.1)
            starmap(pow, [(2, 3)])
        threading.Timer(0.3, cluster.scale, [1]).start()
        assert starmap(pow, [(2, 3)]) == [8]
