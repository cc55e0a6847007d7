"""The work of `ucg report`."""

from pathlib import Path
from typing import Any

import click

from ucg import opening
from ucg import report as reports
from ucg.cli.flags import OF_ENSEMBLES, one_or_all, read_options
from ucg.io.building import Reading
from ucg.io.node_lists import chosen
from ucg.study.parameters import READ_OPTIONS, convert


def run(
    notebook: tuple[str, ...],
    profile: str,
    graph: tuple[str, ...],
    pairs: tuple[tuple[str, str], ...],
    output: Path | None,
    flags: dict[str, Any],
) -> None:
    values: dict[str, Any] = {
        "profile": profile,
        "graph": one_or_all(graph),
        "output": output and str(output / "figures"),
    }
    values |= read_options({name: flags.pop(name) for name in ("around", *OF_ENSEMBLES)})
    values |= dict(pairs)
    reading = convert("read_options", values.get("read_options"), dict) | read_options(flags)
    reading |= {
        name: convert(name, values.pop(name), kind)
        for name, kind in READ_OPTIONS.items()
        if name in values
    }
    values = {name: value for name, value in values.items() if value is not None and value != ""}
    opened = None
    # Read here too, so that a bad file fails once and not in every notebook.
    if given := values.get("graph"):
        several = opening.names_several(
            [given] if isinstance(given, str) else given, reading.get("sheet")
        )
        is_ensemble = several or bool(values.keys() & OF_ENSEMBLES)
        notebook, is_ensemble = reports.notebooks_for(notebook, is_ensemble)
        if is_ensemble:
            own = read_options({name: values[name] for name in values.keys() & OF_ENSEMBLES})
            own["draws"] = convert("draws", own.get("draws", False), bool)
            opened = Reading(opening.open_ensemble(given, **own, **reading).ensemble.to_graph())
        else:
            opened = opening.open_reading(given, **reading)
        if "around" in values:
            chosen(opened, values["around"])
    if reading:
        values["read_options"] = reading
    else:
        values.pop("read_options", None)
    folder = output or Path("reports")
    failed = reports.run(notebook, values, folder, click.echo, opened and opened.graph)
    click.echo(f"Open {folder / 'index.html'}")
    if failed:
        raise click.ClickException(f"Failed: {', '.join(failed)}")
