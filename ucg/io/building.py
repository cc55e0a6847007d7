"""From edges as listed to a graph, by the caller's options; and an account of what was taken."""

from collections.abc import Mapping
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from ucg import wording
from ucg.core import checks, edges, repeats, strengths
from ucg.core.capabilities import Feature
from ucg.core.messages import (
    AmbiguousError,
    Message,
    Option,
    Suggestion,
)
from ucg.core.structure import Structure
from ucg.graph import Graph, assemble
from ucg.io.edge_list import EdgeList
from ucg.io.options import ReadOptions
from ucg.io.tables.channels import scores_without
from ucg.io.tables.evidence import Title, is_flag, is_unknown_name
from ucg.io.tables.hints import NO_HINTS
from ucg.io.tables.known_layouts import ARC
from ucg.io.tables.probabilities import (
    CERTAIN,
    IF_SCORED,
    ONES,
    REPORTED,
    complemented,
    scale_of,
    scaled,
    warn_of_flag,
)


class Reading(NamedTuple):
    graph: Graph
    account: str = ""
    ids: pd.Index | None = None  # the labels that names replaced
    not_found: tuple[str, ...] = ()  # of a list of nodes to keep
    narrowing: str = ""  # the part of the account that says what was kept of the graph
    is_from_string: bool = False  # the database STRING
    channels: tuple[str, ...] = ()  # of STRING's evidence that the file has
    has_row_numbers: bool = False  # for labels, as a matrix that names none
    node_attributes: Mapping[str, Mapping[Any, str]] = {}  # by name, and then by label


def built(
    parsed: EdgeList, options: ReadOptions, complement: bool, duplicates: str, loops: str
) -> Reading:
    hints = parsed.hints or NO_HINTS
    with hints.in_refusals():
        reading, n_merged = _built(parsed, options, complement, duplicates, loops)
    hints.warn(reading.graph.directed, n_merged)
    return reading


def _built(
    parsed: EdgeList, options: ReadOptions, complement: bool, duplicates: str, loops: str
) -> tuple[Reading, int]:
    """And the number of rows that were merged into others."""
    parsed = _with_scores_judged(_with_one_direction(parsed, options), options)
    nodes, tails, heads, numbers, titles, locate = parsed[:6]
    _refuse_other_than_ones(parsed)
    chances = numbers.get("probability")
    length = numbers.get("length")
    scale = options.scale
    if chances is not None:
        scale = scale or scale_of(chances, titles["probability"])
        chances = scaled(chances, titles["probability"], scale, locate, parsed.is_matrix)
        if options.probability == "auto":
            _warn_if_unknown(titles["probability"])
    if options.without is not None:
        chances = scores_without(options.without, numbers, chances, scale or 1, locate)
    chances = complemented(chances, complement)
    chances = np.ones(len(tails)) if chances is None else chances
    length = None if length is None else edges.checked_lengths(length, locate, titles["length"])
    has_strengths = "strength" in numbers
    if has_strengths:
        length = strengths.checked(
            numbers["strength"], locate, titles["strength"], options.negative
        )
    rows = Structure(len(nodes), tails, heads, chances, False, length)
    n_unsupported = 0
    if options.without is not None:
        supported = np.flatnonzero(chances)
        n_unsupported = len(chances) - len(supported)
        rows, locate = rows.take(supported), lambda row: parsed.locate(int(supported[row]))
    directed = parsed.directed if options.directed is None else options.directed
    rows = listed = rows.replace(directed=not _is_symmetric(rows) if directed is None else directed)
    if Feature.PARALLEL_EDGES in parsed.declared:
        duplicates = "keep" if duplicates == "error" else duplicates
    elif duplicates == "keep":
        rows = rows if rows.directed else rows.take(repeats.paired_up(rows, parsed.is_two_way))
    kept = repeats.settled(nodes, rows, duplicates, loops, locate, has_strengths)
    facts = [
        *_columns_taken(parsed, scale, complement),
        "directed" if kept.directed else "undirected",
    ]
    if options.without is not None:
        left_out = f"without {wording.listed(options.without)}" if options.without else "from all"
        facts.append(f"that score made again from STRING's channels, {left_out}")
        facts.append(f"{wording.counted(n_unsupported, 'row')} with no evidence left dropped")
    dropped = listed.n_loops if loops == "drop" else 0
    if merged := listed.n_edges - dropped - kept.n_edges:
        rule = "" if duplicates in ("error", "keep") else f" by {duplicates}"
        facts.append(f"{wording.counted(merged, 'repeated or mirrored row')} merged{rule}")
    if dropped:
        facts.append(f"{wording.counted(dropped, 'self-loop')} dropped")
    if has_strengths:
        n_merged = kept.n_edges
        kept = strengths.with_lengths(nodes, kept)
        if n_zeros := n_merged - kept.n_edges:
            low = "0 or less" if options.negative == "drop" else "0"
            facts.append(f"{wording.counted(n_zeros, 'row')} of strength {low} dropped")
        if options.negative == "absolute":
            n_negative = int((numbers["strength"] < 0).sum())
            facts.append(f"the signs of {wording.counted(n_negative, 'negative strength')} dropped")
    account = f"Read as {parsed.kind}: {'; '.join(facts)}."
    reading = Reading(
        assemble(nodes, kept),
        account,
        is_from_string=parsed.is_from_string,
        channels=parsed.channels,
        has_row_numbers=parsed.has_row_numbers,
        node_attributes=parsed.node_attributes,
    )
    return reading, merged


def _with_scores_judged(parsed: EdgeList, options: ReadOptions) -> EdgeList:
    """By all rows, where the first ones cannot tell whether a column is the probability."""
    numbers, titles = dict(parsed.numbers), dict(parsed.titles)
    guessed = titles.get("probability") if options.probability == "auto" else None
    is_unknown = isinstance(guessed, Title) and is_unknown_name(guessed.name)
    if is_unknown and is_flag(pd.unique(numbers["probability"])[:3].tolist()):
        warn_of_flag(cast(Title, guessed))
        del numbers["probability"]
    if IF_SCORED in numbers and not (is_missing := np.isnan(numbers[IF_SCORED])).all():
        if is_missing.any():
            raise AmbiguousError(
                f"{parsed.locate(int(is_missing.argmax()))}: the MIscore is missing, though "
                f"{parsed.locate(int(is_missing.argmin()))} has one. Delete the rows that lack it.",
                CERTAIN,
            )
        numbers["probability"], titles["probability"] = numbers[IF_SCORED], titles[IF_SCORED]
    elif REPORTED in numbers and not (is_missing := np.isnan(numbers[REPORTED])).all():
        _pass_over(titles[REPORTED], int((~is_missing).sum()), len(is_missing))
    return parsed._replace(numbers=numbers, titles=titles)


def _pass_over(column: str, n_scored: int, n_rows: int) -> None:
    what = f"the score in column {column} is whatever each paper reported, often a p-value"
    if n_scored < n_rows:
        checks.warn(
            f"Only some rows have a score ({n_scored:,} of {n_rows:,}), so none is used, and every "
            f"edge is certain. Besides, {what}."
        )
        return
    problem = Message(
        f"{what}, so it is not taken for a probability unless ", Option("probability"), " names it."
    )
    raise AmbiguousError(problem, CERTAIN)


def _warn_if_unknown(column: str) -> None:
    if isinstance(column, Title) and is_unknown_name(column.name):
        checks.warn(
            Message(
                f"Column {column} is taken as the probability only because its values lie in "
                "[0, 1]; its name says nothing. Pass ",
                Option("probability", column.option),
                " if it is one; or ",
                Option("probability", None),
                " if it is something else, such as a p-value.",
            )
        )


def _columns_taken(parsed: EdgeList, scale: float | None, complement: bool) -> list[str]:
    def called(role: str) -> str:
        return f"column {title}" if (title := parsed.titles[role]).isdecimal() else title

    sides = dict.fromkeys(called(end) for end in ("source", "target") if end in parsed.titles)
    facts = [f"ends from {' and '.join(sides)}"] if sides else []
    if "probability" in parsed.numbers:
        divided = f" divided by {scale:g}" if scale else ""
        taken = f"1 minus {called('probability')}" if complement else called("probability")
        facts.append(f"probability from {taken}{divided}")
    else:
        facts.append("no probabilities, so every edge is certain")
    if "length" in parsed.numbers:
        facts.append(f"length from {called('length')}")
    if "strength" in parsed.numbers:
        facts.append(f"length as 1 over the strength in {called('strength')}")
    return facts


def _with_one_direction(parsed: EdgeList, options: ReadOptions) -> EdgeList:
    """Of a file that gives each edge its own."""
    if ARC not in parsed.numbers or not len(parsed.tails):
        return parsed
    is_arc = parsed.numbers[ARC] == 1
    if is_arc.all() or not is_arc.any() or options.directed is False:
        return parsed._replace(directed=bool(is_arc.any()))
    if options.directed is None:
        raise AmbiguousError(
            "some edges are directed and some are not.",
            Suggestion({"directed": True}, " to give the others an arc each way"),
            Suggestion({"directed": False}, " to forget directions"),
        )
    back = np.flatnonzero(~is_arc & (parsed.tails != parsed.heads))
    rows = np.r_[np.arange(len(is_arc)), back]
    return parsed._replace(
        tails=np.r_[parsed.tails, parsed.heads[back]],
        heads=np.r_[parsed.heads, parsed.tails[back]],
        numbers={role: values[rows] for role, values in parsed.numbers.items()},
        locate=lambda row: parsed.locate(int(rows[row])),
    )


def _refuse_other_than_ones(parsed: EdgeList) -> None:
    ones = parsed.numbers.get(ONES, np.zeros(0))
    if (others := np.flatnonzero((ones != 1) & ~np.isnan(ones))).size:
        raise ValueError(
            Message(
                f"several columns could be the probability: {parsed.titles['probability']} and "
                f"{parsed.titles[ONES]}, which is 1 only until {parsed.locate(int(others[0]))}. "
                "Choose one with ",
                Option("probability"),
                ".",
            )
        )


def _is_symmetric(rows: Structure) -> bool:
    """Whether every edge is listed both ways, with the same numbers."""
    sides = []
    numbers = [x for x in (rows.probability, rows.length) if x is not None]
    for ends in ((rows.tails, rows.heads), (rows.heads, rows.tails)):
        keys, firsts = np.unique(edges.edge_keys(rows.n_nodes, *ends, True), return_index=True)
        sides.append((keys, *(values[firsts] for values in numbers)))
    return all(np.array_equal(*both) for both in zip(*sides, strict=True))
