import os
import signal
import socket

import pytest

from hwemu import ToolError
from hwemu.simulation import cluster
from tests.simulation.sweeps import counts, run

distributed = pytest.importorskip("distributed")

SWEEP = {"bsc": [0.02, 0.08], "frames": 200_000, "frame_errors": 1000}


def test_a_cluster_gives_the_same_counts_though_a_worker_is_killed_midway(monkeypatch):
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": scheduler, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as local:
        start = cluster.Cluster.start
        killed = []

        def start_and_kill(pool, task):
            start(pool, task)
            if task.block >= 4 and not killed:
                # The worker that holds the experiment is the one whose loss costs most.
                holders = pool._client.who_has([pool._experiments[task.point]])
                addresses = {address for held in holders.values() for address in held}
                killed.append(next(n.pid for n in local.workers.values() if n.worker_address in addresses))
                os.kill(killed[0], signal.SIGKILL)

        monkeypatch.setattr(cluster.Cluster, "start", start_and_kill)
        rates = run(**SWEEP, workers=None, scheduler=local.scheduler_address)
    assert killed and counts(rates) == counts(run(**SWEEP))


def test_a_scheduler_that_does_not_answer_is_a_short_error(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ToolError, match="no Dask scheduler answers"):
            run(**SWEEP, workers=None, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
