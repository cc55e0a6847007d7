import contextlib

import networkx as nx
import openpyxl
import pytest
from examples import from_edges, path
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ucg

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
AWKWARD = [
    "",
    " ",
    "7",
    "007",
    "NA",
    "#a",
    "=1+1",
    "'=a",
    "-3",
    "a,b",
    '"',
    "\r\n",
    "source",
    "n0",
    "_x000D_",
    "pp",
]
LABELS = st.sampled_from(AWKWARD) | st.text(max_size=6) | st.integers()
SUFFIXES = ["csv", "tsv", "csv.gz", "tsv.zip", "xlsx", "graphml", "graphml.xz"]


@st.composite
def labelled_graphs(draw):
    kind = draw(st.sampled_from([LABELS, st.integers(), st.integers().map(str)]))
    labels = draw(st.lists(kind, min_size=2, max_size=6, unique=True))
    chances = [draw(st.floats(0, 1)) for _ in labels[1:]]
    return ucg.Graph(labels[:-1], labels[1:], chances, directed=draw(st.booleans()))


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(graph=labelled_graphs())
@example(graph=ucg.Graph([100000], [2], 0.1))
@example(graph=ucg.Graph(AWKWARD[:-1], AWKWARD[1:], 0.1))
def test_what_is_written_reads_back(tmp_path, suffix, graph):
    ucg.write(graph, file := tmp_path / f"graph.{suffix}")
    assert ucg.read(file, directed=None if "graphml" in suffix else graph.directed) == graph


def test_the_long_route_keeps_every_bit(tmp_path):
    graph = path(40_000).with_probability("uniform", seed=0)
    ucg.write(graph, tmp_path / "long.csv")
    assert ucg.read(tmp_path / "long.csv") == graph


SAMPLES = {
    "edges.net": b'*Vertices 3\n1 "a b"\n2 "c"\n*Arcs\n1 2 0.5\n*Edgeslist\n2 3\n*Matrix\n0 1 0\n',
    "edges.gml": b'graph [ node [ id 1 label "a" ] node [id 2]\nedge [ source 1 target 2 p 0.5]]',
    "edges.mtx": b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 2 0.25\n",
    "edges.metis": b"3 2 1\n2 1\n1 1 3 1\n2 1\n",
    "edges.sif": b"a\tpp\tb\tc\nd\n",
    "edges.txt": b"3\n0 1 0.5\n1 2 0.25\n",
    "edges.dat": b'sep=;\n# note\n;From;To;Score\n0;"a;";b;0,5\n1;b;c;85%\n',
}
EDITS = st.tuples(
    st.floats(0, 1),
    st.integers(0, 9),
    st.binary(max_size=3) | st.sampled_from(list(map(str.encode, '"\n\t ,;#*-9[]<'))),
)


@pytest.mark.parametrize("name", [*SAMPLES, *(f"graph.{suffix}" for suffix in SUFFIXES)])
@settings(max_examples=2 * settings().max_examples)
@given(edits=st.lists(EDITS, max_size=3), kept=st.just(1.0) | st.floats(0, 1))
def test_a_damaged_file_gives_a_graph_or_a_value_error(tmp_path, name, edits, kept):
    if name not in SAMPLES:
        ucg.write(from_edges([("a", 1, 0.5), (1, "c d", 0.25)]), tmp_path / name)
    content = bytearray(SAMPLES.get(name) or (tmp_path / name).read_bytes())
    for where, length, inserted in edits:
        start = int(where * len(content))
        content[start : start + length] = inserted
    (tmp_path / name).write_bytes(content[: int(kept * len(content))])
    with contextlib.suppress(ValueError):
        assert ucg.read(tmp_path / name).to_pandas().probability.between(0, 1).all()


def test_graphml_carries_scores_that_networkx_reads(tmp_path):
    graph = ucg.Graph(["<a>", "b"], ["b", "c"], [0.5, 0.8], nodes=["z", "c", "b", "<a>"])
    scores = {"score": ucg.edge_betweenness(graph), "near": ucg.harmonic(graph)}
    ucg.write(graph, file := tmp_path / "graph.graphml", scores=scores)
    network = nx.read_graphml(file)
    network = nx.relabel_nodes(network, dict(network.nodes(data="name")))
    assert dict(network.nodes(data="near")) == scores["near"].to_dict()
    assert network["b"]["c"]["score"] == scores["score"]["b", "c"]
    assert ucg.read(file) == graph


def test_graphml_ids_are_tokens_as_its_schema_demands(tmp_path):
    graph = ucg.Graph(["New York", "a/b", "n0"], ["Zürich", "", "TP53"])
    ucg.write(graph, file := tmp_path / "graph.graphml")
    assert list(nx.read_graphml(file)) == ["n_0", "Zürich", "n_2", "n_3", "n0", "TP53"]
    assert ucg.read(file) == graph


def test_a_spreadsheet_finds_no_formula(tmp_path):
    graph = ucg.Graph(["=1+1"], ["@SUM(A1)"])
    for name in ("graph.csv", "graph.xlsx"):
        ucg.write(graph, tmp_path / name)
    assert (tmp_path / "graph.csv").read_text().splitlines()[1] == '"\'=1+1","\'@SUM(A1)",1.0'
    cell = openpyxl.load_workbook(tmp_path / "graph.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_table_warns_of_what_it_cannot_hold(tmp_path):
    with pytest.warns(UserWarning, match="1 isolated"):
        ucg.write(ucg.Graph([0], [1], nodes=range(3)), tmp_path / "graph.csv")
    with pytest.warns(UserWarning, match="direction"):
        ucg.write(ucg.Graph([0], [1], directed=True), tmp_path / "graph.csv")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (file := tmp_path / "graph.csv").write_text("old")
    for graph, scores in [(ucg.Graph(["a"], ["\ud800"]), None), (path(1), ucg.degree(path(1)))]:
        with pytest.raises(ValueError):
            ucg.write(graph, file, scores=scores)
    with pytest.raises(ValueError, match="use .csv"):
        ucg.write(path(1), tmp_path / "graph.gml")
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [
        ("graph.csv", "old")
    ]


def test_graphml_has_the_label_that_gephi_shows(tmp_path):
    graph, path = ucg.Graph(["New York"], ["São Paulo"]), tmp_path / "cities.graphml"
    ucg.write(graph, path)
    assert [label for _, label in nx.read_graphml(path).nodes(data="label")] == list(graph.nodes)
    ucg.write(graph, path, scores={"label": ucg.degree(graph)})
    assert [label for _, label in nx.read_graphml(path).nodes(data="label")] == [1, 1]
    assert ucg.read(path) == graph
