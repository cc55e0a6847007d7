import functools
import hashlib
import http.server
import threading

import pandas as pd
import pytest

from ucg import datasets, opening

CONTENT = b"a b 0.5\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The folder of a server on loopback, which the dataset "toy" is downloaded from."""
    (folder := tmp_path / "served").mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        row = {"name": "toy", "file": "toy.txt", "sha256": hashlib.sha256(CONTENT).hexdigest()}
        row["options"] = "{}"
        table = pd.DataFrame([row | {"url": f"http://127.0.0.1:{server.server_port}/toy.txt"}])
        monkeypatch.setattr(datasets, "_table", lambda: table)
        monkeypatch.setenv("UCG_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield folder
        server.shutdown()


def test_a_download_happens_once(served):
    (served / "toy.txt").write_bytes(CONTENT)
    assert datasets.load("toy").n_edges == 1
    (served / "toy.txt").unlink()
    assert datasets.load("toy").n_edges == 1


def test_a_failed_or_corrupt_download_leaves_nothing(served):
    with pytest.raises(OSError, match="Could not download 'toy'"):
        datasets.load("toy")
    (served / "toy.txt").write_bytes(CONTENT[:-2])
    with pytest.raises(ValueError, match="corrupt"):
        datasets.load("toy")
    assert not list(datasets.folder().glob("*"))


def test_an_error_page_is_not_called_a_corrupt_file(served):
    (served / "toy.txt").write_text("<!DOCTYPE html><title>Blocked by your proxy</title>")
    with pytest.raises(OSError, match="Could not download 'toy'.*web page"):
        datasets.load("toy")
    assert not list(datasets.folder().glob("*"))


def test_a_download_has_the_permissions_of_any_new_file(served):
    (served / "toy.txt").write_bytes(CONTENT)
    assert datasets.fetch("toy").stat().st_mode == (served / "toy.txt").stat().st_mode


def test_embedded_datasets_match_the_catalogue():
    for name in ("karate", "les-miserables"):
        graph, row = datasets.load(name), datasets.catalogue().loc[name]
        assert (graph.n_nodes, graph.n_edges) == (row.nodes, row.edges)
    assert datasets.load().to_pandas().probability.min() == pytest.approx(0.39346934)


def test_an_unknown_name():
    with pytest.raises(ValueError, match="Did you mean 'krogan'"):
        datasets.load("crogan")


def test_the_costs_of_the_human_interactome_are_chances_of_failure(data):
    chances = datasets.load("human-irefindex").to_pandas().probability
    costs = (
        pd.read_csv(datasets.fetch("human-irefindex"), sep="\t").query("protein1 != protein2").cost
    )
    assert chances.tolist() == pytest.approx((1 - costs).tolist())


def test_the_connectome_has_lengths_and_keeps_its_columns_under_other_options(data):
    graph = datasets.load("budapest-connectome")
    assert "480 nodes, 989 edges, probabilities 0.5 to 1" in repr(graph)
    assert repr(graph).endswith("lengths 11.6 to 49.2>")
    assert opening.open_reading(
        "budapest-connectome", probability=None
    ).graph == graph.with_probability(1)
