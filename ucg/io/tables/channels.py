"""STRING's channels of evidence, and its score made again without some of them."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping

import numpy as np

from ucg.core import checks
from ucg.core.messages import Message, Option, PerFrontEnd
from ucg.io.tables.evidence import Row, plain

# As STRING's downloads, its web export, its API and stringApp spell them.
_SPELLINGS = {
    "neighborhood": "neighbou?rhood(onchromosome)?|nscore",
    "fusion": "(gene)?fusion|fscore",
    "cooccurrence": "(phylogenetic)?cooccurr?ence|pscore",
    "coexpression": "coexpression|ascore",
    "experiments": "experiment(s|al|allydeterminedinteraction)?|escore",
    "database": "database(s|annotated)?|dscore",
    "textmining": "(automated)?textmining|tscore",
}
_HOMOLOGY = "homology"  # no channel, but older scores count two of them less for it
_DISCOUNTED = ("cooccurrence", "textmining")
OF_THE_API = ("nscore", "fscore", "pscore", "ascore", "escore", "dscore", "tscore")
_PRIOR = 0.041  # that any two proteins interact
_ROUNDING = 0.005  # by which eight numbers of three digits can move the score
_LOWEST_OF_ALL = 0.15  # STRING publishes no lower score
_ROLE = "channel "
_WHERE = (
    "STRING's protein.links.detailed and protein.links.full have them, and so has the tabular "
    "export of its web page."
)


def channel_named(name: str) -> str | None:
    simple = plain(name).removeprefix("stringdb").removesuffix("transferred")
    return next((x for x, spelled in _SPELLINGS.items() if re.fullmatch(spelled, simple)), None)


def channels_among(names: Row) -> tuple[str, ...]:
    """One such name alone, such as "database", is a column of any table."""
    found = tuple(dict.fromkeys(filter(None, map(channel_named, names[:200]))))
    return found if len(found) > 1 else ()


def checked(without: str | Iterable[str] | None) -> tuple[str, ...] | None:
    if without is None:
        return None
    if not isinstance(without, Iterable):
        raise TypeError(f"without must be the name of a channel or a list, not {without!r}.")
    listed = [without] if isinstance(without, str) else without
    names = [name.strip() for entry in listed for name in str(entry).split(",")]
    return tuple(channel_named(x) or checks.choice("channel", x, _SPELLINGS) for x in names)


def columns_by_role(names: Row) -> dict[str, int]:
    """A channel may have two columns: its own evidence, and that transferred from other species."""
    found = {}
    for column, name in enumerate(names[:200] if channels_among(names) else ()):
        is_homology = plain(name).removeprefix("stringdb") in (_HOMOLOGY, "hscore")
        if channel := _HOMOLOGY if is_homology else channel_named(name):
            found[f"{_ROLE}{channel} {column}"] = column
    return found


def is_channel(role: str) -> bool:
    return role.startswith(_ROLE)


def scores_without(
    without: Collection[str],
    numbers: Mapping[str, np.ndarray],
    scores: np.ndarray | None,
    scale: float,
    locate: Callable[[int], str],
) -> np.ndarray:
    """By the rule that gives the file's own `scores`; 0 where no evidence is left."""
    columns = [(role.split()[1], x) for role, x in numbers.items() if is_channel(role)]
    if not columns:
        raise ValueError(
            Message(Option("without"), f" needs STRING's channels, and this has none. {_WHERE}")
        )
    if scores is None:
        raise ValueError(
            Message(Option("without"), " makes STRING's score again, and no score was read here.")
        )
    if absent := [name for name in without if name not in dict(columns)]:
        checks.warn(
            f"The file has no channel {' or '.join(absent)}, so there is none to leave out."
        )
    misses = []
    for discounts in (False, True):
        error = np.abs(_combined(columns, (), scale, discounts) - scores)
        if not (error > _ROUNDING).any():
            remade = _combined(columns, without, scale, discounts)
            remade = np.where(remade > _PRIOR, remade, 0)
            _warn_if_cut(without, scores, remade)
            return remade
        misses.append((error.max(), int(error.argmax())))
    most, row = min(misses)
    raise ValueError(
        f"{locate(row)}: the channels do not give the file's own score of {scores[row]:g}, but are "
        f"off by {most:.3f}, so no channel can be left out. Is a column missing? {_WHERE}"
    )


def _combined(
    columns: list[tuple[str, np.ndarray]], without: Collection[str], scale: float, discounts: bool
) -> np.ndarray:
    homology = np.nan_to_num(dict(columns).get(_HOMOLOGY, 0)) / scale
    chance_wrong: dict[str, np.ndarray] = {}  # of a channel's own and transferred evidence
    for channel, values in columns:
        if channel != _HOMOLOGY and channel not in without:
            evidence = np.maximum(np.nan_to_num(values) / scale - _PRIOR, 0) / (1 - _PRIOR)
            chance_wrong[channel] = chance_wrong.get(channel, 1) * (1 - evidence)
    all_wrong = np.ones(len(columns[0][1]))
    for channel, wrong in chance_wrong.items():
        weight = 1 - homology if discounts and channel in _DISCOUNTED else 1
        all_wrong *= 1 - weight * (1 - wrong)
    return _PRIOR + (1 - _PRIOR) * (1 - all_wrong)


def _warn_if_cut(without: Collection[str], scores: np.ndarray, remade: np.ndarray) -> None:
    """A file that was cut has a weak edge only if the omitted channel lifted it over the cut."""
    lowest = float(scores.min(initial=1))
    n_lifted = int(((remade > 0) & (remade < lowest - _ROUNDING)).sum())
    if n_lifted and lowest > _LOWEST_OF_ALL + _ROUNDING:
        omitted = " and ".join(without)
        checks.warn(
            Message(
                f"The result still depends on {omitted}: the file has no score below {lowest:g}, "
                f"so {n_lifted:,} weaker rows are there only because {omitted} lifted them that "
                "high. To be free of it, cut the new scores there too, with ",
                PerFrontEnd(f"at_least({lowest:g})", Message(Option("min_probability", lowest))),
                ".",
            )
        )
