"""What other programs export: their own writers' files, saved in the ways that people do."""

import gzip
import json
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from test_cases import FOLDER
from test_read import rows_of, zipped

import ucg

LABELS = ["TP53", "Zürich", "007", "alone"]
MATRIX = np.array([[0, 0.85, 1e-5, 0], [0.85, 0, 0.5, 0], [1e-5, 0.5, 0, 0], [0, 0, 0, 0]])


def network_of(directed):
    arcs = np.where([[1, 1, 0, 1], [0, 1, 1, 1], [1, 1, 1, 1], [1] * 4], MATRIX, 0)
    kind = nx.DiGraph if directed else nx.Graph
    return nx.from_numpy_array(arcs if directed else MATRIX, create_using=kind, nodelist=LABELS)


def same(graph, network):
    def arcs(one):
        return {(u, v, p) for u, v, p in one.to_directed().edges(data=name(one))}

    def name(one):
        return "weight" if one is network else "probability"

    return graph.directed == network.is_directed() and arcs(graph.to_networkx()) == arcs(network)


def as_json(convert, **options):
    return lambda network: json.dumps(convert(network, **options), ensure_ascii=False)


def as_table(**options):
    return lambda network: nx.to_pandas_adjacency(network).to_csv(**options)


TEXTS = {
    "gexf": lambda network: "\n".join(nx.generate_gexf(network)),
    "gexf 1.1": lambda network: "\n".join(nx.generate_gexf(network, version="1.1draft")),
    "links": as_json(nx.node_link_data, edges="links"),
    "edges": as_json(nx.node_link_data, edges="edges"),
    "adjacency": as_json(nx.adjacency_data),
    "cyjs": as_json(nx.cytoscape_data),
    "matrix": as_table(),
    "matrix, German": as_table(sep=";", decimal=",", index_label="Gen"),
    "matrix, R": as_table(sep=" ", index_label=False, quoting=2),
    "matrix, no side": as_table(sep="\t", index=False),
    "matrix, titled": lambda network: "Table S2. Scores, by pair\n\n" + as_table()(network),
}
SAVED = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "packed": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", TEXTS)
def test_networks_with_their_direction_and_lone_nodes(read, kind, directed):
    network = network_of(directed)
    for save in SAVED.values():
        graph = read(save(TEXTS[kind](network)), "unnamed")
        assert list(graph.nodes) == LABELS
        assert same(graph, network)


@pytest.mark.parametrize("delimiter", " ,\t")
def test_edge_lists_of_dicts(read, delimiter):
    network = network_of(False)
    nx.set_edge_attributes(network, "a, {b}", "note")
    network.edges["TP53", "007"]["weight"] = np.float64(0.25)
    for save in SAVED.values():
        assert same(read(save("\n".join(nx.generate_edgelist(network, delimiter)))), network)


@pytest.mark.parametrize("directed", [False, True])
def test_matrices_of_numpy_scipy_and_excel(tmp_path, directed):
    network = network_of(directed)
    table = nx.to_pandas_adjacency(network)
    with pd.ExcelWriter(tmp_path / "m.xlsx") as book:
        pd.DataFrame({"about": ["this", "file"], "page": [1, 2]}).to_excel(book, sheet_name="Notes")
        table.to_excel(book, sheet_name="Scores", startrow=2, startcol=1)
    np.savetxt(tmp_path / "named.txt", table, header=" ".join(LABELS), encoding="utf-8")
    assert all(same(ucg.read(tmp_path / name), network) for name in ("m.xlsx", "named.txt"))
    np.savetxt(tmp_path / "m.txt", table)
    scipy.io.mmwrite(tmp_path / "m.mtx", table.to_numpy())
    scipy.io.mmwrite(tmp_path / "general.mtx", table.to_numpy(), symmetry="general")
    for name, first in [("m.txt", 0), ("m.mtx", 1), ("general.mtx", 1)]:
        assert same(ucg.read(tmp_path / name), nx.convert_node_labels_to_integers(network, first))


@pytest.mark.parametrize("unit", [1, 100])
def test_the_first_row_of_a_symmetric_matrix_is_no_header(read, unit):
    values = np.add.outer(np.arange(6), np.arange(6)) * (1 - np.eye(6)) * unit / 10
    text = pd.DataFrame(values).to_csv(header=False, index=False, float_format="%g")
    assert np.allclose(read(text, scale=unit).to_scipy().toarray(), values / unit)


def test_a_matrix_wider_than_the_sample(read):
    values = np.random.default_rng(0).random((230, 230)).round(2) ** 9 // 0.01 / 100
    np.fill_diagonal(values, 0)
    for options in ({}, {"header": False, "index": False}):
        text = pd.DataFrame(values).to_csv(**options)
        assert np.array_equal(read(text).to_scipy().toarray(), values)
        with pytest.raises(ValueError, match="must be square, but has 229 rows"):
            read(text[: text.rindex("\n", 0, -1)])


def test_entries_of_a_matrix_as_lengths_or_percentages(read):
    text = ",a,b\nb,40,0\na,0,40\n"
    assert rows_of(read(text, length="weight")) == [("a", "b", 1, 40)]
    assert rows_of(read(text, scale=100)) == [("a", "b", 0.4)]


def test_parquet(tmp_path, monkeypatch):
    table = pd.DataFrame({"from": ["007", "NA"], "to": ["NA", "x"], "p": [0.1 + 0.2, 1]})
    table.to_parquet(file := tmp_path / "unnamed")
    assert ucg.read(file) == ucg.Graph(*table.T.to_numpy())
    (cut := tmp_path / "cut").write_bytes(file.read_bytes()[:-20])
    with pytest.raises(ValueError, match="damaged or cut short"):
        ucg.read(cut)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match="Parquet.*extra named 'parquet'"):
        ucg.read(file)


GEXF = """<gexf><graph><attributes class="edge">
<attribute id="0" title="%s" type="%s"/></attributes>
<nodes><node id="0" label="a"/><node id="1" label="%s"/></nodes><edges>
<edge source="0" target="1" weight="1"><attvalues><attvalue for="0" value="%s"/></attvalues></edge>
</edges></graph></gexf>"""
MITAB = "\t".join(["%s", "%s", *"-" * 7, "taxid:9606", "taxid:9606", *"---", "%s"]) + "\n"


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (GEXF % ("posterior", "double", "b", 0.5), [("a", "b", 0.5)]),
        (GEXF % ("checked", "boolean", "b", 0), [("a", "b", 1)]),
        ('[{"from": "a", "to": "b", "score": 0.5}]', [("a", "b", 0.5)]),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}',
            [("b", "a", 1)],
        ),
        (MITAB % ("x:a", "x:b", "author score:9|intact-miscore:0.4"), [("x:a", "x:b", 0.4)]),
        (MITAB % ("x:a", "x:b", "-"), [("x:a", "x:b", 1)]),
        ("name;interaction;w\nA (x) y (pp) B;pp;0,5", [("A (x) y", "B", 0.5)]),
        ("Study,Kinase,Substrate,Score\ns1,A,X,0.5", [("A", "X", 0.5)]),
        ("Drug,Gene,Score,Lab\nd,g,0.5,Smith", [("d", "g", 0.5)]),
        ("TF,TF id,Gene,Gene id,Score\nA,1,X,7,0.5", [("A", "X", 0.5)]),
        ("rel_id,alpha,beta,p\n77,1,2,1\n78,2,3,0.5", [(1, 2, 1), (2, 3, 0.5)]),
        ("i;j;note\n0;1;hm\n0;2;ok\n1;2;ok", [(0, 1, 1), (0, 2, 1), (1, 2, 1)]),
        ("node1,node2,start,end,p\na,b,1,2,0.5", [("a", "b", 0.5)]),
        ("from,to,distance,sim\na,b,0.3,0.4", [("a", "b", 0.4)]),
        ("KINASE,SUBSTRATE\nATM,TP53\nTP53,RB1", [("ATM", "TP53", 1), ("TP53", "RB1", 1)]),
        ("u,v\nab,bc\nbc,cd", [("ab", "bc", 1), ("bc", "cd", 1)]),
        ("node1,node2\nnode3,node4", [("node1", "node2", 1), ("node3", "node4", 1)]),
        (
            "Atm,Myc\nTrp53,Kras\nRb1,Mdm2",
            [("Atm", "Myc", 1), ("Trp53", "Kras", 1), ("Rb1", "Mdm2", 1)],
        ),
        ("0 1 0.5\n1 2 0.5\n2 0 1", [(0, 1, 0.5), (1, 2, 0.5), (2, 0, 1)]),
        ("0 1 0\n1 0 1\n0 1 0", [(0, 1, 1), (1, 2, 1)]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_evidence(read, text, rows):
    assert rows_of(read(text)) == rows


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (GEXF % ("w", "double", "a", 1), "labelled by their ids"),
        (MITAB % ("x:a", "x:b", "-") + MITAB % ("x:a", "-", "-"), "Left out 1 rows"),
        ('"from","to"\n"a","#N/A"', "may be a failed lookup"),
    ],
    ids=["names", "one molecule", "lookup"],
)
def test_warnings(read, text, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(text).n_edges == 1


LONG = "".join(f"{n},{n + 1},1,0.5\n" for n in range(30_000))
ENTITY = '<!DOCTYPE g [<!ENTITY e "x">]>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"Source,Target,Weight,sim\n{LONG}0,9,0.3,0.5", "several.*1 only until line 30002"),
        (f"from,to,n,p\n{LONG}5,#REF!,1,0.5", "line 30002: a node is missing"),
        (f"from,to,n,p\n{LONG}NA,5,1,0.5", "line 30002: a node is missing"),
        ("Alpha,Beta\n" + "".join(f"G{n},H{n}\n" for n in range(300)) + "Beta,G1", "header=False"),
        ("Study,One,Other,Score\ns1,A,X,0.5\ns1,B,X,0.5", "source= and target="),
        (",x,y\na,0.1,0.5\nb,0.4,0.2", "same labels along both sides"),
        (",a,b,c\na,0,NA,1\nb,1,0,1\nc,1,1,0", "line 2: an entry of the matrix is missing"),
        (",a,b,c\na,0,1,1\nb,1,0,high\nc,1,1,0", "line 3: the matrix holds 'high'"),
        ("Source,Target,Type\na,b,Directed\nb,c,Directed\nc,d,Direct", "line 4: the type is"),
        ("a pp b 900\nb pp c 400", "source=0, target=2"),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0 1", "needs 3 rows and has 2"),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n1\n1", "4 entries are declared but 3"),
        ("nodedef>name VARCHAR\na\nedgedef>node1,node2\na,a", "GDF; export"),
        ("a b c d\nb c\nc d\nd", "adjacency list.*export"),
        ("#x.py\n# GMT Tue Dec 22 10:00:00 2026\n# \n0 1\n1 2\n2", "adjacency list"),
        ("digraph G {\na -> b\n}", "DOT; export"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls.*save it as"),
        ('[{"CXVersion": "2.0"}, {"nodes": []}]', "CX format; export"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "not among the nodes"),
        ('{"nodes": [{"id": 1}], "links": [', "line 1: the JSON is broken"),
        (f'{ENTITY}<gexf><graph><nodes><node id="&e;"/></nodes></graph></gexf>', "entities"),
        (f'{ENTITY}<graph><node id="&e;"/></graph>', "entities"),
        *(
            (f"<{root}>" + "<a>" * 10**5, "nested too deeply")
            for root in ("gexf", "graph", "graphml")
        ),
        ('{"elements":' + "[" * 10**6, "nested too deeply"),
        ("[" * 10**6, "nested too deeply"),
        ("graph [\n" + "a [\n" * 10**4, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_cytoscape_session_is_refused_by_name(read):
    with pytest.raises(ValueError, match="Cytoscape session.*export the network as GraphML"):
        read(zipped("a,b"), "work.cys")


@pytest.mark.parametrize(
    "name", ["networkx.gexf", "cytoscape.xgmml", "cytoscape.cyjs", "node-link.json", "yed.graphml"]
)
def test_a_file_that_is_cut_short_is_refused(read, name):
    content = (FOLDER / name).read_bytes().rstrip()
    for size in range(len(content) // 8, len(content) - 1, 37):
        with pytest.raises(ValueError):
            read(content[:size], name)
