"""A mark between thousands is never read as a decimal one in silence."""

import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucg

pytestmark = pytest.mark.filterwarnings("error")
SETTLED = {
    "1,200 950": [1200, 950],
    "1.250 950": [1250, 950],
    "1,234 85.5 7": [1234, 85.5, 7],
    "1.234 85,5 7": [1234, 85.5, 7],
    "1,234 0,5 950": [1.234, 0.5, 950],
    "1.250 0.125 950": [1.25, 0.125, 950],
    "1,250 2500": [1.25, 2500],
    "1.250 2.500": [1.25, 2.5],
    "1.125 2": [1.125, 2],
    "1.2e3 950": [1200, 950],
}


def table(cells, delimiter="\t", quote=""):
    rows = (f"{n}{delimiter}{n + 1}{delimiter}{quote}{x}{quote}" for n, x in enumerate(cells))
    return "\n".join([delimiter.join(["from", "to", "value"]), *rows])


@pytest.mark.parametrize("form", [("\t",), (";",), (" ",), (",", '"')])
@pytest.mark.parametrize("cells", SETTLED)
def test_the_other_cells_settle_it(read, cells, form):
    text, right = table(cells.split(), *form), pytest.approx(SETTLED[cells])
    assert read(text, length="value").to_pandas().length.tolist() == right
    assert (1 / read(text, strength="value").to_pandas().length).tolist() == right
    scaled = read(text, probability="value", scale=5000).to_pandas().probability
    assert (5000 * scaled).tolist() == right


@pytest.mark.parametrize("cells", ["1,234 950", "1,234 2.345"])
def test_what_they_leave_open_is_refused(read, cells):
    with pytest.raises(ValueError, match="line [23]: .* may be .* or .*thousands"):
        read(table(cells.split()), length="value")


@pytest.mark.parametrize("cells", ["1.234 950", "1,234 7", "1,200 3,400"])
def test_a_likely_decimal_is_not_taken_in_silence(read, cells):
    with pytest.warns(UserWarning, match="line 2: 1.2.. in column 'value' may be 1.2.* or 12"):
        assert read(table(cells.split()), length="value").to_pandas().length[0] < 2


def test_probabilities_with_three_places_are_no_thousands(read):
    graph = read(table(["1,000", "0", "1"], ";"), probability="value")
    assert graph.to_pandas().probability.tolist() == [1, 0, 1]


@given(st.lists(st.integers(1, 999_999), max_size=30), st.sampled_from(",."))
def test_counts_far_down_a_long_table(tmp_path_factory, counts, mark):
    counts = [950] * 9000 + [1200, *counts]
    path = tmp_path_factory.getbasetemp() / "counts.tsv"
    path.write_text(table(f"{count:,}".replace(",", mark) for count in counts))
    assert ucg.read(path, length="value").to_pandas().length.tolist() == counts


def test_in_a_matrix_a_frame_and_json(read):
    matrix = ',a,b,c\na,0,"1,200",950\nb,"1,200",0,0\nc,950,0,0'
    frame = pd.DataFrame({"from": [0, 1], "to": [1, 2], "weight": ["1,200", "950"]})
    links = [{"source": n, "target": n + 1, "weight": x} for n, x in enumerate(frame.weight)]
    listed = json.dumps({"nodes": [{"id": n} for n in range(3)], "links": links})
    graphs = [read(text, length="weight") for text in (matrix, listed)]
    for graph in [*graphs, ucg.Graph.from_pandas(frame, length="weight")]:
        assert graph.to_pandas().length.tolist() == [1200, 950]


def test_numbers_that_are_stored_as_such_have_decimal_points(read, tmp_path):
    frame = pd.DataFrame({"from": [0, 1], "to": [1, 2], "weight": [1.234, 950]})
    frame.to_excel(tmp_path / "book.xlsx", index=False)
    market = "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.234\n2 3 950"
    pajek = "*Vertices 3\n*Edges\n1 2 1.234\n2 3 950"
    graphs = [read(market, length="weight"), read(pajek, length="weight")]
    graphs.append(ucg.read(tmp_path / "book.xlsx", length="weight"))
    graphs.append(ucg.Graph.from_pandas(frame.astype({"weight": object}), length="weight"))
    assert [graph.to_pandas().length.tolist() for graph in graphs] == [[1.234, 950]] * 4
