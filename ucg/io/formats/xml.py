"""What the XML formats share. They are streamed, so that order and line numbers survive."""

import io
import re
from typing import Any, ClassVar, NoReturn
from xml.parsers import expat

from ucg.core.messages import Message, Option
from ucg.io.formats.listing import Listing
from ucg.io.text import BYTES_PER_BYTE, Head, Source, at_line

Attributes = dict[str, str]
DEEPEST = 256
_PROLOGUE = r"(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>|\s)*+"


def root_of(head: Head) -> str:
    """The name of the first element, in lower case; empty if this is no XML."""
    found = re.match(rf"{_PROLOGUE}<(?:\w+:)?(\w+)[\s>/]", head.text, re.DOTALL)
    return found[1].lower() if found else ""


def is_true(text: str) -> bool:
    return text.strip().lower() in ("true", "1")


class Document:
    """`open` holds the elements around the one that starts or ends, without their prefixes."""

    needed: ClassVar[dict[str, tuple[str, ...]]] = {}  # attributes, by element

    def __init__(self) -> None:
        self.listing = Listing()
        self.is_directed = False
        self.graphs = 0
        self.open: list[tuple[str, Attributes]] = []
        self.text: list[str] = []
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.CharacterDataHandler = self.text.append
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity

    def start(self, tag: str, attributes: Attributes) -> None:
        raise NotImplementedError

    def end(self, tag: str, attributes: Attributes) -> None:
        pass

    @property
    def parent(self) -> tuple[str, Attributes]:
        return self.open[-1] if self.open else ("", {})

    def add_edge(self, attributes: Attributes, is_arc: bool) -> None:
        line = self._parser.CurrentLineNumber
        self.listing.add_edge(attributes["source"], attributes["target"], line, is_arc)

    def refuse(self, problem: str) -> NoReturn:
        raise at_line(self._parser.CurrentLineNumber, problem)

    def _refuse_entity(self, *_: Any) -> None:
        self.refuse("the file uses XML entities of its own, which are never expanded.")

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if len(self.open) >= DEEPEST:
            self.refuse(f"the XML is nested too deeply; the limit is {DEEPEST} levels.")
        for name in self.needed.get(tag, ()):
            if name not in attributes:
                self.refuse(f"<{tag}> has no {name}.")
        self.start(tag, attributes)
        self.open.append((tag, attributes))
        self.text.clear()

    def _end(self, _: str) -> None:
        self.end(*self.open.pop())
        self.text.clear()

    def parse(self, source: Source) -> None:
        source.unpacked_size(BYTES_PER_BYTE)
        declared = re.match(rb"<\?xml[^>]*encoding=.((?i:iso-8859|windows)-\d+)", source.head)
        encoding = declared[1].decode() if declared and source.is_guess else source.encoding
        try:
            with source.binary() as file, io.TextIOWrapper(file, encoding, newline="") as text:
                block = text.read(2**22).lstrip("\ufeff \t\r\n")
                while block:
                    self._parser.Parse(block.rstrip("\x1a"))
                    block = text.read(2**22)
                self._parser.Parse("", True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise at_line(error.lineno, f"the XML is broken or cut short ({cause}).") from None
        except LookupError:
            raise ValueError(
                Message(f"its encoding {encoding!r} is unknown; pass ", Option("encoding"), ".")
            ) from None
        if self.graphs != 1:
            raise ValueError(f"the file must hold one <graph>, not {self.graphs}.")
