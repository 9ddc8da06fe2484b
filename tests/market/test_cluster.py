import os
import signal
import socket
import sys

import pandas as pd
import pytest
from distributed import Client, LocalCluster

from bankrisk_dagster.engine.estimation import executors
from bankrisk_dagster.errors import BankriskError

DAILY = {"frequency": "daily", "start": "2016-04-01"}


def local_cluster(workers):
    return LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as running:
        yield running


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(market_project, cluster, after_each_task):
    here = market_project(DAILY)
    expected = {name: here.table(name) for name in ("lrmes", "merton_volatility")}
    killed = []
    with Client(cluster, set_as_default=False) as client:
        pids = client.run(os.getpid)

        def kill_a_busy_worker(outcomes):
            if not killed and (busy := [worker for worker, tasks in client.processing().items() if tasks]):
                killed.append(busy[0])
                os.kill(pids[busy[0]], signal.SIGKILL)

        after_each_task(kill_a_busy_worker)
        there = market_project(DAILY, compute={"scheduler": cluster.scheduler_address})
        for name, rows in expected.items():
            pd.testing.assert_frame_equal(there.table(name), rows, check_exact=True)
        assert killed and killed[0] not in client.nthreads()


def test_the_ledgers_and_spillovers_give_the_same_numbers_on_a_cluster(project, cluster, cut_demo):
    data = cut_demo("call/*2019.zip", "rates/daily*", "prices/[ABs]*")
    market = {"start": "2019-10-01", "end": "2019-12-31"}
    here, there = (
        project(data, market=market, compute=where) for where in ({}, {"scheduler": cluster.scheduler_address})
    )
    for table in ("payment_streams", "covar"):
        before = cluster.scheduler.n_tasks
        rows = there.table(table)
        assert len(rows) and cluster.scheduler.n_tasks > before
        pd.testing.assert_frame_equal(rows, here.table(table), check_exact=True)


def test_workers_with_other_code_are_refused(market_project, cluster, monkeypatch):
    monkeypatch.setattr(executors, "code_version", lambda model: "other")
    with pytest.raises(BankriskError, match="another version of bankrisk"):
        market_project(compute={"scheduler": cluster.scheduler_address}).table("lrmes")


def test_a_cluster_without_workers_does_not_hang_the_run(market_project, monkeypatch):
    monkeypatch.setattr(executors, "WORKERLESS_SECONDS", 0.3)
    with local_cluster(0) as empty, pytest.raises(BankriskError, match="no workers"):
        market_project(compute={"scheduler": empty.scheduler_address}).table("lrmes")


def test_a_scheduler_that_stops_mid_run_is_reported(market_project, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.5)
    gather = executors._gather
    with local_cluster(0) as doomed, pytest.raises(BankriskError, match="Finished estimates are kept"):
        monkeypatch.setattr(executors, "_gather", lambda *work: (doomed.close(), gather(*work))[1])
        market_project(compute={"scheduler": doomed.scheduler_address}).table("lrmes")


def test_an_unreachable_scheduler_is_named(market_project, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(BankriskError, match=f"no Dask scheduler answers at {address}"):
            market_project(compute={"scheduler": address}).table("lrmes")


def test_a_missing_extra_says_what_to_install(market_project, cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(BankriskError, match=r"pip install .dask\[distributed\]"):
        market_project(compute={"scheduler": cluster.scheduler_address}).table("lrmes")
