"""Small files that unpack to a great deal of nothing."""

import gzip
import io
import zipfile

import openpyxl
import pytest

import ucg
from ucg.io.formats import workbook


def book_with(rows="", far_column=None):
    book = openpyxl.Workbook()
    for number, row in enumerate([["from", "to", "p"], ["a", "b", 0.5], ["b", "c", 0.25]], 1):
        book.active.append(row)
        if far_column:
            book.active.cell(number, far_column).number_format = "0.00"
    book.save(plain := io.BytesIO())
    changed = io.BytesIO()
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).decode().replace("</sheetData>", f"{rows}</sheetData>")
            )
    return changed.getvalue()


def test_a_formatted_cell_in_a_far_column_costs_nothing(read, monkeypatch):
    seen, text_of = [], workbook._text
    monkeypatch.setattr(workbook, "_text", lambda *cell: seen.append(cell) or text_of(*cell))
    assert read(book_with(far_column=16_000), "a.xlsx") == read(book_with(), "b.xlsx")
    assert len(seen) == 2 * 9


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (lambda: f"<row>{'<c/>' * 5000}</row>" * 1000, "empty cells, beyond the limit of 1,048"),
        (lambda: "<a>" * 10**6 + "</a>" * 10**6, "nested too deeply; the limit is 256"),
    ],
)
def test_a_hollow_workbook_is_refused_unread(read, monkeypatch, rows, words):
    content = book_with(rows())
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(ValueError, match=words):
        read(content, "hollow.xlsx")


def test_a_workbook_that_only_compresses_well_is_read(read):
    row = "<row><c><v>1</v></c><c><v>2</v></c><c><v>0.5</v></c><c/><c/></row>"
    assert read(book_with(row * 25_000), "a.xlsx").n_edges == 3


@pytest.mark.parametrize(
    ("n_rows", "line"), [(0, b"\n"), (0, b"#\n"), (300, b"\r\n"), (300, b" \n"), (300, b",,\n")]
)
def test_an_archive_of_blank_lines_is_refused(read, n_rows, line):
    content = gzip.compress(b"a,b,0.5\n" * n_rows) + gzip.compress(line * 2**22) * 8
    with pytest.raises(ValueError, match="blank lines or comments, beyond the limit of 2,097"):
        read(content, "blank.gz")


def test_an_archive_of_repeated_rows_is_read(read):
    assert read(gzip.compress(b"1,2,0.5\n" * 2**22), "rows.gz") == ucg.Graph([1], [2], 0.5)
