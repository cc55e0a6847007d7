"""Tables of names and lists of genes, as people save them."""

import gzip
import warnings

import pandas as pd
import pytest

import ucg
from ucg import datasets, opening
from ucg.io.building import Reading
from ucg.io.node_lists import chosen

LINKS = "protein1 protein2 combined_score\n9.a 9.b 900\n9.b 9.c 400\n9.c 9.d 150\n"
NAMES = {"9.a": "thrL", "9.b": "thrA", "9.c": "dnaK", "9.d": "recA"}
GENES = Reading(ucg.Graph(["TP53", "EGFR", "MYC", "ID1"], ["EGFR", "MYC", "a, b", "Myc"]))


def lines(form):
    return "".join(form.format(*pair) + "\n" for pair in NAMES.items())


@pytest.mark.parametrize(
    "text",
    [
        "#string_protein_id\tpreferred_name\tprotein_size\tannotation\n"
        + lines('{}\t{}\t21\t"odd; quote, here'),
        lines("{},{}"),
        lines("{} {}"),
        "\ufeffName;ID\r\n" + lines("{1};{0}\r"),
        '"","stringId","description","Gene.symbol"\n' + lines('"1","{}","x, y","{}"'),
    ],
)
def test_tables_of_names(read, tmp_path, text):
    (tmp_path / "names.txt.gz").write_bytes(gzip.compress(text.encode()))
    assert read(LINKS, names=tmp_path / "names.txt.gz") == read(LINKS).relabel(NAMES)


def test_names_from_pandas_and_workbooks(read, tmp_path):
    series = pd.Series(NAMES, name="preferred_name").rename_axis("id")
    series.to_excel(tmp_path / "names.xlsx")
    for names in (NAMES, series, series.to_frame(), series.reset_index(), tmp_path / "names.xlsx"):
        assert read(LINKS, names=names).nodes.tolist() == list(NAMES.values())


def test_shared_names_stay_apart_and_the_unnamed_are_counted(read):
    with pytest.warns(UserWarning, match="1 of the 4 ids have no name"):
        graph = read(LINKS, names={"9.a": "x", "9.b": "x", "9.c": "9.d", "9.d": None, "9.e": "y"})
    assert graph.nodes.tolist() == ["x (9.a)", "x (9.b)", "9.d (9.c)", "9.d"]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("9.a\tx\n9.a\ty\n", "gives '9.a' two names"),
        (lines("{}\t{}\t7"), "which column"),
        (lines("{}"), "needs a column of ids and a column of names"),
    ],
)
def test_names_are_never_guessed(read, tmp_path, text, problem):
    (tmp_path / "names.tsv").write_text(text)
    with pytest.raises(ValueError, match=problem):
        read(LINKS, names=tmp_path / "names.tsv")


def test_the_names_of_e_coli(data):
    links = data / "511145.protein.physical.links.v12.0.txt.gz"
    plain, named = ucg.read(links), ucg.read(links, names=data / "511145.protein.info.v12.0.txt")
    assert named.nodes[plain.nodes.get_loc("511145.b0014")] == "dnaK"
    assert not named.nodes.str.startswith("511145").any()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "TP53\nEGFR\n",
        "TP53, EGFR,",
        "TP53 EGFR\r",
        "tp53;Egfr;TP53",
        "Gene symbol\r\n\r\n TP53 \r\nEGFR\r\nTP53\r\n",
        "genes,TP53,EGFR",
        "# my genes\nTP53,\nEGFR,\n",
        '"","x"\n"1","TP53"\n"2","EGFR"\n',
        "logFC\tgene\tpartner\n1.5\tTP53\tMYC\n-2\tEGFR\tID1\n",
        "TP53\t1.5\ttumor protein\nEGFR\t-2\ta receptor\n",
        "['TP53', 'EGFR']",
    ],
)
def test_lists_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "genes.txt").write_bytes(text.encode(encoding))
    with warnings.catch_warnings(action="error"):
        assert chosen(GENES, tmp_path / "genes.txt") == (["TP53", "EGFR"], [])


def test_a_list_in_a_workbook_with_labels_that_look_like_something_else(tmp_path):
    pd.DataFrame({"gene": ["ID1", "a, b", "Myc"]}).to_excel(tmp_path / "genes.xlsx")
    (tmp_path / "genes.txt").write_text("ID1\na, b\nMyc\n")
    for name in ("genes.xlsx", "genes.txt"):
        assert chosen(GENES, tmp_path / name).found == ["ID1", "a, b", "Myc"]


def test_genes_not_found_are_listed_and_none_found_is_an_error(tmp_path):
    (tmp_path / "genes.csv").write_text("TP53,EGFR1\nMYC,BRCA1\n")
    with pytest.warns(UserWarning, match=r"not found: EGFR1 \(did you mean 'EGFR'\?\), BRCA1"):
        assert chosen(GENES, tmp_path / "genes.csv") == (["TP53", "MYC"], ["EGFR1", "BRCA1"])
    with pytest.raises(ValueError, match="None of the labels .* such as TP53.* BRCA1"):
        chosen(GENES, ["BRCA1"])


def test_a_list_may_hold_ids_and_shared_names(tmp_path):
    (tmp_path / "links.txt").write_text(LINKS)
    options = {"names": NAMES | {"9.b": "thrL"}, "only": ["THRL", "9.c"], "min_probability": 0.5}
    graph = opening.open_reading(str(tmp_path / "links.txt"), **options).graph
    nodes = ["thrL (9.a)", "thrL (9.b)", "dnaK"]
    assert graph == ucg.Graph(nodes[:1], nodes[1:2], 0.9, nodes=nodes)


HUMAN = Reading(
    ucg.Graph(["TP53", "MDM2", "BRCA1", "MIR637", "T"], ["ATM", "CHEK2", "ATM", "T", "MYC"])
)
ENTREZ = Reading(ucg.Graph([1, 2, 7157], [7157, 472, 472]))
FOUR = ["TP53", "MDM2", "BRCA1", "CHEK2"]


@pytest.mark.parametrize(
    ("text", "graph", "found", "missing"),
    [
        ("Up genes,Down genes\nTP53,BRCA1\nMDM2,CHEK2", HUMAN, FOUR, []),
        ("UP;DOWN\nTP53;BRCA1\nMDM2;CHEK2\n;XYZ1", HUMAN, FOUR, ["XYZ1"]),
        ("cluster 1\tcluster 2\tcluster 3\nTP53\tBRCA1\tXYZ1\nMDM2\tCHEK2", HUMAN, FOUR, ["XYZ1"]),
        ('"","ENTREZID","logFC"\n"1","7157",2.2', ENTREZ, [7157], []),
        (",gene,count\n1,7157,2\n2,472,1", ENTREZ, [7157, 472], []),
        ('"entrez" "t"\n"2" 7157 2.5\n"9" 99 1.5', ENTREZ, [7157], ["99"]),
        ("symbol,title\nMDM2,binds TP53\nXYZ1,ATM interactor", HUMAN, ["MDM2"], ["XYZ1"]),
        (
            "ID\tGene.symbol\tGene.title\n1_at\tMDM2\tMYC target 1\n2_at\t---\t---",
            HUMAN,
            ["MDM2"],
            [],
        ),
        ("MDM2\t1.5\tregulator of TP53\nATM\t2.5\ta kinase", HUMAN, ["MDM2", "ATM"], []),
        ('"","baseMean","padj"\n"TP53",100.2,0.1\n"XYZ1",5.5,NA', HUMAN, ["TP53"], ["XYZ1"]),
        ("logFC\tAveExpr\tt\nTP53\t1.5\t7.5\t3.1\nXYZ1\t2\t3\t4", HUMAN, ["TP53"], ["XYZ1"]),
        ('"logFC" "FDR"\n"TP53" 1.5 0.1\n"XYZ1" 2.5 0.2', HUMAN, ["TP53"], ["XYZ1"]),
        ("#gene\tfold\tgroup\nTP53\t1.5\tlow\nXYZ1\t2\thigh", HUMAN, ["TP53"], ["XYZ1"]),
        ("# by limma\n# symbol,note\nTP53,up\nXYZ1,down", HUMAN, ["TP53"], ["XYZ1"]),
        ("Table S2\ngene,logFC,p\nTP53,1.5,0.1\nXYZ1,2,0.2", HUMAN, ["TP53"], ["XYZ1"]),
        ("MIR637///ATM", HUMAN, ["MIR637", "ATM"], []),
        ("ID,Gene Symbol,logFC\n1_at,MIR637 /// ATM,1.5", HUMAN, ["MIR637", "ATM"], []),
        ("gene\nXYZ1///ATM\nMYC", HUMAN, ["ATM", "MYC"], ["XYZ1"]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*not found")
def test_only_the_columns_that_are_lists_count(tmp_path, text, graph, found, missing):
    (tmp_path / "genes.txt").write_text(text)
    assert chosen(graph, tmp_path / "genes.txt") == (found, missing)


def test_all_sheets_of_a_list_count(tmp_path):
    with pd.ExcelWriter(tmp_path / "genes.xlsx") as book:
        pd.DataFrame({"About": ["Made with limma"]}).to_excel(book, sheet_name="Notes")
        pd.DataFrame({"gene": FOUR[:2], "logFC": 1.5}).to_excel(book, sheet_name="UP")
        pd.Series(FOUR[2:]).to_excel(book, sheet_name="DOWN", header=False, index=False)
    assert chosen(HUMAN, tmp_path / "genes.xlsx") == (FOUR, [])


@pytest.mark.parametrize(
    ("given", "label"),
    [
        ("ENSG00000141510.16", "ENSG00000141510"),
        ("ENSP00000269305", "9606.ENSP00000269305"),
        ("ENSP00000269305.4", "9606.ENSP00000269305"),
        ("ENSMUSG00000059552", "ENSMUSG00000059552.13"),
        ("YAL001C", "4932.YAL001C"),
    ],
)
def test_an_id_with_a_version_or_without_its_taxon(read, tmp_path, given, label):
    links = f"source,target\n{label},other"
    assert chosen(Reading(read(links)), [given]).found == [label]
    (tmp_path / "names.csv").write_text(f"id,symbol\n{given},TP53\nother,ATM")
    assert read(links, names=tmp_path / "names.csv").nodes.tolist() == ["TP53", "ATM"]


def test_an_id_that_fits_two_nodes_or_another_species_is_not_found():
    graph = Reading(ucg.Graph(["9606.P1", "9606.P2"], ["10090.P1", "x"]))
    with pytest.warns(UserWarning, match="not found"):
        assert chosen(graph, ["P1", "10090.P2", "x"]) == (["x"], ["P1", "10090.P2"])


@pytest.mark.filterwarnings("ignore:.*not found")
def test_dates_in_a_list_name_the_genes_that_they_may_have_been(tmp_path):
    cells = ["TP53", "1-Mar", "Sep-07", pd.Timestamp("2020-12-01")]
    pd.DataFrame({"gene": cells}).to_excel(tmp_path / "genes.xlsx", index=False)
    with pytest.warns(UserWarning, match="Excel.*MARCH1 or MARC1.*SEPT7.*DEC1"):
        assert chosen(HUMAN, tmp_path / "genes.xlsx").found == ["TP53"]


def test_the_essential_genes_of_yeast(data):
    with pytest.warns(UserWarning, match="not found"):
        found, missing = chosen(Reading(datasets.load("collins")), data / "Essential_ORFs.txt")
    assert (len(found), len(found) + len(missing)) == (612, 1122)  # one in another case


MATRIX = "0 0.5 0\n0.5 0 0.25\n0 0.25 0\n"
AREAS = ["Left insula", "Right insula", "Vermis"]


@pytest.mark.parametrize(
    "text",
    [
        "Left insula\nRight insula\nVermis\n",
        "region\nLeft insula\nRight insula\nVermis\n",
        "Left insula,Right insula,Vermis",
        '"Left insula" "Right insula" Vermis',
        "1 Left insula\n2 Right insula\n3 Vermis",
        "0 Left insula\n1 Right insula\n2 Vermis",
        "# LUT\n0 Unknown 0 0 0 0\n1 Left insula 9 9 9 0\n2 Right insula 8 8 8 0\n3 Vermis 7 7 7 0",
        "index\tname\tside\n2\tRight insula\tR\n1\tLeft insula\tL\n3\tVermis\tL",
        '"","x"\n"1","Left insula"\n"2","Right insula"\n"3","Vermis"',
        "x,y,label\n1.5,2,Left insula\n-1.5,2,Right insula\n0,7,Vermis",
        "Table S1\nid,area\n1,Left insula\n2,Right insula\n3,Vermis",
        "2001,Left insula\n2002,Right insula\n9100,Vermis",
    ],
)
def test_names_for_a_matrix_without_labels(read, tmp_path, text):
    (tmp_path / "areas.txt").write_text(text)
    assert read(MATRIX, names=tmp_path / "areas.txt") == ucg.Graph(
        AREAS[:2], AREAS[1:], [0.5, 0.25]
    )


def test_names_for_a_matrix_from_python(read):
    for names in (AREAS, dict(enumerate(AREAS)), dict(enumerate(AREAS, 1)), pd.Series(AREAS)):
        assert read(MATRIX, names=names).nodes.tolist() == AREAS


@pytest.mark.parametrize("text", ["a\nb", "a\nb\nc\nd", "1 a\n2 b\n3 c\n4 d", "1 a\n2 b"])
def test_too_few_or_too_many_names_for_a_matrix(read, tmp_path, text):
    (tmp_path / "areas.txt").write_text(text)
    with pytest.raises(ValueError, match="names, and the matrix 3 rows"):
        read(MATRIX, names=tmp_path / "areas.txt")


@pytest.mark.parametrize(
    "text",
    [
        "nodeName\taltName\tnodeAttr[nodesPresent, ]\n" + lines("{}\t{}\tblue"),
        "module,ALT_NAME,nodeName\n" + lines("blue,{1},{0}"),
        "#node\tidentifier\tnode_degree\n" + lines("{1}\t{0}\t3"),
        "#node\tidentifier\tx_position\tcolor\n" + lines("{1}\t{0}\t0.5\trgb(1,2,3)"),
    ],
)
def test_the_names_of_wgcna_and_of_strings_other_tables(read, tmp_path, text):
    (tmp_path / "nodes.txt").write_text(text)
    assert read(LINKS, names=tmp_path / "nodes.txt") == read(LINKS).relabel(NAMES)


@pytest.mark.parametrize(
    "text",
    [
        '<graphml><key id="k" for="node" attr.name="display name"/><graph><node id="x">'
        '<data key="k">TP53</data></node><node id="y"><data key="k">ATM</data></node>'
        '<edge source="x" target="y"/></graph></graphml>',
        '<graph><node id="x"><att name="display name" value="TP53"/></node><node id="y">'
        '<att name="display name" value="ATM"/></node><edge source="x" target="y"/></graph>',
        '{"elements": {"nodes": [{"data": {"id": "x", "display_name": "TP53"}}, {"data": {"id": '
        '"y", "display_name": "ATM"}}], "edges": [{"data": {"source": "x", "target": "y"}}]}}',
    ],
)
def test_names_from_an_attribute_of_the_nodes(read, text):
    assert read(text, names="display name").nodes.tolist() == ["TP53", "ATM"]
    with pytest.raises(FileNotFoundError, match="no attribute of the nodes.*display.name"):
        read(text, names="symbol")
