"""`ucg.read_ensemble`: from files, sheets or one long table."""

import glob
import os
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ucg import wording
from ucg.core import checks
from ucg.core.messages import Message, Option
from ucg.ensemble import MUST_BE_CERTAIN, Ensemble, check_count
from ucg.graph import Graph, structure_of
from ucg.io.building import Reading
from ucg.io.formats import workbook
from ucg.io.group_tables import labels_from
from ucg.io.options import Column
from ucg.io.reader import frame_readings, reading, readings
from ucg.io.side_tables import existing
from ucg.io.text import ARCHIVE_SUFFIXES, Source

PathLike = str | os.PathLike[str]
Files: TypeAlias = PathLike | Iterable[PathLike] | pd.DataFrame


class EnsembleReading(NamedTuple):
    ensemble: Ensemble
    account: str = ""


def read_ensemble(
    files: Files,
    *,
    by: Column = None,
    groups: Any = None,
    group_column: Column = None,
    **options: Any,
) -> Ensemble:
    r"""Read replicate networks, such as one for each subject or day.

    Parameters
    ----------
    files : list of paths, str, path or pandas.DataFrame
        Several files, a pattern such as `brains/*.csv`, or a folder. Each file's name, less its
        extension, names its network. In a folder, hidden files and the file of `groups` are passed
        over, and the rest must share one extension. Or one workbook with a network on each sheet;
        or one table, with `by`.
    by : str or int, optional
        The column that names each row's network.
    groups : dict, pandas.Series, pandas.DataFrame, str or path, optional
        Each network's group; a table or its file has ids in its first column. An id matches a
        network's whole name, or else a start of it that ends before an underscore.
    group_column : str or int, optional
        Which column of that table holds the groups, if it has several.

    Returns
    -------
    Ensemble
        On the nodes of all the networks. One that a network lacks is isolated there.

    Other Parameters
    ----------------
    **options
        Those of `ucg.read`, such as `strength`, for every file.

    Examples
    --------
    >>> import ucg
    >>> import pathlib, tempfile
    >>> path = pathlib.Path(tempfile.mkdtemp(), "contacts.csv")
    >>> _ = path.write_text("day,from,to\nMon,Ann,Bob\nTue,Ann,Bob\nTue,Bob,Cy\n")
    >>> ucg.read_ensemble(path, by="day")
    <Ensemble: 2 undirected networks, 3 nodes, 1 to 2 edges>
    """
    return ensemble_reading(files, by, groups, group_column, options).ensemble


def ensemble_reading(
    files: Files, by: Column, groups: Any, group_column: Column, options: Mapping[str, Any]
) -> EnsembleReading:
    """`read_ensemble`, with an account of what was taken."""
    if groups is None and group_column is not None:
        raise ValueError(
            Message(Option("group_column"), " needs a table of ", Option("groups"), ".")
        )
    members = _Members(groups, group_column, options)
    with checks.collected_notes() as notes:
        found = members.of(files, by)
    _warn_once_of_each_kind(notes, len(found))
    graphs = _with_one_kind_of_label({name: one.graph for name, one in found.items()})
    _refuse_mixed_directions(graphs)
    ensemble = Ensemble(graphs, groups=members.labels)
    name, first = next(iter(found.items()))
    account = f"{len(found):,} networks were read, of which {name!r} is the first. {first.account}"
    return EnsembleReading(ensemble, f"{account} {on_lacking_nodes(ensemble)}".strip())


def on_lacking_nodes(ensemble: Ensemble) -> str:
    has_no_edge = np.array([structure_of(ensemble[name]).degree_sums() == 0 for name in ensemble])
    if not has_no_edge.any():
        return ""
    return (
        f"{has_no_edge.any(axis=0).sum():,} of the {ensemble.n_nodes:,} nodes are absent from some "
        f"network or have no edge there, {wording.counted(int(has_no_edge.sum()), 'time')} in all; "
        "they count as isolated."
    )


class _Members:
    """Reads the networks. Their names and groups are checked as soon as they are known."""

    def __init__(self, groups: Any, group_column: Column, options: Mapping[str, Any]) -> None:
        self._groups = groups
        self._group_column = group_column
        self._options = dict(options)
        self.labels: pd.Series | None = None

    def of(self, files: Files, by: Column) -> dict[Hashable, Reading]:
        if isinstance(files, pd.DataFrame):
            if by is None:
                raise ValueError(Message("A table needs ", Option("by"), ", to name the networks."))
            defaults = Graph.from_pandas.__kwdefaults__ or {}
            for option in self._options:
                checks.choice("option", option, defaults)
            return self._of_one_table(frame_readings(files, defaults | self._options, by))
        paths = paths_of(files, self._groups)
        if by is not None:
            if len(paths) > 1:
                raise ValueError(
                    Message(Option("by"), f" splits one table, not {len(paths)} files.")
                )
            return self._of_one_table(readings(paths[0], self._options, by))
        if len(paths) == 1 and (source := Source(paths[0], None)).is_workbook:
            sheets = [] if "sheet" in self._options else workbook.titles_of_tables(source)
            if len(sheets) > 1:
                self._named(sheets)
                return {x: self._read(paths[0], {"sheet": x}) for x in sheets}
        if len(paths) == 1:
            raise ValueError(
                Message(
                    f"An ensemble needs at least two networks, but there is only {paths[0]}. If a "
                    "column of it names several, pass that as ",
                    Option("by"),
                    ".",
                )
            )
        names = self._named(_names_of(paths))
        return {name: self._read(path, {}) for name, path in zip(names, paths, strict=True)}

    def _of_one_table(self, found: dict[Hashable, Reading]) -> dict[Hashable, Reading]:
        self._named(list(found))
        for name, one in found.items():
            _refuse_probabilities(f"The network {name!r}", one)
        return found

    def _read(self, path: Path, sheet: Mapping[str, Any]) -> Reading:
        found = reading(path, {**self._options, **sheet})
        _refuse_probabilities(f"{path}, sheet {sheet['sheet']!r}," if sheet else str(path), found)
        return found

    def _named(self, names: list[Any]) -> list[Any]:
        check_count(names)
        if self._groups is not None:
            self.labels = labels_from(self._groups, self._group_column, pd.Index(names))
        return names


def is_several(files: PathLike) -> bool:
    """Whether it is a folder or a pattern."""
    path = Path(files).expanduser()
    return path.is_dir() or (not path.exists() and bool(re.search(r"[*?[]", os.fspath(files))))


def paths_of(files: PathLike | Iterable[PathLike], groups: Any) -> list[Path]:
    listed = [files] if isinstance(files, str | os.PathLike) else list(files)
    if not listed:
        raise ValueError("The list of files is empty.")
    passed_over = (
        Path(groups).expanduser().resolve() if isinstance(groups, str | os.PathLike) else None
    )
    paths = []
    for one in listed:
        if not isinstance(one, str | os.PathLike):
            raise TypeError(f"Expected a path, not {one!r:.60}. ucg.Ensemble takes graphs.")
        if is_several(one):
            paths += _found_by(one, passed_over)
        elif len(listed) == 1 or existing(one).resolve() != passed_over:  # as a shell's * lists it
            paths.append(existing(one))
    return paths


def _found_by(folder_or_pattern: PathLike, passed_over: Path | None) -> list[Path]:
    place = Path(folder_or_pattern).expanduser()
    is_folder = place.is_dir()
    found = place.iterdir() if is_folder else map(Path, glob.glob(str(place), recursive=True))
    # Excel's lock files, and those that Windows hides by a flag and not by a dot.
    paths = [
        path
        for path in found
        if path.is_file()
        and not path.name.lower().startswith((".", "~$", "thumbs.db", "desktop.ini"))
        and path.resolve() != passed_over
    ]
    if not paths:
        what = "is in the folder" if is_folder else "matches"
        raise FileNotFoundError(f"No file of a network {what} {os.fspath(folder_or_pattern)!r}.")
    paths.sort(key=_in_natural_order)
    kinds = Counter(_extension(path).lower() for path in paths)
    if is_folder and len(kinds) > 1:
        usual = kinds.most_common(1)[0][0]
        others = [path.name for path in paths if _extension(path).lower() != usual]
        raise ValueError(
            Message(
                f"The folder {place} has files of several kinds: besides the {usual or 'bare'} "
                f"ones, {wording.listed(others, 4)}. Give a pattern such as "
                f"{str(place / f'*{usual}')!r}; or, for a table of groups, name it with ",
                Option("groups"),
                ".",
            )
        )
    return paths


def _in_natural_order(path: Path) -> list[Any]:
    """Day 2 comes before day 10."""
    parts = re.split(r"([0-9]+)", str(path))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _extension(path: Path) -> str:
    is_packed = path.suffix.lower() in ARCHIVE_SUFFIXES
    return Path(path.stem).suffix + path.suffix if is_packed else path.suffix


def _names_of(paths: list[Path]) -> list[str]:
    """Files of one name are told apart by their folders, as in sub-01_matrix."""
    names = [path.name.removesuffix(_extension(path)) for path in paths]
    if len(set(names)) < len(names):
        folders = [path.absolute().parent for path in paths]
        common = os.path.commonpath(folders)
        below = (folder.relative_to(common).parts for folder in folders)
        names = ["_".join([*parts, name]) for parts, name in zip(below, names, strict=True)]
    for name, count in Counter(names).items():
        if count > 1:
            twins = [str(path) for path, its in zip(paths, names, strict=True) if its == name]
            raise ValueError(f"{wording.listed(twins)} would have the same name, {name!r}.")
    return names


def _refuse_probabilities(which: str, found: Reading) -> None:
    if structure_of(found.graph).n_uncertain:
        raise ValueError(
            Message(
                f"{which} has probabilities; {MUST_BE_CERTAIN} If its numbers are weights, name "
                "their column with ",
                Option("strength"),
                " (in a matrix, 'weight'); to ignore them, pass ",
                Option("probability", None),
                ".",
            )
        )


def _refuse_mixed_directions(graphs: Mapping[Hashable, Graph]) -> None:
    one_of_each = {graph.directed: name for name, graph in reversed(list(graphs.items()))}
    if len(one_of_each) > 1:
        raise ValueError(
            Message(
                f"The network {one_of_each[True]!r} is directed, and {one_of_each[False]!r} is "
                "not. Pass ",
                Option("directed", True),
                " or ",
                Option("directed", False),
                " for all.",
            )
        )


def _with_one_kind_of_label(graphs: dict[Hashable, Graph]) -> dict[Hashable, Graph]:
    """The 7 of a file with only numbers for labels is the "7" of one that also has names."""
    are_numbers = [one.nodes.dtype.kind == "i" for one in graphs.values() if one.n_nodes]
    if all(are_numbers) or not any(are_numbers):
        return graphs
    return {name: one.relabel({x: str(x) for x in one.nodes}) for name, one in graphs.items()}


def _warn_once_of_each_kind(notes: list[checks.Note], n_networks: int) -> None:
    """Warnings that differ only in their numbers are of one kind."""
    kinds: dict[str, list[checks.Note]] = {}
    for note in notes:
        kinds.setdefault(re.sub(r"\d[\d,.]*|s\b", "", note.message), []).append(note)
    for first, *others in kinds.values():
        again = f" The like holds for {len(others):,} more of the {n_networks:,} networks."
        checks.warn(Message(first.message, again if others else ""), first.category)
