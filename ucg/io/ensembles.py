"""`ucg.read_ensemble`: from files, sheets or one long table."""

import os
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ucg import wording
from ucg.core import checks, subjects
from ucg.core.messages import Message, Option
from ucg.ensemble import MUST_BE_CERTAIN, Ensemble, check_count
from ucg.graph import Graph, structure_of
from ucg.io import folders
from ucg.io.building import Reading
from ucg.io.folders import PathLike
from ucg.io.formats import arrays, workbook
from ucg.io.group_tables import StudyOptions
from ucg.io.options import Column
from ucg.io.reader import frame_readings, readings
from ucg.io.tables.precedents import Precedents
from ucg.io.text import NoRowsError, Source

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
    subject_column: Column | bool = None,
    draws: bool = False,
    **options: Any,
) -> Ensemble:
    r"""Read replicate networks, such as one for each subject or day.

    Parameters
    ----------
    files : list of paths, str, path or pandas.DataFrame
        Several files, a pattern such as `brains/*.csv`, or a folder, which may have a subfolder for
        each subject. Each file's name, less its extension, names its network. In a folder, hidden
        files and the file of `groups` are passed over, and the rest must share one extension. Or
        one workbook with a network on each sheet; one .npy, .npz or .mat file with a stack of
        matrices; or one table, with `by`.
    by : str or int, optional
        The column that names each row's network.
    groups : dict, pandas.Series, pandas.DataFrame, str or path, optional
        Each network's group; a table or its file has ids in its first column. An id matches a
        network's whole name, or else a start of it that ends before an underscore. An id that
        starts several names makes them one subject.
    group_column : str or int, optional
        Which column of that table holds the groups, if it has several.
    subject_column : str, int or False, optional
        Which column of that table holds the subjects. By default, names such as sub-01_ses-2 give
        them. False makes each network a subject of its own.
    draws : bool, default False
        Whether the networks are resamples or posterior draws of one network, and so no subjects.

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
    study = StudyOptions(groups, group_column, subject_column, draws)
    return ensemble_reading(files, by, study, options).ensemble


def ensemble_reading(
    files: Files, by: Column, study: StudyOptions, options: Mapping[str, Any]
) -> EnsembleReading:
    """Do what `read_ensemble` does, and give an account of what was taken."""
    study.check()
    members = _Members(study, options)
    with checks.collected_notes() as notes:
        found = members.of(files, by)
    _warn_once_of_each_kind(notes, len(found))
    _refuse_unequal_matrices(found)
    graphs = _with_one_kind_of_label({name: one.graph for name, one in found.items()})
    ensemble = Ensemble(_with_one_direction(graphs), **members.labels)
    name, first = next((name, one) for name, one in found.items() if one.account)
    account = f"{len(found):,} networks were read, of which {name!r} is the first. {first.account}"
    sentences = [account, on_subjects(ensemble, study), on_lacking_nodes(ensemble)]
    return EnsembleReading(ensemble, " ".join(filter(None, sentences)))


def on_subjects(ensemble: Ensemble, study: StudyOptions) -> str:
    """Say what gave the subjects."""
    if ensemble.draws:
        return "The networks are draws, and no subjects."
    in_names = subjects.in_bids_names(ensemble.names)
    if ensemble.subjects is None:
        return "" if in_names is None else "Each network counts as a subject of its own."
    if study.subject_column is not None:
        origin = f"The column {study.subject_column!r} gives"
    elif in_names is not None:
        origin = "The names follow BIDS, and give"
    else:
        origin = "The ids of the groups give"
    counts = ensemble.subjects.value_counts()
    each = "one network" if counts.max() == 1 else f"{wording.span(counts, ',')} networks"
    return f"{origin} {wording.counted(len(counts), 'subject')}, with {each} each."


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
    """Reads the networks. Their names and labels are checked as soon as they are known."""

    def __init__(self, study: StudyOptions, options: Mapping[str, Any]) -> None:
        self._study = study
        self._options = dict(options)
        self.labels: dict[str, Any] = {}  # keywords of `Ensemble`

    def of(self, files: Files, by: Column) -> dict[Hashable, Reading]:
        if isinstance(files, pd.DataFrame):
            if by is None:
                raise ValueError(Message("A table needs ", Option("by"), ", to name the networks."))
            defaults = Graph.from_pandas.__kwdefaults__ or {}
            for option in self._options:
                checks.choice("option", option, defaults)
            return self._of_one_table(frame_readings(files, defaults | self._options, by))
        paths = folders.paths_of(files, self._study.groups)
        if len(paths) == 1:
            return self._of_one_file(paths[0], by)
        if by is not None:
            raise ValueError(Message(Option("by"), f" splits one table, not {len(paths)} files."))
        is_folder = isinstance(files, str | os.PathLike) and Path(files).expanduser().is_dir()
        names = self._named(folders.names_of(paths, is_folder))
        return dict(zip(names, self._of_files(paths), strict=True))

    def _of_one_file(self, path: Path, by: Column) -> dict[Hashable, Reading]:
        if by is not None:
            return self._of_one_table(readings(path, self._options, by))
        sheet = self._options.get("sheet")
        if arrays.holds_several(path, sheet, counts_arrays=True):
            return self._of_one_table(readings(path, self._options, takes_several=True))
        is_book = sheet is None and (source := Source(path, None)).is_workbook
        if is_book and len(sheets := workbook.titles_of_tables(source)) > 1:
            self._named(sheets)
            return self._unless_all_empty({x: self._read(path, x) for x in sheets})
        raise ValueError(
            Message(
                f"An ensemble needs at least two networks, but there is only {path}. If a column "
                "of it names several, pass that as ",
                Option("by"),
                ".",
            )
        )

    def _of_files(self, paths: list[Path]) -> list[Reading]:
        """Read the largest first, since it has the most evidence for what the others follow."""
        precedents = Precedents()
        largest = max(paths, key=lambda path: path.stat().st_size)
        found = {}
        for path in dict.fromkeys([largest, *paths]):
            precedents.path = path
            found[path] = self._read(path, precedents=precedents)
        for path in precedents.overruled():
            found[path] = self._read(path, precedents=precedents)
        return list(map(self._unless_all_empty(found).__getitem__, paths))

    def _of_one_table(self, found: dict[Hashable, Reading]) -> dict[Hashable, Reading]:
        self._named(list(found))
        for name, one in found.items():
            _refuse_probabilities(f"The network {name!r}", one)
        return found

    def _read(self, path: Path, sheet: str | None = None, **inner: Any) -> Reading:
        options = self._options if sheet is None else self._options | {"sheet": sheet}
        try:
            found = readings(path, options, **inner)[None]
        except NoRowsError:
            return Reading(Graph([], []))
        _refuse_probabilities(str(path) if sheet is None else f"{path}, sheet {sheet!r},", found)
        return found

    def _unless_all_empty(self, found: dict[Any, Reading]) -> dict[Any, Reading]:
        empty = [str(place) for place, one in found.items() if not one.account]
        if len(empty) == len(found):
            raise ValueError(f"No network has any data rows: {wording.listed(empty, 3)}.")
        if empty:
            checks.warn(
                f"There are no data rows in {wording.listed(empty, 3)}, so every node counts as "
                "isolated there. If that comes from a step that failed, leave it out."
            )
        return found

    def _named(self, names: list[Any]) -> list[Any]:
        check_count(names)
        self.labels = self._study.for_ensemble(pd.Index(names))
        return names


def _refuse_unequal_matrices(found: Mapping[Hashable, Reading]) -> None:
    sizes = {name: one.graph.n_nodes for name, one in found.items() if one.has_row_numbers}
    if len(counts := Counter(sizes.values())) > 1:
        usual = counts.most_common(1)[0][0]
        other = next(name for name, size in sizes.items() if size == usual)
        odd = next(name for name, size in sizes.items() if size != usual)
        raise ValueError(
            f"The matrix {odd!r} has {sizes[odd]:,} rows, and {other!r} has {usual:,}. Without "
            "labels, matrices must have one size, since nothing tells which row is missing. Label "
            "the rows, or fill in a row and a column of zeros."
        )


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


def _with_one_direction(graphs: dict[Hashable, Graph]) -> dict[Hashable, Graph]:
    """Refuse a mixture. A network without edges takes the direction of the others."""
    one_of_each = {one.directed: name for name, one in reversed(graphs.items()) if one.n_edges}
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
    directed = any(one_of_each) if one_of_each else any(x.directed for x in graphs.values())
    return {
        name: one if one.n_edges else Graph([], [], nodes=one.nodes, directed=directed)
        for name, one in graphs.items()
    }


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
