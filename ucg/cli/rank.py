"""The work of `ucg rank`."""

from pathlib import Path
from typing import Any

import click

from ucg import opening, wording
from ucg.cli.flags import OF_ENSEMBLES, one_or_all, read_options
from ucg.cli.printing import leaders_as_text, scores_ahead_as_text
from ucg.ensemble import Ensemble
from ucg.graph import Graph
from ucg.io import score_files
from ucg.io.building import Reading
from ucg.io.node_lists import chosen
from ucg.measures.registry import measure_named, own_keywords, usual_name
from ucg.scores import Scores
from ucg.standings import quiet_table
from ucg.uncertainty.leaders import leaders_by


def run(
    graph: tuple[str, ...],
    measure: tuple[str, ...],
    top: int,
    output: Path | None,
    flags: dict[str, Any],
) -> None:
    def show_ahead(several: dict[str, Scores]) -> None:
        click.echo(scores_ahead_as_text(several.values(), top))

    sampling = {
        name: flags.pop(name) for name in ("seed", "tolerance", "worlds", "max_seconds", "threads")
    }
    around = flags.pop("around")
    names = list(dict.fromkeys(map(usual_name, measure))) or [
        "pagerank" if around else "betweenness"
    ]
    keywords = {keyword for name in names for keyword in measure_named(name).keywords}
    if around and "around" not in keywords:
        raise ValueError("--around is where PageRank restarts; add --measure pagerank.")
    if output:
        _check_place(output, [*graph, around, flags["names"], flags["only"], flags["groups"]])
        score_files.check_path(output, (measure_named(x).world_measure.on_edges for x in names))
    options = read_options(flags)
    ranked, reading = _opened(graph, options)
    click.echo(f"{wording.listed(graph, 2)}: {ranked.summary()}")
    if reading.account:
        click.echo(reading.account)
    own = {"weighted": opening.weighting(one_or_all(graph), options)}
    if options.get("weighted"):
        for name in names:
            own_keywords(ranked, [name], own)  # which refuses a measure without a weighted form
    if around:
        own["around"] = chosen(reading, around).found
        click.echo(f"PageRank restarts at {len(own['around']):,} of the nodes.")
    found = leaders_by(ranked, names, k=top, **own, **sampling, _show_ahead=show_ahead)
    click.echo(leaders_as_text(found.values()))
    if output:
        tables = {name: quiet_table(one) for name, one in found.items()}
        score_files.save_tables(reading.graph, tables, output)
        click.echo(f"\nSaved {sum(map(len, tables.values())):,} scores to {output}")


def _opened(files: tuple[str, ...], options: dict[str, Any]) -> tuple[Graph | Ensemble, Reading]:
    """Give what is to be ranked, and its reading. That of an ensemble holds it as one graph."""
    if opening.names_several(files, options.get("sheet")) or options.keys() & OF_ENSEMBLES:
        ensemble, account = opening.open_ensemble(one_or_all(files), **options)
        return ensemble, Reading(ensemble.to_graph(), account)
    reading = opening.open_reading(files[0], **options)
    return reading.graph, reading


def _check_place(output: Path, inputs: list[str | None]) -> None:
    if not output.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {output}: its folder does not exist.")
    for path in filter(None, inputs):
        if output.exists() and Path(path).exists() and output.samefile(path):
            raise ValueError(f"--output would overwrite the input, {path}.")
