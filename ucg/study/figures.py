"""A figure's files, fit for a journal, and the smaller image that a page holds."""

import io
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from ucg.core import atomic

_DPI_OF_FILES = 300
_DPI_OF_DRAFTS = 50


def save(figure: Figure, path_of: Callable[[str], Path], is_draft: bool) -> bytes:
    """Write a PNG and, unless it is a draft, a PDF. Return the PNG for a page."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=_DPI_OF_DRAFTS if is_draft else _DPI_OF_FILES)
    atomic.write_bytes(path_of("png"), drawn.getvalue())
    if is_draft:
        return drawn.getvalue()
    figure.set_layout_engine("none")  # laying it out again would take as long as drawing it
    pdf = io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    atomic.write_bytes(path_of("pdf"), pdf.getvalue())
    return for_a_page(Image.open(drawn))


def for_a_page(image: Image.Image) -> bytes:
    """Halve the resolution, and keep 256 colours, chosen so that rare ones stay true too."""
    halved = image.convert("RGB").reduce(2)
    png = io.BytesIO()
    halved.quantize(256, Image.Quantize.MAXCOVERAGE).save(png, "png")
    return png.getvalue()
