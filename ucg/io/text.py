"""From a file to text: archives, encodings and the limits on size."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from ucg.core import machine
from ucg.core.messages import Message

BLANKS = " \t\r\n\xa0"
LONGEST_LINE = 2**20
HEAD_BYTES = 2**16
CHUNK_CHARACTERS = 2**23
_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\x00": lzma.open}
_COMPRESSIONS |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 10)}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SPREADSHEET_ERRORS = frozenset(
    {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!", "#SPILL!", "#ERROR!"}
    | {"#NV", "#BEZUG!", "#WERT!", "#N/D", "#N/B", "#VALEUR!", "#NOM?", "#¡REF!", "#¡VALOR!"}
)
_ERROR_CELL = re.compile(rf"({'|'.join(map(re.escape, SPREADSHEET_ERRORS))})(?![^\s,;|])")
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
ARCHIVE_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, OSError)
# A graph takes about this much memory for each byte of its file, while it is being read.
BYTES_PER_BYTE = 3
# Edge lists compress far less than this; an archive that does is measured before it is parsed.
_ORDINARY_RATIO = 30
_MOST_BLANKS = 2**21  # lines in such an archive; a spreadsheet saves up to half as many


class NoRowsError(ValueError):
    """A table lists no edge. That is a mistake, unless it is one network among several."""


def at_line(number: int, problem: str) -> ValueError:
    return ValueError(Message(f"line {number}: ", problem))


def is_comment(line: str) -> bool:
    start = line.lstrip(BLANKS)
    return start.startswith(("#", "%")) and not _ERROR_CELL.match(start)


class Head(NamedTuple):
    """The beginning of a file, by which its format is known."""

    source: "Source"
    text: str
    start: str  # in lower case
    lines: list[str]  # that are neither blank nor comments


class Source:
    """A file that can be opened again and again, unpacked."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        self.name = path.name
        self._member = ""
        self.is_workbook = False
        with path.open("rb") as file:
            magic = file.read(8)
        self._open = next(
            (o for start, o in _COMPRESSIONS.items() if magic.startswith(start)), open
        )
        if magic.startswith(b"PK\x03\x04"):
            self._choose_member()
        elif path.suffix.lower() in ARCHIVE_SUFFIXES:
            self.name = path.stem
            if self._open is open and (len(magic) < 8 or magic.startswith(b"PK")):
                raise ValueError("the archive is damaged or truncated.")
        self.suffix = PurePosixPath(self.name).suffix.lower()
        with self.binary() as file:
            self.head = file.read(HEAD_BYTES)
        self.is_guess = encoding is None and not self.head.startswith(tuple(_BYTE_ORDER_MARKS))
        self.encoding = encoding or _encoding_of(self.head)

    def _choose_member(self) -> None:
        with _noticing_damage(), zipfile.ZipFile(self.path) as archive:
            files = [info for info in archive.infolist() if not info.is_dir()]
        names = [info.filename for info in files]
        if self.path.suffix.lower() == ".cys" or any("CytoscapeSession" in x for x in names):
            raise ValueError(
                "this is a Cytoscape session (.cys); open it, and export the network as GraphML."
            )
        if self.path.suffix.lower() == ".gephi":
            raise ValueError("this is a Gephi project; open it, and export the graph as GEXF.")
        if "content.xml" in names and "mimetype" in names:
            raise ValueError("this is an OpenDocument file; save it as .xlsx or .csv.")
        machine.require_memory(
            BYTES_PER_BYTE * sum(info.file_size for info in files), "The unpacked archive"
        )
        if any(info.flag_bits & 1 for info in files):
            raise ValueError("the archive is encrypted; unpack it first.")
        self.is_workbook = "xl/workbook.xml" in names
        if self.is_workbook or (names and all(name.endswith(".npy") for name in names)):
            return
        names = [
            name for name in names if not re.search(r"(^|/)(\.|__MACOSX/|readme)", name.lower())
        ]
        if len(names) != 1:
            raise ValueError(
                f"the archive must hold one file, not {len(names)} {names[:10]}; unpack it."
            )
        self.name = self._member = names[0]

    @contextlib.contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        with contextlib.ExitStack() as stack:
            if self._member or self._open is not open:
                stack.enter_context(_noticing_damage())
            if self._member:
                archive = stack.enter_context(zipfile.ZipFile(self.path))
                yield stack.enter_context(archive.open(self._member))
            else:
                yield stack.enter_context(self._open(self.path, "rb"))

    def beginning(self) -> Head:
        text = self.head.decode(self.encoding, errors="replace").lstrip("\ufeff").lstrip()
        lines = [line for line in text.splitlines()[:2000] if line.strip() and not is_comment(line)]
        return Head(self, text, text[:2000].lower(), lines)

    def unpacked_size(self, bytes_per_byte: float) -> int:
        """The size of the content; refused as soon as reading it could not fit in memory."""
        size = self.path.stat().st_size
        if self._member or self._open is not open:
            size = 0
            limit = machine.available_bytes() / bytes_per_byte
            with self.binary() as file:
                while size <= limit and (block := file.read(2**24)):
                    size += len(block)
        machine.require_memory(bytes_per_byte * size, "Reading the unpacked content")
        return size

    def text(self, bytes_per_byte: float) -> str:
        """All of it, however long its lines."""
        self.unpacked_size(bytes_per_byte)
        with self.binary() as file, io.TextIOWrapper(file, self.encoding) as text:
            return text.read().lstrip("\ufeff").rstrip("\x1a")

    def chunks(self) -> Iterator[str]:
        """The text in runs of whole lines, with their line ends as they are."""
        with self.binary() as file, io.TextIOWrapper(file, self.encoding, newline="") as text:
            rest = ""
            size = HEAD_BYTES
            total = 0
            measured = False
            n_needless = 0
            while block := text.read(size):
                is_first = not total
                size = CHUNK_CHARACTERS
                total = total + len(block)
                block = block.lstrip("\ufeff") if is_first else rest + block
                _check_line_lengths(block)
                if not measured and total > 2**22 + _ORDINARY_RATIO * self.path.stat().st_size:
                    measured = bool(self.unpacked_size(BYTES_PER_BYTE))
                if measured and (n_needless := n_needless + _needless_lines(block)) > _MOST_BLANKS:
                    raise ValueError(
                        "the archive holds little but blank lines or comments, beyond the limit "
                        f"of {_MOST_BLANKS:,}."
                    )
                if total > 2**26:
                    machine.require_memory(total, "Reading on in this file")
                # A final \r may be half of a \r\n.
                end = max(block.rfind("\n"), block.rfind("\r", 0, -1)) + 1
                rest = block[end:]
                if end:
                    yield block[:end]
            if rest := rest.rstrip("\x1a"):  # the end-of-file mark of DOS
                yield rest

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered lines, without their ends."""
        each = (line for chunk in self.chunks() for line in io.StringIO(chunk, newline=""))
        return enumerate((line.rstrip("\r\n") for line in each), 1)

    def filled_lines(self) -> Iterator[tuple[int, str]]:
        return (pair for pair in self.lines() if pair[1].strip() and not is_comment(pair[1]))


@contextlib.contextmanager
def _noticing_damage() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise ValueError(f"the archive is damaged or truncated ({error}).") from None


def _encoding_of(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) <= len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _needless_lines(text: str) -> int:
    """Count the lines that hold no data, less a few for each line that does."""
    n_lines = max(text.count("\n"), text.count("\r"))
    n_rows = len(re.findall(r'[\r\n][ \t,;|"]*+[^\s#%,;|"]', text))
    return n_lines - 4 * n_rows


def _check_line_lengths(text: str) -> None:
    start = 0
    while len(text) - start > LONGEST_LINE:
        stop = start + LONGEST_LINE + 1
        start = max(text.rfind("\n", start, stop), text.rfind("\r", start, stop)) + 1
        if not start:
            raise ValueError("a line is longer than the limit of 1 MB.")
