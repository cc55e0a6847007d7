"""STRING's score made again without some of its channels."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucg

pytestmark = pytest.mark.filterwarnings("ignore:The result still depends")
FILES = ["string_interactions.tsv", "cytohubba-network.tsv"]
FILES.append("511145.protein.physical.links.detailed.v12.0.txt")
SPELLINGS = [
    ["experimental", "cooccurence", "textmining", "combined_score"],
    [
        "experiments_transferred",
        "phylogenetic_cooccurrence",
        "automated_textmining",
        "combined_score",
    ],
    ["stringdb::experiments", "stringdb::cooccurrence", "stringdb::textmining", "stringdb::score"],
]


def combined(*channels):
    return 0.041 + 0.959 * (1 - math.prod(1 - max(x - 0.041, 0) / 0.959 for x in channels))


def table(names, rows, scale=1):
    lines = [",".join(["node1", "node2", *names])]
    for number, row in enumerate(rows):
        cells = [round(1000 * x) if scale == 1000 else round(x, 3) for x in row]
        lines.append(",".join(map(str, [f"a{number}", f"b{number}", *cells])))
    return "\n".join(lines)


@given(
    st.lists(
        st.tuples(*[st.just(0) | st.integers(50, 990)] * 3).filter(any), min_size=1, max_size=6
    ),
    st.sampled_from([(names, 1) for names in SPELLINGS] + [(SPELLINGS[0], 1000)]),
)
def test_the_score_is_made_of_the_other_channels(tmp_path_factory, rows, spelling):
    rows, file = np.array(rows) / 1000, tmp_path_factory.getbasetemp() / "channels.csv"
    file.write_text(table(spelling[0], [[*row, combined(*row)] for row in rows], spelling[1]))
    graph = ucg.read(file, without="textmining")
    left = [combined(*row[:2]) for row in rows if row[:2].any()]
    assert graph.to_pandas().probability.tolist() == pytest.approx(left)
    assert graph.n_nodes == 2 * len(rows)


def test_older_scores_count_two_channels_less_for_homologues(read):
    """Text mining and its transferred part are combined first, and then count 1 - homology."""
    names = ["experiments", "textmining", "textmining_transferred", "homology", "combined_score"]
    text = table(names, [[0.3, 0.9, 0.5, 0.8, 0.432]], 1000)
    left = read(text, without="experiments").to_pandas().probability[0]
    assert left == pytest.approx(0.041 + (combined(0.9, 0.5) - 0.041) * (1 - 0.8))
    assert read(text, without=["Text mining"]).to_pandas().probability[0] == pytest.approx(0.3)


def test_channels_in_graphml_and_from_the_api(read):
    score = round(combined(0.3, 0.9), 3)
    data = {"stringdb::experiments": 0.3, "stringdb::textmining": 0.9, "stringdb::score": score}
    keys = "".join(f'<key id="{name}" for="edge" attr.name="{name}"/>' for name in data)
    cells = "".join(f'<data key="{name}">{value}</data>' for name, value in data.items())
    graphml = f'<graphml>{keys}<graph><edge source="a" target="b">{cells}</edge></graph></graphml>'
    api = f"9606.E1\t9606.E2\ta\tb\t9606\t{score}\t0\t0\t0\t0\t0.3\t0\t0.9\n"
    for text in (graphml, api):
        assert read(text, without="textmining").to_pandas().probability[0] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("protein1 protein2 combined_score\na b 900", {}, "has none.*protein.links.detailed"),
        (table(SPELLINGS[0], [[0.3, 0, 0.4, 0.9]]), {}, "line 2: the channels do not give"),
        (table(SPELLINGS[0], [[0.3, 0, 0, 0.3]]), {"probability": None}, "no score was read"),
        ("a b", {"without": "homology"}, "Unknown channel 'homology'.*'textmining'"),
    ],
)
def test_refusals(read, text, options, words):
    with pytest.raises(ValueError, match=words):
        read(text, **{"without": "textmining"} | options)


@pytest.mark.parametrize("name", FILES)
def test_all_channels_give_a_public_files_own_score(data, name):
    own, remade = (ucg.read(data / name, without=x).to_pandas() for x in (None, []))
    assert own[["source", "target"]].equals(remade[["source", "target"]])
    assert 0 < (own.probability - remade.probability).abs().max() <= 0.002


def test_the_command_leaves_out_several_channels(data, run):
    flags = "--measure degree --without textmining --without database --output out.csv"
    printed = run(f"rank {data / FILES[0]} {flags}").output
    assert "without textmining and database" in printed
    graph = ucg.read(data / FILES[0], without=["database", "textmining"])
    saved = pd.read_csv("out.csv", index_col=0).score
    assert saved.to_dict() == pytest.approx(ucg.degree(graph).to_dict())


@pytest.mark.filterwarnings("always")
def test_a_file_that_was_cut_still_depends_on_the_omitted_channel(read, run, recwarn):
    rows = [[own, 0, text, combined(own, text)] for own, text in [(0.4, 0), (0.2, 0.9), (0, 0.5)]]
    with pytest.warns(UserWarning, match=r"depends on textmining.* 1 weaker.*at_least\(0.4\)"):
        read(table(SPELLINGS[0], rows), without="textmining")
    assert "with --min-probability 0.4." in run("rank edges.txt --without textmining").output
    recwarn.clear()
    read(table(SPELLINGS[0], [*rows, [0.15, 0, 0, 0.15]]), without="textmining")
    assert not recwarn
