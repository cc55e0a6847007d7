"""What the name of a column says about it."""

import re

from ucg.io.tables.cells import Row

_PAIRS = [
    *map(str.split, ["source target", "from to", "src dst", "src dest", "src tgt", "src trg"]),
    *map(str.split, ["source destination", "origin destination", "bait prey", "tail head"]),
    *map(str.split, ["start end", "sender receiver", "regulator target", "tf target"]),
]
_NODE_WORDS = "node|protein|prot|gene|vertex|interactor|id|name|item|symbol|label|user|entity"
_NODE_NAME = re.compile(rf"(?:preferred|official)?(?:{_NODE_WORDS})+")
_PROBABILITY_WORDS = {"probability", "probabilities", "prob", "p", "confidence", "conf", "score"}
_PROBABILITY_WORDS |= {"weight", "likelihood", "reliability", "combinedscore"}


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def is_probability_name(name: str) -> bool:
    words = re.findall(r"[a-z]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower())
    if is_significance(name) or "pvalue" in plain(name):
        return False
    return plain(name) in _PROBABILITY_WORDS or bool(set(words) & _PROBABILITY_WORDS - {"p"})


def named_ends(names: Row) -> tuple[int, int] | None:
    """The columns with the usual names of an edge's two ends."""
    simple = [plain(name) for name in names]
    bare = [_NODE_NAME.sub("", name) for name in simple]
    for candidates in (simple, bare):
        for first, second in _PAIRS:
            if first in candidates and second in candidates:
                return candidates.index(first), candidates.index(second)
    for column, name in enumerate(simple):
        for first, second in ("12", "ab", "xy", "ij", "uv"):
            if (
                name.endswith(first)
                and _NODE_NAME.fullmatch(name[:-1])
                and name[:-1] + second in simple
            ):
                return column, simple.index(name[:-1] + second)
    return None


def is_significance(name: str) -> bool:
    return re.fullmatch(r"(adj)?[pq](val|value|adj)|fdr", plain(name)) is not None


def title(names: Row | None, column: int) -> str:
    """A column as a message calls it."""
    return repr(str(names[column])) if names and names[column] else str(column)


def lists_streets(names: Row | None) -> bool:
    """As OSMnx does, with a row for each direction of a two-way street."""
    return "oneway" in map(plain, names or ())
