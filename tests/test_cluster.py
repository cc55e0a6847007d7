"""Real worker processes on loopback."""

import _thread
import os
import signal
import threading
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster
from examples import random_graph

import ucg

GRAPH = random_graph(250, 800, 0)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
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
        lambda **how: ucg.pagerank(GRAPH, worlds=20, **how).values,
        lambda **how: ucg.expected(GRAPH, lambda world: ucg.degree(world), worlds=9, **how).values,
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


def test_an_interrupt_cancels_the_remaining_tasks(client):
    client.wait_for_workers(2)
    assert wait_until(lambda: n_tasks(client) == 0)
    threading.Thread(
        target=lambda: wait_until(lambda: n_tasks(client) > 3) and _thread.interrupt_main()
    ).start()
    with pytest.raises(KeyboardInterrupt):
        ucg.betweenness(GRAPH, worlds=10**12, client=client)
    assert wait_until(lambda: n_tasks(client) == 0)
