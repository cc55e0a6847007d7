"""What `ucg rank` prints: the leaders, with the data's doubt first."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ucg import wording
from ucg.core import sentences
from ucg.core.facts import Facts
from ucg.rankings import level_reached
from ucg.scores import Scores
from ucg.uncertainty.leaders import RankedScores

_LACKING = {
    "time": "Each node's chance of being in the top {k} was skipped to save time; "
    "--worlds 100 gets it.",
    "memory": "Each node's chance of being in the top {k} was skipped, since the worlds do not fit "
    "in memory; a lower --worlds gets it.",
}


def leaders_as_text(several: Iterable[RankedScores], k: int) -> str:
    """A table for each measure, and then what the columns mean."""
    blocks, notes = zip(*(_block_of_any(found, k) for found in several), strict=True)
    explained = dict.fromkeys(note for some in notes for note in some)
    return "\n\n".join(
        [*blocks, *(textwrap.fill(note, 88) for note in sorted(explained, key=_turn))]
    )


def scores_ahead_as_text(several: Iterable[Scores], k: int) -> str:
    """The tables alone, for while the chances are computed."""
    blocks = [_block(RankedScores(scores), k)[0] for scores in several]
    return "\n\n".join([*blocks, f"Computing each node's chance of being in the top {k} ...\n"])


def _turn(note: str) -> bool:
    return note.startswith("Doubt from sampling")


def _block_of_any(found: RankedScores, k: int) -> tuple[str, list[str]]:
    if Facts(found.scores.info).is_of_ensemble:
        return _block_of_networks(found, k)
    return _block(found, k)


def _block_of_networks(found: RankedScores, k: int) -> tuple[str, list[str]]:
    info = found.scores.info
    table = found.table(k)
    k = min(k, len(table))
    parts = [f"Mean {info['measure']}, {Facts(info).provenance}"]
    parts.append(_rows(table.head(k), info, has_chances=found.ranking is not None))
    notes = [
        "'spread' is how much a score varies among the networks, and 'stderr' is the standard "
        "error of its mean, which only more networks lessen."
    ]
    if found.ranking:
        held = sentences.held_in(level_reached(found.ranking, 0.9), Facts(info))
        notes.insert(
            0,
            f"'in top {k}' is in how many of the networks a node is among the first {k}, and "
            f"'ranks' is where it would stand in at least {held}.",
        )
        remark = sentences.on_a_top_of_nearly_all(k, len(table))
        if remark := remark or sentences.on_a_tie(table["rank"], k):
            parts.append(textwrap.fill(remark, 88))
    if found.differences is not None:
        means = found.differences.drop(columns=["difference", "p", "q"], errors="ignore")
        order = np.lexsort([-np.ptp(means.to_numpy(), axis=1), found.differences["p"]])
        lowest = found.differences.iloc[order[:k]]
        lowest = lowest.rename(index=wording.printable, columns=wording.printable).reset_index()
        n_found = int((found.differences["q"] <= 0.05).sum())
        parts.append(
            f"Between the groups, {n_found:,} of the {len(table):,} nodes differ with q up to 0.05 "
            f"(seed {info['seed']}). The lowest p:"
        )
        parts.append(lowest.to_string(index=False, float_format="{:.4g}".format))
        notes.append(
            "Under each group is the node's mean in it. 'p' is from dealing the groups' labels out "
            "anew, and 'q' corrects it for testing every node."
        )
    return "\n\n".join(parts), notes


def _block(found: RankedScores, k: int) -> tuple[str, list[str]]:
    info = found.scores.info
    ranking = found.ranking
    table = found.in_order(found.table(k))
    k = min(k, len(table))
    has_chances = ranking is not None and (
        Facts(ranking.info).n_listed_worlds > 0 or not Facts(ranking.info).is_exact
    )
    heading = f"Expected {info['measure']}, {Facts(info).provenance}"
    if ranking and not Facts(ranking.info).is_exact:
        if Facts(info).is_exact:
            heading += f"; chances from {wording.counted(ranking.info['worlds'], 'world')}"
        heading += f", seed {ranking.info['seed']}"
    elif not Facts(info).is_exact:
        heading += f", seed {info['seed']}"
    notes = [_LACKING[found.lacking].format(k=k)] if found.lacking else []
    if ranking and has_chances:
        networks = f"{ranking.info['worlds']:,} networks"
        if Facts(ranking.info).n_listed_worlds:
            networks = f"the {ranking.info['listed_worlds']:,} networks, weighed by chance,"
        notes.append(
            f"Doubt in the data: not every edge is real. Over {networks} "
            f"that the probabilities allow, 'in top {k}' is how often a node was among the first "
            f"{k}, and 'ranks' is where it stood in 90% of them. 'spread' is how much its score "
            "varied. Only better data lessens this doubt."
        )
        if Facts(ranking.info).is_approximate:
            notes.append(
                f"The chances and ranks by {info['measure']} are approximate: to save time, each "
                "network was searched from a part of its nodes. They are typically off by a few "
                "points; --worlds 100 searches whole networks."
            )
    elif table["spread"].any():
        notes.append(
            "Doubt in the data: not every edge is real. 'spread' is how much a score varies "
            "among the networks that the probabilities allow. Only better data lessens it."
        )
    if found.goes_by_chance:
        notes.append(
            f"Rare networks make much of the expected {info['measure']}, so its 'score', 'stderr' "
            "and 'rank' say little, and its rows are in the order of their chances."
        )
    if not Facts(info).is_exact:
        notes.append(
            "Doubt from sampling: 'stderr' is how far the computed score typically is from the "
            "exact average. More computing lessens it."
        )
    text = f"{heading}\n\n{_rows(table.head(k), info, has_chances)}"
    remark = ""
    if has_chances:
        remark = sentences.on_a_top_of_nearly_all(k, len(table))
    if not found.goes_by_chance:
        remark = remark or sentences.on_a_tie(table["rank"], k)
    if remark:
        text += f"\n\n{textwrap.fill(remark, 88)}"
    return text, notes


def _rows(table: pd.DataFrame, info: dict[str, Any], has_chances: bool) -> str:
    if not len(table):
        return "(no rows)"
    shown = table.index.to_frame(index=False).map(wording.printable)
    if has_chances:
        shown[f"in top {len(table)}"] = [
            sentences.chance(x, Facts(info)) for x in table["chance_in_top"]
        ]
        shown["ranks"] = list(map(wording.ranks, table["rank_from"], table["rank_to"]))
    for name, form in {"score": ".6g", "spread": ".2g", "stderr": ".2g", "rank": "d"}.items():
        shown[name] = ["-" if pd.isna(value) else format(value, form) for value in table[name]]
    return str(shown.to_string(index=False, col_space=dict.fromkeys(shown.columns[1:], 9)))
