"""`ucg.differences`: the nodes whose scores differ between groups of networks."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ucg import wording
from ucg.core import checks
from ucg.core.docstrings import with_shared_entries
from ucg.core.facts import Facts
from ucg.core.groups import of_networks
from ucg.core.messages import Message, Option, PerFrontEnd
from ucg.core.sentences import FALSE_FINDS
from ucg.core.subjects import means_by, warn_of_dependent_names
from ucg.ensemble import Ensemble, are_declared_separate, networks_of
from ucg.rankings import Ranking
from ucg.uncertainty.permutations import Ways, p_values
from ucg.uncertainty.ranking import NodeMeasure, ranking

_MANY_NODES = 20
_NEARLY_ALL = 0.9
DRAWS_ARE_NO_SUBJECTS = (
    "These networks are draws, and no subjects. A p-value between groups of draws shrinks with "
    "their number, so enough of them make every node differ, even between two halves of one data "
    "set."
)


@with_shared_entries
def differences(
    ensemble: Ensemble,
    measure: NodeMeasure = "betweenness",
    *,
    groups: Any = None,
    subjects: Any = None,
    permutations: int = 9999,
    **keywords: Any,
) -> pd.DataFrame:
    r"""Test for each node whether its score differs between groups of networks.

    The subject is the unit: its scores within a group are averaged first. Then the groups' labels
    are dealt out anew, and p is the fraction of the ways that part the groups at least as far.

    If each subject is in one group, labels move between subjects. With n subjects in a group, and
    s² their variance, the statistic is Welch's, which allows for unequal sizes and variances:

    .. math:: \sum_g w_g (\mathrm{mean}_g - c)^2, \quad w_g = n_g / s_g^2

    Here c is the mean of the means under those weights. If some subjects are in several groups,
    labels move only within a subject, whose scores are centred on its own mean, and w is n. A
    subject that is in one group only is then left out, with a warning.

    Parameters
    ----------
    ensemble : Ensemble
        The networks.
    $measure
    groups : dict or pandas.Series, optional
        Each network's group, by name; by default the ensemble's own.
    subjects : dict, pandas.Series or False, optional
        Each network's subject; by default the ensemble's own. False makes each network a subject.
    permutations : int, default 9999
        So many random ways are tried; or all of them, if they are no more.

    Returns
    -------
    pandas.DataFrame
        By node: its mean over the tested subjects of each group, under the group's label; for two
        groups the difference, which is the second less the first; p; and q, which is p corrected
        for testing every node. Of the nodes with q up to 0.05, about 5% at most are expected to be
        false finds.

    $running

    References
    ----------
    Benjamini and Hochberg, "Controlling the False Discovery Rate: A Practical and Powerful Approach
    to Multiple Testing", 1995.

    Examples
    --------
    >>> import ucg
    >>> path, star = ucg.Graph([0, 1, 2], [1, 2, 3]), ucg.Graph([1, 1, 1], [0, 2, 3])
    >>> groups = dict(enumerate(["before"] * 5 + ["after"] * 5))
    >>> table = ucg.differences(ucg.Ensemble([path] * 5 + [star] * 5, groups=groups), "degree")
    >>> table.loc[1].round(3).to_dict()
    {'before': 2.0, 'after': 3.0, 'difference': 1.0, 'p': 0.008, 'q': 0.016}
    """
    design = Design(ensemble, groups, subjects, permutations)
    return design.tested(ranking(ensemble, measure, **keywords))


class Design:
    """Holds the groups, and the ways to deal out their labels, which it checks before any work."""

    def __init__(
        self, ensemble: Ensemble, groups: Any = None, subjects: Any = None, permutations: int = 9999
    ) -> None:
        if not isinstance(ensemble, Ensemble):
            raise TypeError(
                f"Differences need a ucg.Ensemble, not a {type(ensemble).__name__}: one graph has "
                "no groups. ucg.read_ensemble reads one."
            )
        self._permutations = checks.integer("permutations", permutations)
        labels, ids = (ensemble.groups, None)
        if groups is not None:
            labels, ids = of_networks(ensemble.names, groups)
        if labels is None:
            raise ValueError(Message("The networks have no groups; pass ", Option("groups"), "."))
        group_codes, self._labels = pd.factorize(labels)
        if len(self._labels) < 2:
            raise ValueError(
                f"Every network is in the group {labels.tolist()[0]!r}; two are needed."
            )
        whose = _subjects(ensemble, subjects, labels, ids)
        # A unit is one subject within one group.
        self._unit_of = pd.factorize(pd.factorize(whose)[0] * len(self._labels) + group_codes)[0]
        firsts = np.unique(self._unit_of, return_index=True)[1]
        self._group_of = group_codes[firsts]
        subject_of = pd.factorize(whose.iloc[firsts])[0]
        self._refuse_groups_of_one(whose.iloc[firsts], "network" if whose.is_unique else "subject")
        is_compared = np.bincount(subject_of)[subject_of] > 1
        self.is_paired = bool(is_compared.any())
        self._is_tested = is_compared | (not self.is_paired)
        strata = subject_of[self._is_tested] * self.is_paired
        rows = [np.flatnonzero(strata == one) for one in np.unique(strata)]
        self._ways = Ways(self._group_of[self._is_tested], rows, self.is_paired, self._permutations)
        self._has_strengths = networks_of(ensemble).union.length is not None
        if not self._is_tested.all():
            self._warn_of_unpaired(whose.iloc[firsts][~self._is_tested])

    def _refuse_groups_of_one(self, subjects: pd.Series, noun: str) -> None:
        if (alone := np.flatnonzero(np.bincount(self._group_of)[self._group_of] == 1)).size:
            label = self._labels.tolist()[self._group_of[alone[0]]]
            problem = f"The group {label!r} has only one {noun}, {subjects.tolist()[alone[0]]!r}"
            own = PerFrontEnd("subjects=False", "--subject-column none")
            cure = Message(" If each network is of another subject, pass ", own, ".")
            raise ValueError(Message(problem, "; it needs two.", cure if noun == "subject" else ""))

    def _warn_of_unpaired(self, subjects: pd.Series) -> None:
        n_compared = len(self._ways.strata)
        verb = (
            "is in one group only, and tells"
            if len(subjects) == 1
            else "are in one group only, and tell"
        )
        text = (
            f"{wording.counted(len(subjects), 'subject')} of {len(subjects) + n_compared:,} {verb} "
            f"nothing of a change within a subject: {wording.listed(map(repr, subjects), 4)}. The "
            f"test compares the groups within the other {n_compared:,}."
        )
        if untested := list(self._labels.delete(np.unique(self._ways.codes))):
            text += f" So it says nothing of {wording.listed(map(repr, untested))}."
        checks.warn(text)

    def description(self) -> str:
        """Say whose labels were dealt out."""
        if self.is_paired:
            return f"within each of {wording.counted(len(self._ways.strata), 'subject')}"
        are_networks = len(self._group_of) == len(self._unit_of)
        return f"among the {len(self._group_of):,} {'networks' if are_networks else 'subjects'}"

    def tested(self, found: Ranking) -> pd.DataFrame:
        from scipy.stats import false_discovery_control

        scores = found.samples.to_numpy()
        if len(scores) < len(self._unit_of):
            raise ValueError(
                f"Only {len(scores):,} of the {len(self._unit_of):,} networks were scored in time, "
                "which is no basis for a test."
            )
        scores = means_by(self._unit_of, scores)
        is_shown = self._is_tested | ~np.isin(self._group_of, self._ways.codes)
        means = means_by(self._group_of[is_shown], scores[is_shown])
        table = pd.DataFrame(dict(zip(self._titles(), means, strict=True)), found.scores.nodes)
        if len(means) == 2:
            table["difference"] = means[1] - means[0]
        # No node can have a lower p than one whose score is set by its group alone.
        with_ideal = np.c_[scores[self._is_tested], np.sqrt(self._ways.codes + 2.0)]
        p = p_values(with_ideal, self._ways, Facts(found.info).tie, Facts(found.info).seed)
        table["p"] = p[:-1]
        table["q"] = false_discovery_control(p[:-1]) if len(table) else []
        self._warn_if_out_of_reach(table, p[-1])
        self._warn_if_all_move_alike(means[:, table.q <= FALSE_FINDS], len(table))
        return table

    def _warn_if_all_move_alike(self, means: np.ndarray, n_nodes: int) -> None:
        """Warn if the nodes that differ, the columns of `means`, nearly all move one way."""
        if means.shape[1] < max(n_nodes / 2, _MANY_NODES):
            return
        for word, groups in (("highest", means.argmax(axis=0)), ("lowest", means.argmin(axis=0))):
            counts = np.bincount(groups)
            if counts.max() >= _NEARLY_ALL * len(groups):
                normalize = PerFrontEnd("ensemble.normalized()", "--normalize")
                density = PerFrontEnd("ensemble.strongest(density)", "--density")
                checks.warn(
                    Message(
                        f"Nearly all nodes move one way: {counts.max():,} of the {len(groups):,} "
                        f"that differ are {word} in {self._labels.tolist()[counts.argmax()]!r}. "
                        "That may be one difference between whole networks, and no finding about "
                        "these nodes. ",
                        normalize,
                        " gives every network the same total strength",
                        Message(", and ", density, " the same number of edges")
                        if self._has_strengths
                        else "",
                        ".",
                    )
                )
                return

    def _titles(self) -> list[Any]:
        taken = ("p", "q", "difference")
        return [f"mean of {label}" if label in taken else label for label in self._labels]

    def _warn_if_out_of_reach(self, table: pd.DataFrame, least_p: float) -> None:
        if self._ways.are_listed:
            n_ways = self._ways.total
            cause = f"The groups are too small: their labels can be dealt out in {n_ways:,} ways"
        else:
            cause = f"Only {self._permutations:,} permutations were tried"
        needed = math.ceil(least_p * len(table) / FALSE_FINDS - 1e-9)
        if needed > len(table):
            checks.warn(f"{cause}, so no p is below {least_p:.2g}, and no q can reach 0.05.")
        elif needed > 1 and (table.q > FALSE_FINDS).all() and (table.p <= least_p).any():
            checks.warn(
                f"{cause}, so no p is below {least_p:.2g}, and no q can reach 0.05 unless "
                f"{wording.counted(needed, 'node')} differ."
            )


def _subjects(
    ensemble: Ensemble, given: Any, labels: pd.Series, group_ids: pd.Series | None
) -> pd.Series:
    """Give each network's subject, which is its own name if nothing says otherwise."""
    found = ensemble.subjects
    if given is False:
        found = None
    elif given is not None:
        found = of_networks(ensemble.names, given, "subject").labels
    elif ensemble.draws:
        checks.warn(DRAWS_ARE_NO_SUBJECTS)
    elif found is None and not are_declared_separate(ensemble):
        if group_ids is not None and not group_ids.is_unique:
            found = group_ids
        else:
            warn_of_dependent_names(ensemble.names, labels)
    if found is not None and found.nunique() == 1:
        checks.warn("All networks are of one subject, so a difference holds for that one alone.")
        found = None
    return ensemble.names.to_series() if found is None else found
