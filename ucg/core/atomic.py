"""Write files whole or not at all."""

import bz2
import contextlib
import gzip
import io
import lzma
import os
import shutil
import uuid
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from ucg.core.messages import without_traceback

_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path, with the same suffix, that replaces `path` if the block completes."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        problem = f"Cannot write {os.fspath(path)!r}: its folder does not exist."
        raise without_traceback(FileNotFoundError(problem))
    if target.is_dir():
        problem = f"Cannot write {os.fspath(path)!r}: it is a folder."
        raise without_traceback(IsADirectoryError(problem))
    is_device = target.exists() and not target.is_file()  # or a pipe; neither may be replaced
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}{''.join(target.suffixes[-2:])}")
    try:
        if is_device:
            yield target
            return
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        named = {os.fspath(name) for name in (error.filename, error.filename2) if name}
        if not error.errno or (named and named.isdisjoint(map(str, (temporary, target)))):
            raise  # it is about something else, such as a download or a file to copy
        raise _write_error(error.errno, path, target.is_file()) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _write_error(number: int, path: str | os.PathLike[str], has_earlier: bool) -> OSError:
    kept = " The earlier file is unchanged." if has_earlier else ""
    kind = type(OSError(number, ""))  # such as PermissionError
    error = kind(f"Cannot write {os.fspath(path)!r}: {os.strerror(number)}.{kept}")
    error.errno = number
    return without_traceback(error)


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


@contextlib.contextmanager
def text_output(path: str | os.PathLike[str]) -> Iterator[IO[str]]:
    """UTF-8 text, compressed as the suffix says, that appears only when it is complete."""
    suffix = Path(path).suffix.lower()
    with replacing(path) as temporary, contextlib.ExitStack() as stack:
        if suffix == ".zip":
            archive = stack.enter_context(zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED))
            binary = archive.open(Path(path).stem, "w", force_zip64=True)
        else:
            binary = _OPENERS.get(suffix, open)(temporary, "wb")
        yield stack.enter_context(io.TextIOWrapper(binary, "utf-8", newline=""))
