"""What a search for hubs leaves for a paper: a workbook, a network for Cytoscape, the methods."""

from pathlib import Path

import pandas as pd

from ucg import wording
from ucg.core.atomic import text_output
from ucg.graph import structure_of
from ucg.io.building import Reading
from ucg.io.save import save_sheets
from ucg.io.score_files import attributes
from ucg.io.writer import write_with
from ucg.standings import goes_by_chance
from ucg.study.released.hubs import HOLDS, Hubs, title_of
from ucg.version import __version__

__all__ = ["methods", "save_methods", "save_network", "save_workbook"]

_CHIN = (
    "Chin et al. 2014",
    "cytoHubba: identifying hub objects and sub-networks from complex interactome. BMC Systems "
    "Biology 8(Suppl 4), S11",
)
_FREEMAN = (
    "Freeman 1977",
    "A set of measures of centrality based on betweenness. Sociometry 40, 35–41",
)
_BOLDI = "Boldi and Vigna 2014", "Axioms for centrality. Internet Mathematics 10, 222–262"
_BRIN = (
    "Brin and Page 1998",
    "The anatomy of a large-scale hypertextual web search engine. Computer Networks and ISDN "
    "Systems 30, 107–117",
)
_STRING = (
    "Szklarczyk et al. 2023",
    "The STRING database in 2023: protein–protein association networks and functional enrichment "
    "analyses for any sequenced genome of interest. Nucleic Acids Research 51, D638–D646",
)
_MEASURES = {
    "mcc": ("maximal clique centrality (MCC; {})", _CHIN),
    "mnc": ("maximum neighbourhood component (MNC; {})", _CHIN),
    "dmnc": ("density of the maximum neighbourhood component (DMNC; {})", _CHIN),
    "betweenness": ("betweenness ({})", _FREEMAN),
    "harmonic": ("harmonic closeness ({})", _BOLDI),
    "pagerank": ("PageRank with damping 0.85 ({})", _BRIN),
}


def methods(hubs: Hubs, name: str, reading: Reading, cuts: list[float]) -> list[str]:
    """A paragraph for a paper, and then its references."""
    graph = hubs.graph
    node, edge = hubs.words
    cited = [_MEASURES[measure][1] for measure in hubs.found if measure in _MEASURES]
    measures = wording.listed(
        _MEASURES[x][0].format(_MEASURES[x][1][0]) if x in _MEASURES else title_of(x)
        for x in hubs.found
    )
    if reading.is_from_string:
        cited.append(_STRING)
        name += f" (STRING; {_STRING[0]})"
    direction = "directed" if graph.directed else "undirected"
    size = f"{graph.n_nodes:,} {node}s and {graph.n_edges:,} {direction} {edge}s"
    if not hubs.is_certain:
        size += f" of probability {wording.span(structure_of(graph).probability, '.3g')}"
    sentences = [f"The network was {name}, with {size}.", reading.narrowing]
    if structure_of(graph).length is not None:
        sentences.append(f"Paths followed the lengths of the {edge}s.")
    if hubs.is_certain:
        sentences.append(
            f"Every {edge} was taken as certain, and {node}s were ranked by {measures}."
        )
    else:
        sentences.append(
            f"Each {edge} was taken to exist with its probability, independently of the others. "
            f"We drew {hubs.info['worlds']:,} possible networks (seed {hubs.info['seed']}), and "
            f"ranked the {node}s in each by {measures}."
        )
    if hubs.around:
        sentences.append(f"PageRank restarted at {wording.listed(hubs.around)}.")
    if hubs.is_certain:
        sentences.append(f"Hubs are the top {hubs.k}, with ties sharing their places.")
    else:
        sentences.append(
            f"A {node}'s chance of being a hub is the share of these networks in which it was "
            f"among the top {hubs.k}, with ties sharing their places; sampling leaves it a "
            f"standard error of up to about {50 / hubs.info['worlds'] ** 0.5:.2g} percentage "
            "points."
        )
    if any(goes_by_chance(found) for found in hubs.found.values()):
        sentences.append(
            "The expected MCC is made by rare networks, so we rely on its ranks and not on its "
            "mean."
        )
    sentences.append(
        f"We call a hub robust if its {'share' if hubs.is_certain else 'chance'} is at least "
        f"{HOLDS:.0%} under every measure."
    )
    if cuts:
        sentences.append(
            f"Ranks were also computed with the {edge}s of probability at least "
            f"{wording.listed(f'{cut:g}' for cut in cuts)} taken as certain and the rest removed."
        )
    sentences.append(f"All was computed with ucg (uncertain-centrality) {__version__}.")
    references = [f"{who}. {what}." for who, what in sorted(set(cited))]
    return [" ".join(filter(None, sentences)), *references]


def save_methods(paragraphs: list[str], path: Path) -> None:
    with text_output(path) as file:
        file.write("\n\n".join(paragraphs) + "\n")


def save_workbook(
    hubs: Hubs,
    reading: Reading,
    sweep: pd.DataFrame,
    to_verify: pd.DataFrame,
    paragraphs: list[str],
    path: Path,
) -> None:
    node = hubs.words.node
    titles = [f"rank by {title_of(measure)} at {cut:g}" for measure, cut in sweep.columns]
    missing = [("only", x) for x in reading.not_found] + [("around", x) for x in hubs.not_around]
    sheets = {
        "chances": hubs.everyone(),
        "hold under all": hubs.summary(hubs.holding),
        **{name: table.rename_axis(node) for name, table in hubs.tables.items()},
        "cut-offs": sweep.set_axis(titles, axis=1).rename_axis(node),
        "verify next": to_verify,
        **({"not found": pd.DataFrame(missing, columns=["list", node])} if missing else {}),
        "methods": pd.DataFrame({"methods and references": paragraphs}),
    }
    save_sheets(sheets, path)


def save_network(hubs: Hubs, path: Path) -> None:
    on_nodes = attributes(hubs.graph, hubs.tables)[0]
    nodes = hubs.graph.nodes
    on_nodes["lowest_chance"] = hubs.chances.min(axis=1).reindex(nodes)
    on_nodes["holds_under_all"] = pd.Series(nodes.isin(hubs.holding), dtype=float)
    write_with(hubs.graph, path, on_nodes, {})
