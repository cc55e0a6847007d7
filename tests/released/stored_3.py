"""What the files of format-3/ hold. Release 604d0fc wrote them, by running this file.

They stand for what users have stored, so they are never written again. A new format gets a
new folder.
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np

import ucg

_RING = [("a b", "007"), ("007", "Zürich"), ("Zürich", "=1+1"), ("=1+1", "a b"), ("a b", "Zürich")]


def _network(number):
    """Each lacks another edge and has lengths of its own. The last has a node to itself."""
    edges = [edge for place, edge in enumerate(_RING) if place != number % len(_RING)]
    edges += [("007", "late")] * (number == 5)
    length = [1 + (number * place) % 4 / 3 for place in range(1, len(edges) + 1)]
    return ucg.Graph(*zip(*edges, strict=True), length=length)


# Their names follow BIDS, which this release knew nothing of.
NETWORKS = {f"sub-{number // 2}_ses-{number % 2}": _network(number) for number in range(6)}
GROUPS = dict(zip(NETWORKS, ["ill", "ill", "well", "well", "well", "well"], strict=True))
GRAPHS = {}


def _ring_with_chords():
    nodes = np.arange(120)
    return ucg.Graph(np.r_[nodes, nodes], np.r_[(nodes + 1) % 120, (nodes * 7 + 3) % 120], 0.7,
                     duplicates="max")  # fmt: skip


def results():
    ensemble = ucg.Ensemble(NETWORKS, groups=GROUPS)
    return {
        "ensemble": ensemble,
        "drawn-ensemble": ucg.Graph([0, 1, 2], [1, 2, 0], 0.6, directed=True).ensemble(4, seed=0),
        "ensemble-ranking": ucg.ranking(ensemble, "harmonic", seed=0),
        "share-ranking": ucg.ranking(_ring_with_chords(), method="shares", worlds=32, seed=0),
    }


def facts(result):
    """All that can be read from a result, in plain types."""
    if isinstance(result, ucg.Ensemble):
        return {
            "nodes": result.nodes.tolist(),
            "directed": result.directed,
            "groups": None if result.groups is None else result.groups.to_dict(),
            "networks": [[name, result[name].to_pandas().to_dict("list")] for name in result],
            "union": result.to_graph().to_pandas().to_dict("list"),
            "mean degree": ucg.degree(result).values.round(12).tolist(),
        }
    first, second = result.scores.nodes[:2]
    return {
        "info": {key: np.asarray(value).item() for key, value in result.info.items()},
        "labels": list(result.scores),
        "scores": result.scores.to_frame().to_dict("list"),
        "samples": result.samples.to_numpy().tolist(),
        "table": result.to_frame(k=2, level=0.4).to_dict("list"),
        "chance above": result.chance_above(first, second),
        "is approximate": "approximate" in result.summary(2),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder, made = Path(sys.argv[1]), results()
    for name, thing in made.items():
        (folder / f"{name}.pkl").write_bytes(pickle.dumps(thing))
    listed = {name: facts(result) for name, result in made.items()}
    (folder / "facts.json").write_text(json.dumps(listed) + "\n")
