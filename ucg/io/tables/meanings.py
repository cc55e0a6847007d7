"""What the name of a column says that it holds, other than nodes."""

import re
from typing import NamedTuple

from ucg.io.tables.cells import Row
from ucg.io.tables.names import plain, words

# From the likeliest down.
_PROBABILITIES = [
    "probability|probabilities|prob|wahrscheinlichkeit|probabilite|probabilidade?|probabilita|^p$",
    "confidence|conf|likelihood|reliability|konfidenz|confiance|confianza",
    "score|combinedscore|miscore",
    "weight|gewicht|poids|peso",
]


class Meaning(NamedTuple):
    """`pattern` is sought among the words of a name."""

    what: str
    pattern: str
    overrules: bool = True  # a word of probability in the same name, as in "z score"


P_VALUE = Meaning(
    "a p-value",
    r"[pqe] ?(vals?|values?|wert|valor)|\w*pvalue\w*|(valeur|valore?) p|[pq] ?adj\w*|adj\w* ?[pq]|"
    r"adj ?pval|l?fdr|bonferroni|holm|significance|signif|sig|^q$|^pr [tz]$|"
    r"p (raw|corr\w*|perm\w*|unc|bh)|(raw|nominal|corrected|log ?(10)?) ?p",
)
COST = Meaning(
    "a cost, or a chance of failure",
    r"costs?|kosten|cout|cost[oe]|custo|penalty|fail\w*|outage|unavailability|ausfall\w*|"
    r"error (prob\w*|rate)|^(error|risk|loss|pep)$",
)
LENGTH = Meaning(
    "a length",
    r"dist|distances?|lengths?|len|km|miles?|met(er|re)s?|dissimilarity|lange|laenge|entfernung|"
    r"distanz|abstand|longueur|distancia|distanza|longitud|lunghezza|travel time|duration",
)
CORRELATION = Meaning(
    "a correlation",
    r"cor|corr|[ck]orrela\w*|pearson\w*|spearman\w*|kendall\w*|rho|tau|pcc|pcor|"
    r"^r( 2| squared| value)?$|covariance",
)
STATISTIC = Meaning(
    "a statistic",
    r"[zt] ?(score|stat|value)|statistic|^(z|t|stat|estimate|se|sd)$|log ?(2|10)? ?(fc|fold)\w*|"
    r"fold change|stderr",
)
NUMBER = Meaning(
    "a key or an id", r"key|ids?|index|suid|uid|osmid|pmid|pubmed|taxid|schlussel|cle|clave", False
)
COUNT = Meaning(
    "a count or a time", r"counts?|rank|year|jahr|annee|date|datum|time|timestamp|anzahl", False
)
FLAG = Meaning(
    "a yes or no", r"^(is|has|in) \w+|flag|^(directed|oneway|reversed|selected|sign)$", False
)
_MEANINGS = P_VALUE, COST, LENGTH, CORRELATION, STATISTIC, COUNT, FLAG, NUMBER
# Text about an edge or its ends, which is no end itself.
_REMARK = (
    "type|typ|kind|category|class|evidence|method|assay|experiment|system|comments?|notes?|"
    "description|remarks?|annotation|reference|references|publication|pmids?|pubmed|doi|database|"
    "db|dataset|organism|tissue|effect|mode|direction|relation|relationship|interaction|colou?r|"
    "geometry|status|edge|link|key"
)


def _has(pattern: str, name: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", " ".join(words(name))) is not None


def likeness(name: str) -> int | None:
    """0 for the likeliest names of a probability, and upwards; None for all others."""
    if any(meaning.overrules and _has(meaning.pattern, name) for meaning in _MEANINGS):
        return None
    return next((rank for rank, known in enumerate(_PROBABILITIES) if _has(known, name)), None)


def is_probability_name(name: str) -> bool:
    return likeness(name) is not None


def meaning_of(names: Row, column: int) -> Meaning | None:
    """What a column holds, if its name says that it is not the probability."""
    name = names[column]
    if plain(name) == "p":
        tests = (CORRELATION, STATISTIC, P_VALUE)
        return P_VALUE if any(_has(x.pattern, other) for x in tests for other in names) else None
    if is_probability_name(name):
        return None
    return next((meaning for meaning in _MEANINGS if _has(meaning.pattern, name)), None)


def is_remark(name: str) -> bool:
    return _has(_REMARK, name)
