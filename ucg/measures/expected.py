"""Several measures from the same worlds, measures of edges, and measures of your own."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ucg import checks, edges
from ucg.graph import Graph, assemble, structure_of
from ucg.measures.betweenness import FlowProbe
from ucg.measures.catalogue import MEASURES
from ucg.measures.closeness import EdgeNearnessProbe, NearnessProbe
from ucg.measures.engine import measure
from ucg.measures.local import LocalProbe, degree
from ucg.measures.probe import Probe
from ucg.measures.spectral import SpectralProbe
from ucg.sampling.options import Sampling
from ucg.sampling.survey import Survey
from ucg.sampling.world import World
from ucg.scores import Scores


def centralities(
    graph: Graph, names: Iterable[str], *, method: str = "auto", **sampling: Unpack[Sampling]
) -> dict[str, Scores]:
    """The named measures, with their default settings, from the same worlds.

    Harmonic and closeness share one traversal of each world, and so do betweenness and edge
    betweenness. The tolerance applies to each measure.

    >>> list(centralities(Graph([0, 1], [1, 2], 0.5), ["harmonic", "degree"]))
    ['harmonic', 'degree']
    """
    structure, listed = structure_of(graph), [names] if isinstance(names, str) else names
    wanted = [checks.choice("measure", name, MEASURES) for name in dict.fromkeys(listed)]
    probes = [
        kind(structure, own)
        for kind in (FlowProbe, NearnessProbe, LocalProbe, SpectralProbe)
        if (own := [name for name in wanted if name in kind.NAMES])
    ]
    results = measure(graph, probes, method, sampling) if probes else {}
    return {
        name: results[name] if name in results else degree(graph, **sampling) for name in wanted
    }


def edge_centrality(
    graph: Graph,
    name: str,
    *,
    damping: float = 0.85,
    alpha: float | None = None,
    **sampling: Unpack[Sampling],
) -> Scores:
    """A measure of nodes, applied to each world's line graph without building it.

    The line graph has a node for each edge, and joins two if they meet; if directed, when
    one ends where the other starts. `name` is "closeness", "harmonic", "katz" (with
    `alpha`), "pagerank" (with `damping`), "eigenvector", "hubs" or "authorities".
    """
    checks.choice("measure of edges", name, (*NearnessProbe.NAMES, *SpectralProbe.NAMES))
    probe: Probe = EdgeNearnessProbe(structure_of(graph), [name])
    if name in SpectralProbe.NAMES:
        probe = SpectralProbe(probe.structure, [name], True, damping, alpha)
    return measure(graph, [probe], "auto", sampling)[name]


def expected(
    graph: Graph, function: Callable[[Graph], Any], **sampling: Unpack[Sampling]
) -> Scores:
    """The expected value of `function(world)`: a mapping by label, or an array by position.

    The function is called from the caller's thread unless `threads` or `client` is given.

    >>> import networkx
    >>> triangle = Graph([0, 1, 2], [1, 2, 0], [1, 1, 0.25])
    >>> expected(triangle, lambda world: networkx.triangles(world.to_networkx()))[0]
    0.25
    """
    if not callable(function):
        raise TypeError(f"function must take a world and give its scores, not be {function!r}.")
    probe = _FunctionProbe(graph, function)
    return measure(graph, [probe], "auto", sampling)[probe.names[0]]


class _FunctionProbe(Probe):
    prefers_caller = True

    def __init__(self, graph: Graph, function: Callable[[Graph], Any]) -> None:
        name = getattr(function, "__name__", "").replace("<lambda>", "") or "function"
        super().__init__(structure_of(graph), [name])
        self.nodes, self.function = graph.nodes, function

    def world_seconds(self, shape: Survey) -> float:
        """A guess, high enough that each world is a task of its own."""
        return max(0.03, 2e-6 * shape.size)

    def in_world(self, world: World, part: int, parts: int) -> np.ndarray:
        drawn = assemble(self.nodes, self.structure.world(world.edges))
        result, name = self.function(drawn), self.names[0]
        if isinstance(result, Mapping | pd.Series | Scores):
            result = self._by_position(dict(result.items()))
        try:
            values = np.array(result, dtype=float)
        except (TypeError, ValueError) as error:
            raise TypeError(
                f"{name} must return a mapping or an array of numbers: {error}"
            ) from None
        if values.shape != (len(self.nodes),):
            found = f"length {len(values)}" if values.ndim == 1 else f"{result!r:.60}"
            raise ValueError(
                f"{name} must return one value for each of {len(self.nodes):,} nodes, not {found}."
            )
        if (wrong := np.flatnonzero(~np.isfinite(values))).size:
            node = self.nodes[wrong].tolist()[0]
            raise ValueError(f"{name} returned {values[wrong[0]]} for {node!r} in one world.")
        return values

    def _by_position(self, by_label: dict[Any, Any]) -> list[Any]:
        order, values = edges.label_index(by_label).get_indexer(self.nodes), [*by_label.values()]
        if (order < 0).any() or len(values) != len(order):
            odd = next(iter(set(self.nodes) ^ set(by_label)))
            raise ValueError(
                f"{self.names[0]} must return one value for each of {len(order):,} nodes, but it "
                f"gave {len(values):,}, {'with' if odd in by_label else 'without'} {odd!r}."
            )
        return [values[place] for place in order]
