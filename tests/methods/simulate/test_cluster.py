"""A real Dask cluster, which these tests start on the loopback interface."""

import os
import socket

import pytest

import gridrel
from gridrel.methods.simulate import cluster
from tests.methods.simulate.support import CASES

distributed = pytest.importorskip("distributed")
MIXED = CASES / "mixed_05.yaml"
YEARS = 500_000


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    )


def test_a_cluster_gives_the_result_of_one_process_even_if_a_worker_is_lost():
    alone = gridrel.simulate(MIXED, years=YEARS, seed=3, workers=1).to_dict()
    with local_cluster(2) as running, distributed.Client(running, set_as_default=False) as client:
        address = running.scheduler_address
        assert gridrel.simulate(MIXED, years=YEARS, seed=3, scheduler=address).to_dict() == alone
        process_ids = client.run(os.getpid)
        assert len({os.getpid(), *process_ids.values()}) == 3
        lost = []

        def lose_a_busy_worker(share):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not lost:
                lost.append((busy[0], share))
                os.kill(process_ids[busy[0]], 9)

        result = gridrel.simulate(MIXED, years=YEARS, seed=3, scheduler=address, progress=lose_a_busy_worker)
        assert 0 < lost[0][1] < 0.9
        assert lost[0][0] not in client.nthreads()
    assert result.to_dict() == alone


def test_the_years_done_outlive_the_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 2.0)
    with local_cluster(1) as running:
        result = gridrel.simulate(
            MIXED, years=10 * YEARS, scheduler=running.scheduler_address, progress=lambda _: running.close()
        )
    assert result.partial
    assert result.system == gridrel.simulate(MIXED, years=result.years).system
    assert "could not go on" in result.warnings[0].message


def test_a_scheduler_without_workers_is_an_error(monkeypatch):
    monkeypatch.setattr(cluster, "WITHOUT_WORKERS_S", 0.9)
    with local_cluster(0) as running, pytest.raises(gridrel.InputError, match="has no workers"):
        gridrel.simulate(MIXED, scheduler=running.scheduler_address)


@pytest.mark.parametrize("listens", [False, True], ids=["refuses", "stays silent"])
def test_an_unreachable_scheduler_is_an_error(run, monkeypatch, listens):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.5)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        result = run("simulate", MIXED, "--scheduler", address)
    assert (result.status, result.out) == (2, "")
    assert result.err.startswith(f"error: No Dask scheduler answers at '{address}'.")
    assert len(result.err.splitlines()) == 1
