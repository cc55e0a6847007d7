"""Real worker processes on loopback."""

import _thread
import contextlib
import multiprocessing
import os
import signal
import threading
import time
import warnings

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster
from distributed.comm import CommClosedError
from examples import random_graph

import ucg
from ucg.sampling.cluster import Cluster
from ucg.study.benchmarks.calibration import two_halves

pytestmark = pytest.mark.long
ROADS = ucg.generators.road_like(600, seed=0).with_probability(0.95)
GRAPH = random_graph(250, 800, 0)
OPTIONS = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
WITH_OTHER_LENGTHS = ucg.Ensemble([GRAPH.sample(x).with_length(3**x) for x in range(4)])


@pytest.fixture(scope="module")
def client():
    with (
        # Dask gives up for good on a worker that is absent this long after it was last killed.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(n_workers=2, threads_per_worker=1, **OPTIONS) as cluster,
        Client(cluster) as own,
    ):
        yield own


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def n_tasks(client):
    return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))


@pytest.mark.parametrize(
    "call",
    [
        lambda **how: ucg.betweenness(GRAPH, tolerance=0.03, **how).values,
        lambda **how: ucg.betweenness(GRAPH, method="pairs", samples=5000, **how).stderr,
        lambda **how: ucg.harmonic(GRAPH, method="sources", samples=5000, **how).values,
        lambda **how: ucg.betweenness(GRAPH, method="shares", tolerance=0.05, **how).spread,
        lambda **how: ucg.betweenness(ROADS, worlds=20, **how).values,
        lambda **how: ucg.betweenness(ROADS, **how).spread,
        lambda **how: ucg.betweenness(GRAPH, method="lanes", **how).values,
        lambda **how: ucg.pagerank(GRAPH, worlds=20, **how).values,
        lambda **how: ucg.expected(GRAPH, lambda world: ucg.degree(world), worlds=9, **how).values,
        lambda **how: ucg.ranking(GRAPH, worlds=40, **how).samples,
        lambda **how: ucg.ranking(GRAPH, worlds=60, method="shares", **how).samples,
        lambda **how: ucg.ranking(GRAPH, lambda world: ucg.degree(world), worlds=9, **how).samples,
        lambda **how: ucg.influence(GRAPH, 0, "harmonic", edges=2, worlds=40, **how).effect,
        lambda **how: ucg.betweenness(two_halves(60, 0.005), **how).values,
        lambda **how: ucg.harmonic(random_graph(5, 6, 0), **how).values,
        lambda **how: ucg.harmonic(WITH_OTHER_LENGTHS, **how).stderr,
        lambda **how: ucg.ranking(GRAPH.ensemble(120, dependence=0.4, seed=0), **how).samples,
        lambda **how: ucg.psp.betweenness(GRAPH, **how).values,
        lambda **how: ucg.psp.harmonic(GRAPH, partners=20, **how).values,
        lambda **how: ucg.single_node.betweenness(GRAPH, 0, error=0.005, **how).high,
        lambda **how: ucg.distance_distribution(GRAPH, 0, 1, **how).probabilities,
    ],
)
def test_the_same_bits_as_threads(client, call):
    assert np.array_equal(call(seed=1), call(seed=1, client=client))


def test_the_graph_is_sent_once(client, monkeypatch):
    sent, scatter = [], client.scatter
    monkeypatch.setattr(client, "scatter", lambda *a, **k: sent.append(k) or scatter(*a, **k))
    ucg.harmonic(GRAPH, worlds=500, client=client)
    assert [options["broadcast"] for options in sent] == [True]


@pytest.mark.parametrize("n_killed", [1, 2])
@pytest.mark.long
def test_workers_are_killed_mid_run(client, monkeypatch, n_killed):
    client.wait_for_workers(2)
    expected, victims = (
        ucg.betweenness(GRAPH, worlds=1500, seed=1),
        list(client.run(os.getpid).values())[:n_killed],
    )
    submitted, submit = [], client.submit

    def submit_and_kill(*arguments, **keywords):
        submitted.append(keywords["key"])
        while len(submitted) == 10 and victims:
            os.kill(victims.pop(), signal.SIGKILL)
        return submit(*arguments, **keywords)

    monkeypatch.setattr(client, "submit", submit_and_kill)
    assert np.array_equal(ucg.betweenness(GRAPH, worlds=1500, seed=1, client=client), expected)
    assert not victims


def test_a_job_may_be_lost_often_but_not_often_in_a_row(client, monkeypatch):
    result, losses = Cluster.result, []

    def lose_the_job(cluster, ticket, timeout):
        if ticket not in losses or is_hopeless:
            losses.append(ticket)
            client.cancel([cluster._sent], force=True)
        return result(cluster, ticket, timeout)

    expected, is_hopeless = ucg.harmonic(GRAPH, worlds=8, seed=1), False
    monkeypatch.setattr(Cluster, "result", lose_the_job)
    assert np.array_equal(ucg.harmonic(GRAPH, worlds=8, seed=1, client=client), expected)
    assert len(losses) == 8
    is_hopeless = True
    with pytest.raises(RuntimeError, match="5 times in a row"):
        ucg.harmonic(GRAPH, worlds=80, client=client)


def lose_the_job_once(client, monkeypatch):
    result, losses = Cluster.result, []

    def lose_the_job(cluster, ticket, timeout):
        if not losses:
            losses.append(ticket)
            client.cancel([cluster._sent], force=True)
        return result(cluster, ticket, timeout)

    monkeypatch.setattr(Cluster, "result", lose_the_job)


class DiesOnArrival:
    """Ends the first worker that unpickles it, once the fuse is there."""

    def __init__(self, fuse):
        self.fuse = fuse

    def __call__(self, world):
        return ucg.degree(world)

    def __setstate__(self, state):
        vars(self).update(state)
        if multiprocessing.parent_process():
            with contextlib.suppress(FileNotFoundError):
                self.fuse.unlink()
                os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.long
def test_a_worker_dies_while_the_job_is_sent_again(client, monkeypatch, tmp_path):
    client.wait_for_workers(2)
    function, scatter, outcomes = DiesOnArrival(tmp_path / "fuse"), client.scatter, []

    def scatter_and_note(*arguments, **keywords):
        if len(outcomes) == 1:
            function.fuse.touch()
        try:
            sent = scatter(*arguments, **keywords)
        except CommClosedError:
            outcomes.append("died")
            raise
        outcomes.append("sent")
        return sent

    lose_the_job_once(client, monkeypatch)
    monkeypatch.setattr(client, "scatter", scatter_and_note)
    found = ucg.expected(GRAPH, function, worlds=20, seed=1, client=client)
    assert np.array_equal(found, ucg.expected(GRAPH, function, worlds=20, seed=1))
    assert (outcomes[:2], outcomes[-1]) == (["sent", "died"], "sent")
    assert wait_until(lambda: n_tasks(client) == 0)


@pytest.mark.parametrize("n_good", [0, 1])
def test_a_run_that_cannot_send_its_job_leaves_no_task(client, monkeypatch, n_good):
    client.wait_for_workers(2)
    scatter, sent = client.scatter, []

    def scatter_and_fail(*arguments, **keywords):
        sent.append(scatter(*arguments, **keywords))
        if len(sent) > n_good:
            raise CommClosedError
        return sent[-1]

    lose_the_job_once(client, monkeypatch)
    monkeypatch.setattr(client, "scatter", scatter_and_fail)
    monkeypatch.setattr("ucg.sampling.cluster._PAUSE", 0)
    with pytest.raises(RuntimeError, match="failed 5 times in a row"):
        ucg.harmonic(GRAPH, worlds=80, client=client)
    assert wait_until(lambda: n_tasks(client) == 0)


@pytest.mark.long
def test_a_call_waits_for_an_adaptive_cluster_to_start_a_worker():
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, **OPTIONS) as cluster,
        Client(cluster, timeout=2, set_as_default=False) as own,
        warnings.catch_warnings(record=True) as said,
    ):

        def start_late(message, *_):
            said.append(str(message))
            threading.Timer(3, cluster.adapt, kwargs={"maximum": 1, "interval": "50ms"}).start()

        warnings.showwarning = start_late
        scores = ucg.harmonic(GRAPH, worlds=8, seed=1, client=own)
    assert said == ["The cluster has no worker yet; waiting for one."]
    assert np.array_equal(scores, ucg.harmonic(GRAPH, worlds=8, seed=1))


def test_an_interrupt_cancels_the_remaining_tasks(client):
    client.wait_for_workers(2)
    assert wait_until(lambda: n_tasks(client) == 0)
    threading.Thread(
        target=lambda: wait_until(lambda: n_tasks(client) > 3) and _thread.interrupt_main()
    ).start()
    with pytest.raises(KeyboardInterrupt):
        ucg.betweenness(GRAPH, worlds=10**12, client=client)
    assert wait_until(lambda: n_tasks(client) == 0)
