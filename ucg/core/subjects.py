"""Whose networks an ensemble holds. The subject, and not the scan, is the unit of a study."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ucg.core import checks, groups
from ucg.core.messages import Message, Option, Part, PerFrontEnd

_BIDS = re.compile(r"sub-[A-Za-z0-9]+(?=_|$)")
_OCCASION = re.compile(
    r"(?<![a-z])((ses|sess|session|visit|run|scan|timepoint|tp|wave)[-_ ]?\d+"
    r"|pre|post|before|after|baseline|follow[-_ ]?up|retest|test)(?![a-z\d])",
    re.IGNORECASE,
)
_DRAW = re.compile(
    r"(?<![a-z])(boot|bootstrap|resample|posterior|draw|mcmc)[-_ ]?\d", re.IGNORECASE
)
_HOW_TO_GIVE = PerFrontEnd(
    "Give the subjects, with subjects= of ucg.Ensemble or subject_column= of ucg.read_ensemble; or "
    "pass False there",
    "Name a column of subjects in the table of groups with --subject-column; or give that as none",
)


def subjects_of(names: pd.Index, given: Any, group_ids: pd.Series | None) -> pd.Series | None:
    """Settle each network's subject. `group_ids` are the ids by which the groups were found.

    False stands for a subject of its own for each network.
    """
    if given is False:
        return None
    if given is not None:
        return groups.of_networks(names, given, "subject").labels
    if (named := in_bids_names(names)) is not None:
        return named if named.nunique() > 1 else None
    if group_ids is not None and not group_ids.is_unique:
        return group_ids.rename("subject")
    return None


def in_bids_names(names: pd.Index) -> pd.Series | None:
    """Take the subjects from names such as sub-01_ses-2, if all names are such."""
    matches = [_BIDS.match(str(name)) for name in names]
    if not all(matches):
        return None
    return pd.Series([match[0] for match in matches if match], names, name="subject")


def warn_of_dependent_names(names: pd.Index, labels: pd.Series | None) -> None:
    """Warn if networks that count as separate subjects are named like repeats, or like draws."""
    texts = pd.Series(list(map(str, names)))
    if all(map(_DRAW.search, texts)):
        checks.warn(
            Message(
                f"The networks are named like resamples, as {texts[0]!r} is, but each counts as a "
                "subject of its own. If they are draws of one network, pass ",
                Option("draws", True),
                ".",
            )
        )
        return
    first_words = texts.str.split("_").str[0]
    guesses = [texts.str.replace(_OCCASION, "", regex=True)]
    guesses.append(texts.str.extract(r"(sub-[A-Za-z0-9]+)", expand=False).fillna(texts))
    if first_words.str.contains(r"\d").all() and first_words.nunique() > 2:
        guesses.append(first_words)
    for guess in guesses:
        if 1 < guess.nunique() < len(guess) and not _is_same_partition(guess, labels):
            first, second = texts[guess == guess[guess.duplicated()].iloc[0]].iloc[:2]
            warn_of_repeats(f"{first!r} and {second!r} look like networks of one subject")
            return


def _is_same_partition(guess: pd.Series, labels: pd.Series | None) -> bool:
    return labels is not None and np.array_equal(pd.factorize(guess)[0], pd.factorize(labels)[0])


def warn_of_repeats(sign: str, column: str | None = None) -> None:
    """`column` is that of the table of groups which seems to hold the subjects."""
    advice: Part = _HOW_TO_GIVE
    if column:
        none = PerFrontEnd("subject_column=False", "--subject-column none")
        advice = Message("Pass ", Option("subject_column", column), "; or ", none)
    checks.warn(
        Message(
            f"{sign}, but they count as separate subjects. Repeats then make errors too small, and "
            "groups seem to differ. ",
            advice,
            " if every network is of another subject.",
        )
    )


def codes_if_repeated(subjects: pd.Series | None) -> np.ndarray | None:
    """Number the subjects, unless each network is a unit of its own.

    So it is where no subject has two networks, and where all networks are of one subject.
    """
    if subjects is None or not 1 < subjects.nunique() < len(subjects):
        return None
    return pd.factorize(subjects)[0]


def weights_of(codes: np.ndarray) -> np.ndarray:
    """Give each subject a weight of 1, which its networks divide equally."""
    return 1 / np.bincount(codes)[codes]


def means_by(codes: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Average the rows of each code that occurs, in the order of the codes."""
    order = np.argsort(codes, kind="stable")
    _, starts, counts = np.unique(codes[order], return_index=True, return_counts=True)
    return np.add.reduceat(rows[order], starts) / counts[:, None]
