"""Seeded results of the release, on one processor type, which reshaping must not change."""

import hashlib
import json
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from examples import random_graph

import ucg
from ucg import psp, representatives, single_node, sparsify

FILE = Path(__file__).with_name("same_bits.json")
NAMES = [
    "betweenness",
    "harmonic",
    "closeness",
    "edge_betweenness",
    "degree",
    "clustering",
    "core_number",
]
NAMES += ["pagerank", "katz", "eigenvector", "hubs", "authorities"]
U, D = random_graph(120, 300, 0), random_graph(90, 400, 1, True)
GRAPHS = {"u": U, "d": D, "few": random_graph(5, 5, 2), "ordinary": U.with_probability(1)}
LARGE = random_graph(6000, 24000, 3, chances=0.9)
CALLS = {}
for label, graph in GRAPHS.items():
    for name in NAMES:
        CALLS[f"{label} {name}"] = partial(getattr(ucg, name), graph, tolerance=0.03)
        CALLS[f"{label} {name} counted"] = partial(getattr(ucg, name), graph, worlds=70)
    for name in ("closeness", "harmonic", *NAMES[7:]):
        CALLS[f"{label} edge {name}"] = partial(ucg.edge_centrality, graph, name, worlds=9)
    for name in ("betweenness", "harmonic", "edge_betweenness"):
        call = partial(getattr(ucg, name), graph, method="sources")
        CALLS[f"{label} {name} sources"] = partial(call, tolerance=0.05)
        CALLS[f"{label} {name} sources counted"] = partial(call, samples=700)
    for names in (NAMES, NAMES[:3], NAMES[5:7], NAMES[1:3], NAMES[3::-3]):
        CALLS[f"{label} {names}"] = partial(ucg.centralities, graph, names, tolerance=0.04)
    CALLS |= {
        f"{label} joint sources": partial(ucg.centralities, graph, NAMES[:2], samples=900),
        f"{label} pairs": partial(ucg.betweenness, graph, method="pairs", tolerance=0.05, top=3),
        f"{label} expected": partial(ucg.expected, graph, ucg.degree, tolerance=0.05),
        f"{label} distance": partial(ucg.distance_distribution, graph, 0, 1),
        f"{label} psp": partial(psp.betweenness, graph),
        f"{label} psp pairs": partial(psp.betweenness, graph, pairs=5000),
        f"{label} psp harmonic": partial(psp.harmonic_sweep, graph, [0.5, 0.8]),
        f"{label} psp partners": partial(psp.harmonic, graph, partners=30),
        f"{label} psp nodes": partial(psp.harmonic, graph, nodes=[0, 3]),
        f"{label} kpath": partial(single_node.kpath, graph, 1, 4, error=0.01),
        f"{label} coverage": partial(single_node.coverage, graph, 1, error=0.01),
        f"{label} paper": partial(single_node.betweenness, graph, 1, error=0.02, method="paper"),
    }
for label, graph in {"large": LARGE, "large ordinary": LARGE.with_probability(1)}.items():
    CALLS[f"{label} parts"] = partial(ucg.centralities, graph, NAMES[:8], worlds=2)
CALLS["closeness sources"] = partial(ucg.closeness, GRAPHS["ordinary"], samples=2000)
CALLS["split closeness"] = partial(ucg.closeness, ucg.generators.road_like(20_000, 2.15, seed=0))
CALLS["exact"] = lambda seed: ucg.exact.betweenness(random_graph(7, 11, 0))
for module, names in {
    sparsify: ["bfs_set", "bfs_single", "bfs_percentage", "path_flow", "reduce"],
    representatives: ["average_degree_rewiring", "approximate_b_matching", "near_optimal"],
}.items():
    CALLS |= {name: partial(getattr(module, name), U) for name in names}


def content(result):
    if isinstance(result, dict):
        return [content(one) for one in result.values()]
    if isinstance(result, ucg.Graph):
        return result.to_pandas().to_numpy().tolist()
    if isinstance(result, np.ndarray):
        return result.tolist()
    info = sorted(pair for pair in result.info.items() if pair[0] not in ("seconds", "threads"))
    if isinstance(result, ucg.Scores):
        return info, content(result.to_frame().to_numpy())
    return info, result.probabilities.tolist() if hasattr(result, "median") else repr(result)


def digest(name):
    with warnings.catch_warnings(action="ignore"):
        return hashlib.sha256(repr(content(CALLS[name](seed=7))).encode()).hexdigest()[:12]


@pytest.mark.parametrize("name", CALLS)
def test_same_bits(name):
    assert digest(name) == json.loads(FILE.read_text())[name]


if __name__ == "__main__":
    FILE.write_text(json.dumps({name: digest(name) for name in CALLS}, indent=0) + "\n")
