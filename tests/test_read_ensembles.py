"""Strengths, and replicate networks as people store them."""

import gzip
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ucg
from ucg.opening import open_ensemble

COUNTS = "from,to,count\na,b,4\nb,c,0\nc,d,0.5\n"
LONG = pd.DataFrame(
    {"day": [2, 2, 10, 10, 3], "from": list("abaab"), "to": list("bcbbd"), "n": [1, 2, 3, 1, 5]}
)


def strengths(graph):
    edges = graph.to_pandas()
    assert (edges.probability == 1).all()
    return {
        "".join(sorted(f"{row.source}{row.target}")): 1 / row.length for row in edges.itertuples()
    }


@pytest.mark.parametrize(
    ("name", "content", "column"),
    [
        ("a.csv", COUNTS, "count"),
        ("a.txt", "a b 4\nb c 0\nc d 0.5\n", 2),
        ("a.csv", ",a,b,c,d\na,0,4,0,0\nb,4,0,0,0\nc,0,0,0,0.5\nd,0,0,0.5,0\n", "weight"),
        ("a.net", '*Vertices 4\n1 "a"\n2 "b"\n3 "c"\n4 "d"\n*Edges\n1 2 4\n3 4 0.5\n', "weight"),
    ],
)
def test_a_strength_is_1_over_a_length_and_0_is_no_edge(read, name, content, column):
    graph = read(content, name, strength=column)
    assert strengths(graph) == {"ab": 4, "cd": 0.5}
    assert ucg.strength(graph).to_dict() == {"a": 4, "b": 4, "c": 0.5, "d": 0.5}


def test_strengths_of_numbered_formats(read):
    market = "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 8\n"
    assert strengths(read(market, "a.mtx", strength="weight")) == {"12": 8}
    assert strengths(read("2 1 1\n2 8\n1 8\n", "a.metis", strength="weight")) == {"12": 8}


@pytest.mark.parametrize(("rule", "merged"), [("sum", 8), ("max", 6), ("min", 2), ("mean", 4)])
def test_repeated_strengths_are_merged_by_the_rule(read, rule, merged):
    rows = pd.DataFrame({"from": list("abb"), "to": list("bac"), "w": [2, 6, 1]})
    network = nx.from_pandas_edgelist(rows, "from", "to", "w", nx.MultiGraph)
    keywords = {"strength": "w", "duplicates": rule}
    for graph in (
        read(rows.to_csv(index=False), **keywords),
        ucg.Graph.from_pandas(rows, **keywords),
        ucg.Graph.from_networkx(network, **keywords),
    ):
        assert strengths(graph) == {"ab": merged, "bc": 1}


def test_a_probability_is_taken_beside_a_strength_only_if_it_is_named(read):
    table = "from,to,probability,count\na,b,0.5,4\n"
    assert strengths(read(table, strength="count")) == {"ab": 4}
    both = ucg.strength(read(table, strength="count", probability="probability"))
    assert (both["a"], both.spread[0]) == (2, 2)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("a b 1\nb c -2\n", {"strength": 2}, "line 2: the strength in column 2 is -2"),
        ("a,b,1\nb,c,\n", {"strength": 2}, "line 2: the strength in column 2 is missing"),
        ("a b 1\na b 2\n", {"strength": 2}, 'different strengths.*duplicates="sum"'),
        ("a b 1\n", {"strength": 2, "length": 2}, "not both"),
        ("a b 1\n", {"duplicates": "sum"}, "adds up strengths"),
    ],
)
def test_bad_strengths_are_refused(read, content, options, words):
    with pytest.raises(ValueError, match=words):
        read(content, **options)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("nets").mkdir()
    for number in (1, 2, 10, 11):
        Path(f"nets/sub-{number}_dti.csv").write_text(f"{COUNTS}a,x{number},{number}\n")
    Path("nets/.DS_Store").write_bytes(b"\0\1")
    Path("nets/people.tsv").write_text(
        "id\tsex\tdiet\nsub-9\tf\tlow\nsub-1\tf\tlow\nsub-2\tm\tlow\nsub-10\tf\thigh\nsub-11\tm\thigh\n"
    )
    return Path("nets")


@pytest.mark.parametrize("files", ["nets", "nets/*.csv", "nets/*", "listed"])
def test_a_folder_a_pattern_and_a_list_read_alike(folder, files):
    names = [f"sub-{number}_dti" for number in (1, 2, 10, 11)]
    files = [folder / f"{name}.csv" for name in names] if files == "listed" else files
    found = ucg.read_ensemble(
        files, strength="count", groups="nets/people.tsv", group_column="diet"
    )
    assert found.groups.to_dict() == dict(zip(names, ["low", "low", "high", "high"], strict=True))
    assert found.names.tolist() == names
    assert strengths(found["sub-2_dti"]) == {"ab": 4, "cd": 0.5, "2ax": 2}
    assert found["sub-2_dti"].n_nodes == 8


@pytest.mark.parametrize(
    "content",
    [
        "sub-1,low\nsub-2,low\nsub-10,high\nsub-11,high\n",
        "sub-1 low\nsub-2 low\nsub-10 high\nsub-11 high\n",
        "\ufeffID;Age;Group\r\nsub-1;3;low \r\nsub-2;4;low\r\n"
        "sub-10;5;high\r\nsub-11;6;high\r\n;;\r\n",
        '"","id","diet"\n"1","sub-1","low"\n"2","sub-2","low"\n'
        '"3","sub-10","high"\n"4","sub-11","high"\n',
        "Table S1\n\nid\tdiet\nsub-1_dti\tlow\nsub-2_dti\tlow\nsub-10\thigh\nsub-11\thigh\n",
        '"diet"\n"sub-1","low"\n"sub-2","low"\n"sub-10","high"\n"sub-11","high"\n',
    ],
)
def test_tables_of_groups_as_people_save_them(folder, content):
    Path("groups.txt").write_bytes(content.encode())
    found = ucg.read_ensemble("nets/*.csv", strength=2, groups="groups.txt")
    assert found.groups.tolist() == ["low", "low", "high", "high"]


@pytest.mark.parametrize("kind", ["frame", "csv", "txt", "xlsx", "parquet", "sheets"])
def test_one_table_or_workbook_holds_several_networks(tmp_path, kind):
    path, by = tmp_path / f"long.{kind.replace('sheets', 'xlsx')}", "day"
    if kind == "sheets":
        with pd.ExcelWriter(path) as book:
            for day, rows in LONG.groupby("day", sort=False):
                rows.drop(columns="day").to_excel(book, sheet_name=str(day), index=False)
        by = None
    elif kind == "txt":
        LONG.to_csv(path, sep=" ", header=False, index=False)
        by = 0
    elif kind != "frame":
        getattr(LONG, f"to_{kind.replace('xlsx', 'excel')}")(path, index=False)
    column = 3 if kind == "txt" else "n"
    files = LONG if kind == "frame" else path
    found = ucg.read_ensemble(files, by=by, strength=column, duplicates="sum")
    expected = {"2": {"ab": 1, "bc": 2}, "10": {"ab": 4}, "3": {"bd": 5}}
    assert {str(name): strengths(found[name]) for name in found} == expected


def test_the_synapses_of_eight_worms(data):
    with warnings.catch_warnings(record=True, action="always") as caught:
        worms = ucg.read_ensemble(data / "synapse_list.csv", by="dataset", directed=True)
    rows = pd.read_csv(data / "synapse_list.csv").query("pre != post")
    sizes = rows.drop_duplicates(["dataset", "pre", "post"]).dataset.value_counts()
    assert {name: worms[name].n_edges for name in worms} == sizes.to_dict()
    assert "'size' are not used" in str(caught[0].message)


def test_names_from_folders_packed_files_and_mixed_labels(tmp_path):
    for subject, content in {"s1": b"1 2\n", "s2": b"1 2\n2 x\n"}.items():
        (tmp_path / subject).mkdir()
        (tmp_path / subject / "net.txt.gz").write_bytes(gzip.compress(content))
    found = ucg.read_ensemble(tmp_path / "*" / "net.*", groups={"s1": "A", "s2": "B"})
    assert (found.names.tolist(), found.nodes.tolist()) == (["s1_net", "s2_net"], ["1", "2", "x"])


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        ("nets/*.tab", {}, "No file of a network matches 'nets/\\*.tab'"),
        ("nets/sub-1_*", {}, "there is only nets/sub-1_dti.csv"),
        ("nets", {}, "several kinds: besides the .csv ones, people.tsv"),
        ("nets", {"groups": "nets/people.tsv"}, "people.tsv: .*'sex' and 'diet'.*group_column="),
        ("nets/*.csv", {"groups": {"sub-1": "A"}}, "no group for 'sub-2_dti'"),
        ("nets/*.csv", {"probability": 2, "scale": 20}, "sub-10_dti.csv has probabilities"),
        ("nets/*.csv", {"by": 0}, "splits one table, not 4 files"),
        (["nets/sub-1_dti.csv"] * 2, {}, "would have the same name"),
        (
            ["nets/sub-1_dti.csv", "arcs.txt"],
            {"strength": 2},
            "'arcs' is directed, and 'sub-1_dti'",
        ),
        (["nets/sub-1_dti.csv", "minus.txt"], {"strength": 2}, "minus.txt, line 1: the strength"),
    ],
)
def test_bad_files_are_refused_by_name(folder, files, options, words):
    Path("arcs.txt").write_text("% asym\n1 2 3\n")
    Path("minus.txt").write_text("a b -1\n")
    with pytest.raises((ValueError, FileNotFoundError), match=words):
        ucg.read_ensemble(files, **options)


def test_the_command_ranks_and_compares(folder, run):
    flags = "--strength count --groups nets/people.tsv --group-column diet --measure strength"
    printed = run(f"rank nets {flags} --top 2 --output out.csv").output
    facts = ["4 undirected networks", "4 of 4", "60% of further", "no q can reach"]
    assert [fact for fact in facts if fact not in " ".join(printed.split())] == []
    saved = pd.read_csv("out.csv", index_col=0).loc["a"]
    assert saved[["score", "mean in low", "mean in high", "p"]].tolist() == [10, 5.5, 14.5, 1 / 3]
    assert "--worlds does not apply" in run(f"rank nets {flags} --worlds 9").output
    assert "2 undirected" in run("rank nets/sub-1_dti.csv nets/sub-2_dti.csv --strength 2").output


@pytest.mark.slow
@pytest.mark.usefixtures("without_a_kernel")
def test_the_report_takes_a_folder_with_subjects(folder, run):
    flags = "--strength count --groups nets/people.tsv --group-column diet -p subject_column sex"
    result = run(f"report --graph nets {flags} --profile smoke -p top 2 -p measure strength")
    assert result.exit_code == 0, result.output
    sheets = pd.read_excel("figures/smoke/11_replicates-replicates.xlsx", None, index_col=0)
    assert sheets["nodes"].p["a"] == 0.5  # two of the four ways within two subjects
    assert sheets["columns"].meaning.notna().all()
    assert "takes one graph" in run(f"report 00 --graph nets {flags}").output


def test_groups_that_differ_only_in_spelling_are_pointed_out():
    graphs = [ucg.Graph([0], [1])] * 3
    with pytest.warns(UserWarning, match="'Low' and 'low.' look alike"):
        ucg.Ensemble(graphs, groups={0: "Low", 1: "low.", 2: "high"})


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_reading_in_several_threads_loses_no_warning(tmp_path, suffix):
    for name in "abc":
        graph = ucg.Graph(range(300), [0, *range(2, 301)], loops="keep")
        table = graph.to_pandas()[["source", "target"]]
        getattr(table, "to_csv" if suffix == "csv" else "to_excel")(
            tmp_path / f"{name}.{suffix}", index=False
        )
    with warnings.catch_warnings(record=True, action="always") as caught:
        filters = list(warnings.filters)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(ucg.read_ensemble, [tmp_path] * 12))
        assert warnings.filters == filters
        warnings.warn("a later one", stacklevel=1)
    *of_the_readings, last = (str(warning.message) for warning in caught)
    assert last == "a later one"
    assert ["holds for 2 more of the 3" in text for text in of_the_readings] == [True] * 12


@pytest.fixture
def numbered(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in range(1, 5):
        Path(f"{number}.txt").write_text("a b\n")
    return "*.txt"


@pytest.mark.parametrize(
    "content",
    [
        '"","id","group"\n"1",3,"B"\n"2",1,"A"\n"3",4,"B"\n"4",2,"A"\n',
        '"id" "group"\n"1" 3 "B"\n"2" 1 "A"\n"3" 4 "B"\n"4" 2 "A"\n'.replace(" ", "\t"),
        ",Subject,group\n0,9,C\n1,3,B\n2,1,A\n3,4,B\n4,2,A\n",
        "No,participant_id,group\n1,3,B\n2,1,A\n3,4,B\n4,2,A\n",
        "id,order,group\n1,3,A\n2,1,A\n3,4,B\n4,2,B\n",
        '"","age","group"\n"1",3,"A"\n"2",3,"A"\n"3",4,"B"\n"4",2,"B"\n',
    ],
)
def test_row_numbers_are_no_ids(numbered, content):
    Path("groups.csv").write_text(content)
    table = pd.read_csv("groups.csv", sep="\t" if "\t" in content else ",")
    for groups in ("groups.csv", table):
        assert "".join(ucg.read_ensemble(numbered, groups=groups).groups) == "AABB"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (",id,group\n1,3,B\n2,1,A\n3,4,B\n4,7,A\n", "no group for '2'"),
        (",worm,group\n1,3,B\n2,1,A\n3,4,B\n4,2,A\n", "Both the first column and 'worm'"),
        ("id,city,group\n1,Paris, FR,x\n2,Rome,x\n3,Bonn,y\n4,Oslo,y", "row of '1' has 4 cells"),
        ("id,group,city\n1,x,Paris, FR\n2,x,Rome, I\n3,y,Bonn, D\n4,y,Oslo, N", "has 4 cells"),
    ],
)
def test_a_table_of_groups_that_could_mislead_is_refused(numbered, content, words):
    Path("groups.csv").write_text(content)
    with pytest.raises(ValueError, match=f"groups.csv: .*{words}"):
        ucg.read_ensemble(numbered, groups="groups.csv")


def written(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content)


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


SCANS = {f"nets/{who}_{visit}.txt": "a b\n" for who in ("ann", "bob") for visit in "xy"}
BY_SCAN = "scan,patient,group\nann_x,1,A\nann_y,1,A\nbob_x,2,B\nbob_y,2,B\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("table", "options", "subjects", "said"),
    [
        ("id,group\nann,A\nbob,B\n", {}, ["ann", "ann", "bob", "bob"], "ids of the groups give 2"),
        ("id,group\nann,A\nbob,B\n", {"subject_column": False}, None, ""),
        (BY_SCAN, {"subject_column": "patient"}, list("1122"), "'patient' gives 2 subjects"),
        (BY_SCAN, {"subject_column": False}, None, ""),
        (BY_SCAN, {"draws": True}, None, "are draws"),
    ],
)
def test_subjects_from_the_table_of_groups(here, table, options, subjects, said):
    written(SCANS | {"groups.csv": table})
    ensemble, account = open_ensemble("nets", groups="groups.csv", **options)
    assert (None if ensemble.subjects is None else ensemble.subjects.tolist()) == subjects
    assert "".join(ensemble.groups) == "AABB"
    assert said in account


def test_a_column_that_suggests_repeats_warns(here):
    written(SCANS | {"groups.csv": BY_SCAN})
    with pytest.warns(UserWarning, match="same 'patient'.*subject_column='patient'"):
        ucg.read_ensemble("nets", groups="groups.csv")


def test_a_folder_for_each_subject(here):
    scans = {f"d/sub-{who}/ses-{n}/dwi/counts.txt": "a b\n" for who in (1, 2) for n in (1, 2)}
    written(scans | {"d/README": "", "d/about.json": "", "d/.git/a.txt": ""})
    ensemble, account = open_ensemble("d")
    assert ensemble.subjects.tolist() == ["sub-1", "sub-1", "sub-2", "sub-2"]
    assert "follow BIDS, and give 2 subjects, with 2 networks each" in account
    written({name.replace("counts", "lengths"): "" for name in scans})
    with pytest.raises(ValueError, match=r"several sorts.*'d/\*\*/counts.txt'"):
        ucg.read_ensemble("d")
    assert ucg.read_ensemble("d/**/counts.txt").names.equals(ensemble.names)


def test_networks_in_a_subfolder_are_not_left_out_in_silence(here):
    written(dict.fromkeys(["d/a.txt", "d/b.txt", "d/late/c.txt"], "a b\n"))
    with pytest.warns(UserWarning, match=r"Left out 1 file .*late/c.txt.*'d/\*\*/\*.txt'"):
        assert len(ucg.read_ensemble("d")) == 2
    assert len(ucg.read_ensemble("d/**/*.txt")) == 3


def test_matrices_without_labels_must_have_one_size(here):
    for name, size in {"a": 12, "b": 11, "c": 12}.items():
        np.savetxt(f"{name}.txt", 1 - np.eye(size))
    with pytest.raises(ValueError, match="'b' has 11 rows, and 'a' has 12.*one size"):
        ucg.read_ensemble("*.txt")


@pytest.mark.parametrize("longer", ["a.csv", "b.csv"])
def test_one_first_line_is_a_header_in_every_file(here, longer):
    """Alone, it is a header above the symbols of genes, and an edge above other words."""
    rows = {"a.csv": "TP53,MDM2\nATM,CHEK2\n", "b.csv": "Frizzled,Wingless\n"}
    written({x: f"Sender,Kin\n{text * (9 if x == longer else 1)}" for x, text in rows.items()})
    assert "Kin" in ucg.read("b.csv")
    assert "Kin" not in ucg.read("a.csv")
    assert "Kin" not in ucg.read_ensemble("*.csv").nodes


def test_a_small_file_follows_the_large_ones(here):
    written({"a.txt": "0 1 1\n1 0 1\n1 1 0\n", "b.txt": "0 1 5\n1 2 5\n2 3 5\n3 4 6\n"})
    assert ucg.read("a.txt", strength="weight").n_edges == 3  # alone, it is a matrix
    assert strengths(ucg.read_ensemble("*.txt", strength=2)["a"]) == {"01": 1}


def test_files_that_are_laid_out_otherwise_get_their_own_reading(here):
    forms = ["a b\nb c\nc a\n", "a, b\n", "from to\na b\n", "# note\n\na b\n", "to,from\nb,a\n"]
    written({f"{number}.txt": text for number, text in enumerate(forms)})
    found = ucg.read_ensemble("*.txt")
    assert (found.nodes.tolist(), [found[x].n_edges for x in found]) == (
        list("abc"),
        [3, 1, 1, 1, 1],
    )


@pytest.mark.parametrize("empty", ["", "from,to,count\n"])
def test_a_network_may_have_no_edges(here, empty):
    written({"a.csv": empty, "b.csv": COUNTS, "c.csv": COUNTS})
    with pytest.warns(UserWarning, match="no data rows in a.csv"):
        found = ucg.read_ensemble("*.csv", strength="count", directed=True)
    assert ucg.ranking(found.normalized(), "strength").samples.sum(axis=1).tolist() == [0, 2, 2]
    assert ucg.pagerank(found, weighted=True).values.sum() == pytest.approx(1)
