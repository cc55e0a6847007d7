"""Which columns hold an edge's two ends, by their names."""

import re
import unicodedata

from ucg.io.tables.cells import Row

Pair = tuple[int, int]

_PAIRS = [
    *map(str.split, ["source target", "from to", "src dst", "src dest", "src tgt", "src trg"]),
    *map(str.split, ["source destination", "origin destination", "bait prey", "tail head"]),
    *map(str.split, ["sender receiver", "regulator target", "tf target", "von nach"]),
    *map(str.split, ["quelle ziel", "start ziel", "source cible", "origine destination"]),
    *map(str.split, ["origen destino", "origem destino", "origine destinazione", "bron doel"]),
    *map(str.split, ["источник цель", "origin dest"]),
]
_LAST_RESORT = [["start", "end"]]  # which may also be times
# One word of a name, and what stands in its place in the name of the other end.
_COUNTERPARTS = dict(
    [*_PAIRS[::-1], *_LAST_RESORT, *map(list, ("12", "ab", "xy", "ij", "uv", "01"))]
) | {"first": "second", "left": "right", "one": "two", "row": "column", "parent": "child"}
_NODE_WORDS = (
    "node|protein|prot|gene|vertex|interactor|ids|id|name|item|symbol|label|user|entity|partner|"
    "species|person|actor|bus|taxon|knoten|noeud|nodo|gen|proteine|proteina"
)
_NODE_NAME = re.compile(rf"(?:preferred|official)?(?:{_NODE_WORDS})+")

_THINGS = {"kinase", "substrate", "ligand", "receptor", "drug", "compound", "disease", "mirna"}
_THINGS |= {"tf", "target", "regulator", "enzyme", "metabolite", "host", "virus", "predator"}


def words(name: str) -> list[str]:
    """In lower case and without accents: "pVal_adj2" has p, val, adj and 2."""
    spaced = re.sub(r"([a-z])([A-Z])", r"\1 \2", name[:200]).lower()
    bare = "".join(x for x in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(x))
    return re.findall(r"[^\W\d_]+|\d+", bare)


def plain(name: str) -> str:
    return "".join(words(name))


def is_node_name(name: str) -> bool:
    """Whether it names a kind of thing that networks are made of."""
    own = set(words(name)) - {"id", "ids", "name", "symbol", "label"}
    return bool(own) and all(_NODE_NAME.fullmatch(word) or word in _THINGS for word in own)


def named_ends(names: Row) -> Pair | None:
    """The columns with the usual names of an edge's two ends: enough to tell a header by."""
    simple = [plain(name) for name in names[:200]]
    return _among(simple, _PAIRS) or _numbered(simple) or _among(simple, _LAST_RESORT)


def _among(simple: list[str], pairs: list[list[str]]) -> Pair | None:
    for candidates in (simple, [_NODE_NAME.sub("", name) for name in simple]):
        for first, second in pairs:
            if first in candidates and second in candidates:
                return candidates.index(first), candidates.index(second)
    return None


def _numbered(simple: list[str]) -> Pair | None:
    for column, name in enumerate(simple):
        for first, second in ("12", "ab", "xy", "ij", "uv"):
            is_first = name.endswith(first) and _NODE_NAME.fullmatch(name[:-1])
            if is_first and name[:-1] + second in simple:
                return column, simple.index(name[:-1] + second)
    return None


def counterparts(names: Row) -> list[Pair]:
    """Columns whose names differ as those of two ends do, such as "From Bus" and "To Bus"."""
    split = [words(name) for name in names[:200]]
    found = []
    for column, own in enumerate(split):
        others = [own, [*own, "1"], [*own, "2"]]  # the same name twice, also as pandas marks it
        others += [
            [*own[:at], _COUNTERPARTS[word], *own[at + 1 :]]
            for at, word in enumerate(own)
            if word in _COUNTERPARTS
        ]
        found += [
            (column, other)
            for other, name in enumerate(split)
            if own and name in others and (other > column or name != own)
        ]
    return found


def title(names: Row | None, column: int) -> str:
    """A column as a message calls it."""
    return repr(str(names[column])) if names and names[column] else str(column)


def as_option(names: Row | None, column: int) -> str | int:
    """What names this column and no other, as a keyword and as a flag."""
    name = str(names[column]) if names else ""
    is_clear = names and names.count(name) == 1 and name.lower() not in ("", "auto", "none")
    return name if is_clear and not name.isdecimal() else column
