"""Replicate networks, each of which is one world."""

from __future__ import annotations

import html
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ucg import wording
from ucg.core import checks, dependence, edges, strengths
from ucg.core.groups import of_networks
from ucg.core.messages import Message, Option
from ucg.core.networks import Networks
from ucg.core.structure import Structure
from ucg.core.subjects import codes_if_repeated, subjects_of, warn_of_dependent_names, weights_of
from ucg.graph import Graph, assemble, structure_of

_PICKLE_FORMAT = 2
MUST_BE_CERTAIN = "each network of an ensemble is one world, and so its edges must be certain."


class Ensemble:
    """Ordinary graphs on the same nodes, such as one for each subject, day or resample.

    Every measure, `ucg.ranking` and `ucg.differences` take it, with each network as one world. So
    nothing is assumed of how its edges depend on each other. It is immutable, and reads like a dict
    from names to graphs.

    Parameters
    ----------
    graphs : dict or sequence of Graph
        At least two, whose edges are all certain. They must agree in direction, and in having
        lengths. A node that one lacks is isolated there. A sequence's are named 0, 1 and so on.
    groups : dict, pandas.Series or pandas.DataFrame, optional
        Each network's group, by its name or by a start of that which ends before an underscore. A
        table has those ids in its first column.
    subjects : dict, pandas.Series, pandas.DataFrame or False, optional
        Each network's subject, given as the groups are. A subject counts once in every mean, error,
        range and test, however many networks it has. By default, names such as sub-01_ses-2 give
        the subjects; or else an id of `groups` that starts several names makes those one subject.
        False makes each network a subject of its own.
    draws : bool, default False
        Whether the networks are resamples or posterior draws of one network, and so no subjects.

    Examples
    --------
    >>> import ucg
    >>> monday, tuesday = ucg.Graph(["a"], ["b"]), ucg.Graph(["a", "b"], ["b", "c"])
    >>> days = ucg.Ensemble({"Monday": monday, "Tuesday": tuesday})
    >>> days
    <Ensemble: 2 undirected networks, 3 nodes, 1 to 2 edges>
    >>> ucg.degree(days).to_dict()
    {'a': 1.0, 'b': 1.5, 'c': 0.5}
    """

    __slots__ = ("_are_separate", "_draws", "_groups", "_names", "_networks", "_nodes", "_subjects")
    _are_separate: bool  # the caller said that each network is of another subject
    _draws: bool
    _groups: pd.Series | None
    _names: pd.Index
    _networks: Networks
    _nodes: pd.Index
    _subjects: pd.Series | None

    def __init__(
        self,
        graphs: Mapping[Any, Graph] | Iterable[Any],
        *,
        groups: Any = None,
        subjects: Any = None,
        draws: bool = False,
    ) -> None:
        if isinstance(graphs, str) or not isinstance(graphs, Iterable):
            raise TypeError(
                f"graphs must be a dict or a sequence of graphs, not {graphs!r:.60}. "
                "ucg.read_ensemble reads files."
            )
        if isinstance(graphs, Ensemble):
            if subjects is None and not draws:
                subjects = False if graphs._are_separate else graphs.subjects
            graphs = {name: graphs[name] for name in graphs}
        members: dict[Any, Graph]
        members = dict(graphs) if isinstance(graphs, Mapping) else dict(enumerate(graphs))
        check_count(list(members))
        _check_members(members)
        self._names = edges.label_index(members).rename("network")
        self._draws = checks.flag("draws", draws)
        self._are_separate = subjects is False
        self._groups, self._subjects = _labelled(self._names, groups, subjects, draws)
        labels = np.concatenate([one.nodes.to_numpy(object) for one in members.values()])
        self._nodes = edges.label_index(edges.factorize(labels)[1])
        self._networks = Networks.of([_on(self._nodes, one) for one in members.values()])

    @property
    def names(self) -> pd.Index:
        """Those of the networks; the rows of a ranking's `samples` are in this order."""
        return self._names.view()

    @property
    def nodes(self) -> pd.Index:
        """The labels of the nodes of all the networks."""
        return self._nodes.view()

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self._nodes)

    @property
    def directed(self) -> bool:
        """Whether an edge leads only from its source to its target."""
        return self._networks.union.directed

    @property
    def groups(self) -> pd.Series | None:
        """Each network's group, by its name; None if there are no groups."""
        return None if self._groups is None else self._groups.copy()

    @property
    def subjects(self) -> pd.Series | None:
        """Each network's subject, by its name; None if each network counts on its own."""
        return None if self._subjects is None else self._subjects.copy()

    @property
    def draws(self) -> bool:
        """Whether the networks are resamples or posterior draws of one network."""
        return self._draws

    def select(self, names: Iterable[Hashable]) -> Ensemble:
        """Some of the networks, with their groups and subjects. All nodes stay.

        Parameters
        ----------
        names : iterable of hashable
            At least two.

        Returns
        -------
        Ensemble
            In that order.

        Examples
        --------
        >>> import ucg
        >>> ucg.datasets.load().ensemble(5, seed=0).select([3, 1]).names.tolist()
        [3, 1]
        """
        listed = [names] if isinstance(names, str) else list(names)
        rows = [self._row(name) for name in listed]
        if (chosen := self._names[rows]).has_duplicates:
            raise ValueError(f"names lists {chosen[chosen.duplicated()].tolist()[0]!r} twice.")
        check_count(listed)
        part = with_networks(self, self._networks.take(rows))
        part._names = chosen
        part._groups = None if self._groups is None else self._groups.iloc[rows]
        part._subjects = None if self._subjects is None else self._subjects.iloc[rows]
        return part

    def strongest(self, density: float) -> Ensemble:
        """Keep only the strongest edges of each network, so that all are equally dense.

        Parameters
        ----------
        density : float
            The fraction of all pairs of nodes to keep, as for `Graph.strongest`.

        Returns
        -------
        Ensemble
            A new ensemble, with the same nodes, groups and subjects.

        Examples
        --------
        >>> import ucg
        >>> triangle = ucg.Graph(["a", "a", "b"], ["b", "c", "c"], length=[1, 2, 3])
        >>> ucg.Ensemble([triangle, triangle]).strongest(1 / 3)
        <Ensemble: 2 undirected networks, 3 nodes, 1 edges, with lengths>
        """
        return with_networks(self, Networks.of(strengths.strongest(self._each(), density)))

    def normalized(self) -> Ensemble:
        """Scale the strengths of each network's edges to a sum of 1.

        A network that is stronger throughout, as a larger brain is, then no longer lifts every
        score. An edge's strength is 1 over its length, or 1 if there are no lengths.

        Returns
        -------
        Ensemble
            A new ensemble, with the same nodes, groups and subjects.

        Examples
        --------
        >>> import ucg
        >>> small, large = (ucg.Graph(["a", "b"], ["b", "c"], length=x) for x in (1, 0.1))
        >>> ucg.strength(ucg.Ensemble([small, large]).normalized()).to_dict()
        {'a': 0.5, 'b': 1.0, 'c': 0.5}
        """
        return with_networks(self, Networks.of(list(map(strengths.normalized, self._each()))))

    def _each(self) -> list[Structure]:
        return [self._networks.network(row) for row in range(len(self))]

    def to_graph(self) -> Graph:
        """One uncertain graph, which forgets which edges were seen together.

        Returns
        -------
        Graph
            An edge's probability is the fraction of the networks that have it, with each subject
            counting once. Its length is the median over those networks.

        Examples
        --------
        >>> import ucg
        >>> days = ucg.Ensemble([ucg.Graph(["a"], ["b"]), ucg.Graph(["a", "b"], ["b", "c"])])
        >>> days.to_graph().to_pandas().probability.tolist()
        [1.0, 0.5]
        """
        union = self._networks.union
        if (codes := codes_if_repeated(self._subjects)) is not None:
            union = union.replace(probability=self._networks.fractions(weights_of(codes)))
        return assemble(self._nodes, union)

    def dependence(self) -> float:
        """How strongly the edges of a node come and go together.

        It is the `dependence` at which the worlds of `to_graph().ensemble` have degrees that vary
        as much as these networks' do, each less its network's mean degree. With N networks that
        comes out too high by about one part in N, which is taken off.

        Returns
        -------
        float
            From 0, if independent edges already vary that much, to under 1.

        Examples
        --------
        >>> import ucg
        >>> round(ucg.datasets.load().ensemble(200, dependence=0.5, seed=0).dependence(), 1)
        0.5
        """
        return dependence.fitted(self._networks)

    def summary(self) -> str:
        """The ensemble in a few words.

        Returns
        -------
        str
            Its size, direction, lengths, subjects and groups.

        Examples
        --------
        >>> import ucg
        >>> ucg.datasets.load("karate").ensemble(3).summary()
        '3 undirected networks, 34 nodes, 78 edges, draws of one network'
        """
        networks = self._networks
        sizes = [len(networks.edges_of(row)) for row in range(len(networks))]
        facts = [
            f"{len(self):,} {'directed' if self.directed else 'undirected'} networks",
            f"{self.n_nodes:,} nodes",
            f"{wording.span(sizes, ',')} edges",
        ]
        if networks.union.length is not None:
            facts.append("with lengths")
        if self._draws:
            facts.append("draws" if self._groups is not None else "draws of one network")
        if self._subjects is not None and not self._subjects.is_unique:
            facts.append(f"of {wording.counted(self._subjects.nunique(), 'subject')}")
        if self._groups is not None:
            counts = self._groups.value_counts(sort=False)
            each = (f"{wording.printable(label)} ({count})" for label, count in counts.items())
            facts.append(f"in the groups {wording.listed(each, 8)}")
        return ", ".join(facts)

    def _row(self, name: Hashable) -> int:
        if (row := checks.find(self._names, name)) is None:
            hint = checks.did_you_mean(name, self._names)
            raise KeyError(f"There is no network named {name!r}.{hint}")
        return row

    def __getitem__(self, name: Hashable) -> Graph:
        return assemble(self._nodes, self._networks.network(self._row(name)))

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._names.tolist())

    def __contains__(self, name: Hashable) -> bool:
        return checks.find(self._names, name) is not None

    def __getstate__(self) -> tuple[Any, ...]:
        union = assemble(self._nodes, self._networks.union)
        stored = self._networks.present, self._networks.lengths, self._names.to_numpy()
        labels = [None if one is None else one.tolist() for one in (self._groups, self._subjects)]
        return _PICKLE_FORMAT, union, *stored, *labels, self._are_separate, self._draws

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if state[0] > _PICKLE_FORMAT:
            raise ValueError("This ensemble was pickled by a newer release of ucg.")
        if state[0] == 1:  # which had neither subjects nor draws
            state = (*state, None, False, False)
        _, union, present, lengths, names, groups, subjects, self._are_separate, self._draws = state
        self._nodes = union.nodes
        self._networks = Networks(structure_of(union), present, lengths)
        self._names = names = edges.label_index(names).rename("network")
        self._groups = None if groups is None else pd.Series(groups, names, name="group")
        self._subjects = None if subjects is None else pd.Series(subjects, names, name="subject")

    def __repr__(self) -> str:
        return f"<Ensemble: {self.summary()}>"

    def _repr_html_(self) -> str:
        rows = range(min(len(self), 10))
        sizes = [len(self._networks.edges_of(row)) for row in rows]
        table = pd.DataFrame({"edges": sizes}, self._names[: len(rows)])
        if self._groups is not None:
            table["group"] = self._groups
        if self._subjects is not None:
            table["subject"] = self._subjects
        markup = table.to_html(classes=["tex2jax_ignore", "mathjax_ignore"])
        more = f"<p>and {len(self) - len(rows):,} more</p>" if len(self) > len(rows) else ""
        return f"<p><b>Ensemble</b>: {html.escape(self.summary())}</p>{markup}{more}"


def check_count(names: list[Any]) -> None:
    if len(names) < 2:
        found = f"only {names[0]!r}" if names else "none"
        raise ValueError(f"An ensemble needs at least two networks, but there is {found}.")


def _labelled(
    names: pd.Index, groups: Any, subjects: Any, are_draws: bool
) -> tuple[pd.Series | None, pd.Series | None]:
    """Settle the groups and the subjects."""
    labels, ids = (None, None) if groups is None else of_networks(names, groups)
    if are_draws:
        if subjects is not None and subjects is not False:
            raise ValueError(Message("Draws have no subjects; leave out ", Option("draws"), "."))
        return labels, None
    found = subjects_of(names, subjects, ids)
    if found is None and subjects is None:
        warn_of_dependent_names(names, labels)
    return labels, found


def _check_members(members: Mapping[Hashable, Graph]) -> None:
    directions: dict[bool, Hashable] = {}
    has_lengths: dict[bool, Hashable] = {}
    for name, graph in members.items():
        if not isinstance(graph, Graph):
            raise TypeError(f"The network {name!r} is a {type(graph).__name__}, not a ucg.Graph.")
        structure = structure_of(graph)
        if structure.n_uncertain:
            raise ValueError(f"The network {name!r} has probabilities; {MUST_BE_CERTAIN}")
        directions.setdefault(graph.directed, name)
        if graph.n_edges:
            has_lengths.setdefault(structure.length is not None, name)
    if len(directions) > 1:
        raise ValueError(
            f"The network {directions[True]!r} is directed, and {directions[False]!r} is not."
        )
    if len(has_lengths) > 1:
        raise ValueError(
            f"The network {has_lengths[True]!r} has lengths, and {has_lengths[False]!r} has none."
        )


def _on(nodes: pd.Index, graph: Graph) -> Structure:
    """The graph's edges, among all the nodes."""
    own = structure_of(graph)
    places = edges.positions(nodes, graph.nodes.to_numpy())
    moved = own.replace(n_nodes=len(nodes), tails=places[own.tails], heads=places[own.heads])
    return structure_of(assemble(nodes, moved.take(moved.probability > 0)))


def assemble_draws(nodes: pd.Index, networks: Networks) -> Ensemble:
    """Make an ensemble of drawn worlds, from parts that are already checked."""
    ensemble = Ensemble.__new__(Ensemble)
    ensemble._nodes = nodes
    ensemble._networks = networks
    ensemble._names = pd.Index(np.arange(len(networks)), name="network")
    ensemble._groups = ensemble._subjects = None
    ensemble._are_separate = False
    ensemble._draws = True
    return ensemble


def with_networks(
    ensemble: Ensemble, networks: Networks, nodes: pd.Index | None = None
) -> Ensemble:
    """Copy an ensemble with its names and labels, but with other edges and perhaps other nodes."""
    changed = Ensemble.__new__(Ensemble)
    for name in Ensemble.__slots__:
        setattr(changed, name, getattr(ensemble, name))
    changed._networks = networks
    changed._nodes = ensemble._nodes if nodes is None else nodes
    return changed


def mapped(ensemble: Ensemble, change: Callable[[Graph], Graph]) -> Ensemble:
    """Change each network in a way that leaves all with the same nodes."""
    graphs = [change(ensemble[name]) for name in ensemble]
    return with_networks(ensemble, Networks.of(list(map(structure_of, graphs))), graphs[0].nodes)


def are_declared_separate(ensemble: Ensemble) -> bool:
    return ensemble._are_separate


def networks_of(ensemble: Ensemble) -> Networks:
    return ensemble._networks


def scored_edges(graph: Graph | Ensemble) -> Structure:
    """What a measure is set up on: the graph's edges, or those of all the networks."""
    return networks_of(graph).scored() if isinstance(graph, Ensemble) else structure_of(graph)


def as_graph(graph: Graph | Ensemble) -> Graph:
    return graph.to_graph() if isinstance(graph, Ensemble) else graph
