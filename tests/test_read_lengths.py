"""Lengths, parallel edges and loops in files."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from examples import KEEP, as_igraph, multigraphs
from hypothesis import given, settings
from numpy.testing import assert_allclose

import ucg
from ucg.cli import commands

MANUAL = Path(__file__).parent.parent / "docs" / "input.md"


@pytest.fixture
def read(tmp_path):
    def rows(text, name="edges.csv", **options):
        (tmp_path / name).write_text(text)
        return ucg.read(tmp_path / name, **options).to_pandas().to_numpy().tolist()

    return rows


@pytest.mark.parametrize("suffix", ["csv", "tsv.gz", "xlsx", "graphml"])
@settings(max_examples=25)
@given(graph=multigraphs())
def test_a_written_graph_comes_back_unasked(tmp_path_factory, graph, suffix):
    file, is_table = tmp_path_factory.mktemp("w") / f"g.{suffix}", suffix != "graphml"
    with warnings.catch_warnings(action="ignore"):
        ucg.write(graph, file, scores=ucg.edge_betweenness(graph, worlds=2))
    if not is_table:
        assert ucg.read(file) == graph
    elif graph.n_edges:
        assert ucg.read(file, directed=graph.directed).to_pandas().equals(graph.to_pandas())


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "graphml"])
def test_the_callers_options_override_the_mark(tmp_path, suffix):
    graph = ucg.Graph([0, "b", 0], ["b", 0, 0], 0.5, length=2, **KEEP)
    ucg.write(graph, file := tmp_path / f"g.{suffix}")
    assert ucg.read(file) == ucg.read(file, **KEEP) == graph
    with pytest.warns(UserWarning, match="self-loop"):
        assert ucg.read(file, loops="drop", duplicates="max").n_edges == 1


def test_networkx_reads_our_graphml(tmp_path):
    import networkx

    ucg.write(ucg.Graph([0, 0], [1, 1], length=[1, 2], **KEEP), tmp_path / "g.graphml")
    lengths = networkx.read_graphml(tmp_path / "g.graphml").edges(data="length")
    assert [length for *_, length in lengths] == [1, 2]


def test_a_length_is_never_guessed(read):
    text = "source,target,probability,length\na,b,0.5,3\n"
    assert read(text) == [["a", "b", 0.5]]
    assert read(text, length="Length") == read(text, length=3) == [["a", "b", 0.5, 3]]
    assert read("a b 0.25\n", length=2) == [["a", "b", 1, 0.25]]
    assert read("a;b;0,25\n", length=2, probability=2, complement=True) == [["a", "b", 0.75, 0.25]]


@pytest.mark.parametrize("before", [1, 30_000])
@pytest.mark.parametrize("bad", ["0", "-2", "", "inf", "NaN", "1e999", "far"])
def test_a_bad_length_names_its_line(read, bad, before):
    text = "from,to,km\n" + "".join(f"{n},{n + 1},2.5\n" for n in range(before)) + f"1,0,{bad}\n"
    with pytest.raises(ValueError, match=f"line {before + 2}: the length in column 'km' is"):
        read(text, length="km")


def test_a_bad_length_names_its_row():
    table = pd.DataFrame({"from": [0, 1], "to": [1, 2], "km": [1, 0]}, ["x", "y"])
    with pytest.raises(ValueError, match="row y: the length in column 'km' is 0"):
        ucg.Graph.from_pandas(table, length="km")


def test_rows_are_paired_up_if_every_edge_is_listed_both_ways(read):
    both_ways = (
        "a b 0.5 1\nb a 0.5 1\nb a 0.5 0.3\na b 0.5 0.30000000000000004\na b 0.5 1\nb a 0.5 1\n"
    )
    assert [row[3] for row in read(both_ways, length=3, duplicates="keep")] == [1, 0.3, 1]
    assert len(read(both_ways, length=3, duplicates="keep", directed=True)) == 6
    assert len(read("a b 0.5\na b 0.5\n", duplicates="keep")) == 2
    assert len(read("a b 0.5\nb a 0.4\n", duplicates="keep")) == 2
    with pytest.warns(UserWarning, match="1 of the 3 rows repeat another the other way round"):
        assert len(read("a b\nb a\nb c\n", duplicates="keep")) == 3


def test_two_way_streets_are_paired_up_among_one_way_streets(read):
    text = "u,v,oneway,length\n1,2,False,5\n2,1,False,5\n2,3,True,4\n3,3,False,9\n3,3,False,9\n"
    rows = read(text, source="u", target="v", length="length", **KEEP)
    assert rows == [[1, 2, 1, 5], [2, 3, 1, 4], [3, 3, 1, 9]]


FORMATS = {
    "g.gml": ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 km 7 ] ]", "km"),
    "g.net": ("*Vertices 2\n*Edges\n1 2 7\n", "weight"),
    "g.mtx": ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n1 2 7\n", 2),
    "g.metis": ("2 1 1\n2 7\n1 7\n", "weight"),
    "g.txt": ("3\n1 2 7\n", 2),
}


@pytest.mark.parametrize("name", FORMATS)
def test_lengths_in_other_formats(read, name):
    text, length = FORMATS[name]
    assert read(text, name, length=length, **KEEP) == [[1, 2, 1, 7]]
    with pytest.raises(ValueError, match="length|attribute"):
        read(text, name, length="miles")


def test_a_format_without_attributes_has_no_lengths(read):
    with pytest.raises(ValueError, match="no attributes"):
        read("a pp b\n", "g.sif", length="km")


def test_the_command_takes_all_three(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,p,km\na,b,0.5,1\na,b,0.5,2\nb,b,1,1\n")
    flags = ["--length", "km", "--duplicates", "keep", "--loops", "keep", "--measure", "harmonic"]
    printed = CliRunner().invoke(commands, ["rank", str(tmp_path / "g.csv"), *flags]).output
    assert "(1 parallel, 1 self-loop)" in printed
    assert "0.625" in printed


def recipe(heading, file, name, folder, monkeypatch):
    """What the manual's last block under a heading makes of a real file."""
    section = MANUAL.read_text().split(f"### {heading}")[1].split("\n#")[0]
    shutil.copy(file, folder / name)
    monkeypatch.chdir(folder)
    exec(section.split("```python")[-1].split("```")[0], made := {"ucg": ucg, "pd": pd})
    return made


def test_the_osmnx_recipe(data, tmp_path, monkeypatch):
    made = recipe("Streets", data / "osmnx-edges.csv", "edges.csv", tmp_path, monkeypatch)
    streets, table = made["streets"], pd.read_csv("edges.csv")
    assert (streets.n_nodes, streets.n_edges) == (2508, 5039)
    assert made["on_foot"].n_edges == table.oneway.sum() + (~table.oneway).sum() / 2
    places = [streets.nodes.get_indexer(table[side]) for side in "uv"]
    numbered = ucg.Graph(*places, length=table.length, nodes=range(2508), directed=True, **KEEP)
    other, weights = as_igraph(numbered)
    assert_allclose(
        ucg.betweenness(streets).values * 2507 * 2506, other.betweenness(**weights), 1e-9
    )


def test_the_branch_table_recipe(data, tmp_path, monkeypatch):
    file, ends = data / "rts-gmlc-branch.csv", {"source": "From Bus", "target": "To Bus"}
    with pytest.raises(
        ValueError, match="line 8: the length in column 'Length' is 0.* 16 of the 120"
    ):
        ucg.read(file, **ends, probability=None, length="Length", duplicates="keep")
    grid = recipe("A power grid", file, "branch.csv", tmp_path, monkeypatch)["grid"]
    assert "73 nodes, 120 edges (12 parallel)" in repr(grid)
    scores, intact = ucg.betweenness(grid, seed=0), ucg.betweenness(grid.with_probability(1))
    assert scores.info["converged"]
    assert 0 < np.linalg.norm(scores.values - intact.values) < 0.02 * np.linalg.norm(intact.values)
