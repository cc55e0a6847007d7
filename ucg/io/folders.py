"""The files of an ensemble: which ones a folder or a pattern stands for, and their names."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ucg import wording
from ucg.core import checks
from ucg.core.messages import Message, Option
from ucg.io.side_tables import existing
from ucg.io.text import ARCHIVE_SUFFIXES

PathLike = str | os.PathLike[str]
# Also Excel's lock files, and those that Windows hides by a flag and not by a dot.
_HIDDEN = (".", "~$", "thumbs.db", "desktop.ini", "__macosx")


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
    def networks_among(found: Iterable[Path]) -> list[Path]:
        paths = [path for path in found if path.is_file() and not _is_hidden(path)]
        if passed_over:
            paths = [path for path in paths if path.resolve() != passed_over]
        return sorted(paths, key=_in_natural_order)

    place = Path(folder_or_pattern).expanduser()
    if place.is_dir():
        paths = _of_folder(place, networks_among(place.iterdir()), networks_among(_below(place)))
    else:
        paths = networks_among(map(Path, glob.glob(str(place), recursive=True)))
    if not paths:
        what = "is in the folder" if place.is_dir() else "matches"
        raise FileNotFoundError(f"No file of a network {what} {os.fspath(folder_or_pattern)!r}.")
    return paths


def _is_hidden(path: Path) -> bool:
    return path.name.lower().startswith(_HIDDEN)


def _below(folder: Path) -> Iterable[Path]:
    for subfolder in folder.iterdir():
        if subfolder.is_dir() and not _is_hidden(subfolder):
            for parent, folders, files in os.walk(subfolder):
                folders[:] = [name for name in folders if not _is_hidden(Path(name))]
                yield from (Path(parent, name) for name in files)


def _of_folder(place: Path, at_top: list[Path], below: list[Path]) -> list[Path]:
    """Take the files at the top of a folder, or those of its subfolders, and tell of the rest."""
    are_networks_at_top = len(at_top) > 1 and len({_extension(x).lower() for x in at_top}) == 1
    if len(below) > len(at_top) and not are_networks_at_top:
        taken, left = _one_of_each_subfolder(place, below), at_top
    else:
        taken, left = _of_one_kind(place, at_top), below
    if alike := [
        x for x in left if taken and _extension(x).lower() == _extension(taken[0]).lower()
    ]:
        names = wording.listed((str(path.relative_to(place)) for path in alike), 3)
        pattern = str(place / "**" / f"*{_extension(taken[0])}")
        checks.warn(
            f"Left out {wording.counted(len(alike), 'file')} at another level of the folder: "
            f"{names}. The pattern {pattern!r} takes every level."
        )
    return taken


def _one_of_each_subfolder(place: Path, paths: list[Path]) -> list[Path]:
    """Refuse subfolders whose files are of several sorts, such as counts and fibre lengths."""

    def sort_of(path: Path) -> str:
        name = path.name.replace(path.relative_to(place).parts[0], "0")
        stem = name.removesuffix(_extension(path))
        return re.sub(r"\d+", "*", glob.escape(stem)) + _extension(path)

    sorts = Counter(map(sort_of, paths))
    is_one_each = len({path.parent for path in paths}) == len(paths)
    if len(sorts) > 1 and not (is_one_each and len(set(map(_extension, paths))) == 1):
        patterns = [repr(str(place / "**" / sort)) for sort, _ in sorts.most_common(3)]
        raise ValueError(
            f"The subfolders of {place} have files of several sorts. Give the pattern of those "
            f"that are the networks, such as {' or '.join(patterns)}."
        )
    return paths


def _of_one_kind(place: Path, paths: list[Path]) -> list[Path]:
    kinds = Counter(_extension(path).lower() for path in paths)
    if len(kinds) > 1:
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


def names_of(paths: list[Path], is_nested: bool) -> list[str]:
    """Name the networks. Folders tell files of one name apart, and may hold the subject's name.

    `is_nested` says that the files were found below a folder, whose subfolders are then names too.
    """
    names = [path.name.removesuffix(_extension(path)) for path in paths]
    repeats_a_folder = (name.startswith(x.parts[:-1]) for name, x in zip(names, paths, strict=True))
    if len(set(names)) < len(names) or (is_nested and not all(repeats_a_folder)):
        folders = [path.absolute().parent for path in paths]
        common = os.path.commonpath(folders)
        below = (folder.relative_to(common).parts for folder in folders)
        names = ["_".join([*parts, name]) for parts, name in zip(below, names, strict=True)]
    for name, count in Counter(names).items():
        if count > 1:
            twins = [str(path) for path, its in zip(paths, names, strict=True) if its == name]
            raise ValueError(f"{wording.listed(twins)} would have the same name, {name!r}.")
    return names
