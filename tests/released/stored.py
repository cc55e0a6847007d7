"""What the files of format-1/ hold. Release 86e600a wrote them, by running this file.

They stand for what users have stored, so they are never written again. A new format gets a
new folder.
"""

import pickle
import sys
from pathlib import Path

import numpy as np

import ucg

GRAPHS = {
    "named": ucg.Graph(["a b", "=1+1", "Zürich"], ["=1+1", "Zürich", "007"], [0.1, 0.5, 1.0]),
    "mixed": ucg.Graph([1, "1", "x"], ["1", "x", 2], [0.25, 0.0, 1 / 3]),
    "directed": ucg.Graph([5, 3, 4], [3, 4, 3], [0.5, 0.8, 0.3], nodes=[9, 5, 4, 3], directed=True),
}
SUFFIXES = ["csv", "tsv.gz", "xlsx", "graphml"]


def results():
    graph = GRAPHS["named"]
    return {
        "scores": ucg.harmonic(graph, worlds=16, seed=0),
        "edge-scores": ucg.edge_betweenness(graph),
        "psp-scores": ucg.psp.betweenness(graph, seed=0),
        "distances": ucg.distance_distribution(graph, "a b", "007", worlds=1000, seed=0),
        "estimate": ucg.single_node.betweenness(graph, "Zürich", samples=1000, seed=0),
    }


def facts(result):
    """All that can be read from a result, in plain types."""
    if isinstance(result, ucg.Scores):
        spread = None if result.spread is None else result.spread.tolist()
        own = [list(result), result.values.tolist(), result.stderr.tolist(), spread]
        own += [result.top().index.tolist(), result.to_frame()["rank_worst"].tolist()]
    elif isinstance(result, ucg.Distances):
        own = [result.probabilities.tolist(), result.stderr.tolist(), result.reliability]
        own += [result.expected_reliable, str(result.median), str(result.majority)]
    else:
        own = [result.value, result.low, result.high, result.samples]
    return [*own, {key: np.asarray(value).item() for key, value in result.info.items()}]


if __name__ == "__main__":
    import json

    folder, made = Path(sys.argv[1]), results()
    for name, thing in (GRAPHS | made).items():
        (folder / f"{name}.pkl").write_bytes(pickle.dumps(thing))
    for name, graph in GRAPHS.items():
        for suffix in SUFFIXES:
            ucg.write(graph, folder / f"{name}.{suffix}")
    ucg.write(GRAPHS["named"], folder / "scored.graphml", scores=[*made.values()][:2])
    ucg.write(GRAPHS["named"], folder / "scored.csv", scores=made["edge-scores"])
    listed = {name: facts(result) for name, result in made.items()}
    (folder / "facts.json").write_text(json.dumps(listed) + "\n")
