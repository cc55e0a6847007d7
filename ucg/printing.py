"""What `ucg rank` prints: the leaders, with the data's doubt first."""

import textwrap

import pandas as pd

from ucg import wording
from ucg.doubt.leaders import Leaders
from ucg.scores import provenance

_LACKING = {
    "time": "Each node's chance of being in the top {k} was skipped to save time; "
    "--worlds 100 gets it.",
    "memory": "Each node's chance of being in the top {k} was skipped, since the worlds do not fit "
    "in memory; a lower --worlds gets it.",
}


def leaders_as_text(found: Leaders, table: pd.DataFrame, k: int) -> str:
    info, ranking, k = found.scores.info, found.ranking, min(k, len(table))
    has_chances = ranking is not None and not ranking.info["exact"]
    seed = (
        ranking.info["seed"] if ranking and has_chances else None if info["exact"] else info["seed"]
    )
    heading = f"Expected {info['measure']}, {provenance(info)}"
    heading += "" if seed is None else f", seed {seed}"
    notes = [_LACKING[found.lacking].format(k=k)] if found.lacking else []
    if ranking and has_chances:
        notes.append(
            f"Doubt in the data: not every edge is real. Over {ranking.info['worlds']:,} networks "
            f"that the probabilities allow, 'in top {k}' is how often a node was among the first "
            f"{k}, and 'ranks' is where it stood in 90% of them. 'spread' is how much its score "
            "varied. Only better data lessens this doubt."
        )
    elif table["spread"].any():
        notes.append(
            "Doubt in the data: not every edge is real. 'spread' is how much a score varies "
            "among the networks that the probabilities allow. Only better data lessens it."
        )
    if not info["exact"]:
        notes.append(
            "Doubt from sampling: 'stderr' is how far the computed score typically is from the "
            "exact average. More computing lessens it."
        )
    rows = _rows(table.head(k), has_chances)
    return "\n\n".join([heading, rows, *(textwrap.fill(note, 88) for note in notes)])


def _rows(table: pd.DataFrame, has_chances: bool) -> str:
    if not len(table):
        return "(no rows)"
    shown = table.index.to_frame(index=False).map(_printable)
    if has_chances:
        shown[f"in top {len(table)}"] = list(map(wording.percent, table["chance_in_top"]))
        shown["ranks"] = list(map(wording.ranks, table["rank_from"], table["rank_to"]))
    for name, form in {"score": ".6g", "spread": ".2g", "stderr": ".2g", "rank": "d"}.items():
        shown[name] = ["-" if pd.isna(value) else format(value, form) for value in table[name]]
    return str(shown.to_string(index=False, col_space=dict.fromkeys(shown.columns[1:], 9)))


def _printable(label: object) -> str:
    """Control characters would act on the terminal."""
    return str(label) if str(label).isprintable() else repr(str(label))
