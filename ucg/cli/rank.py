"""The work of `ucg rank`."""

from pathlib import Path
from typing import Any

import click

from ucg import opening, wording
from ucg.cli.flags import OF_ENSEMBLES, one_or_all, read_options
from ucg.cli.printing import leaders_as_text, scores_ahead_as_text
from ucg.io.building import Reading
from ucg.io.node_lists import chosen
from ucg.measures.registry import measure_named, usual_name
from ucg.scores import Scores
from ucg.uncertainty.leaders import check_output, leaders, leaders_of_ensemble, save_leaders

_SECONDS_FOR_CHANCES = 10  # of one core, that the expected scores may wait for them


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
        check_output(names, output)
    options = read_options(flags)
    is_ensemble = opening.names_several(graph) or bool(options.keys() & OF_ENSEMBLES)
    if is_ensemble:
        ensemble, account = opening.open_ensemble(one_or_all(graph), **options)
        reading = Reading(ensemble.to_graph(), account)
        summary = ensemble.summary()
    else:
        reading = opening.open_reading(graph[0], **options)
        summary = reading.graph.summary()
    click.echo(f"{wording.listed(graph, 2)}: {summary}")
    if reading.account:
        click.echo(reading.account)
    restarts = around and chosen(reading, around).found
    if restarts:
        click.echo(f"PageRank restarts at {len(restarts):,} of the nodes.")
    if is_ensemble:
        found = leaders_of_ensemble(ensemble, names, restarts, **sampling)
    else:
        found = leaders(
            reading.graph, names, _SECONDS_FOR_CHANCES, restarts, show_ahead, **sampling
        )
    click.echo(leaders_as_text(found.values(), top))
    if output:
        save_leaders(reading.graph, found, top, output)
        click.echo(f"\nSaved {sum(len(x.scores) for x in found.values()):,} scores to {output}")


def _check_place(output: Path, inputs: list[str | None]) -> None:
    if not output.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {output}: its folder does not exist.")
    for path in filter(None, inputs):
        if output.exists() and Path(path).exists() and output.samefile(path):
            raise ValueError(f"--output would overwrite the input, {path}.")
