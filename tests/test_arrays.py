"""Matrices and their stacks in the files of NumPy and MATLAB, and signed matrices."""

import gzip
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

import ucg

pytestmark = pytest.mark.filterwarnings("error", "ignore:Dropped 3 self-loops")
UPPER = np.triu(np.random.default_rng(0).random((5, 4, 4)), 1)
STACK = UPPER + UPPER.swapaxes(1, 2)
SIGNED = np.array([[1, 0.6, -0.8], [0.6, 1, 0.1], [-0.8, 0.1, 1]])
SAVERS = {
    "a.npy": lambda path, x: np.save(path, x),
    "a.npz": lambda path, x: np.savez_compressed(path, counts=x, ages=np.arange(4)),
    "a.mat": lambda path, x: savemat(path, {"counts": x, "who": "me", "n": 4}, do_compression=True),
    "struct.mat": lambda path, x: savemat(path, {"study": {"counts": x, "n": 4}}),
}
OF_MATRICES = {
    "sparse.npz": lambda path, x: sparse.save_npz(path, sparse.csr_array(x)),
    "sparse.mat": lambda path, x: savemat(path, {"A": sparse.csc_array(x)}),
    "old.mat": lambda path, x: savemat(path, {"A": x}, format="4"),
    "text.mat": lambda path, x: np.savetxt(path, x),
}


@pytest.mark.parametrize("name", SAVERS | OF_MATRICES)
def test_a_matrix(tmp_path, name):
    (SAVERS | OF_MATRICES)[name](tmp_path / name, STACK[0])
    assert ucg.read(tmp_path / name).to_scipy().toarray().tolist() == STACK[0].tolist()
    assert ucg.read(tmp_path / name, names=list("abcd")).nodes.tolist() == list("abcd")


def strengths_of(ensemble):
    return ucg.ranking(ensemble, "strength").samples.to_numpy()


@pytest.mark.parametrize("n_networks", [4, 5])
@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("name", SAVERS)
def test_a_stack_along_any_axis(tmp_path, name, axis, n_networks):
    SAVERS[name](tmp_path / name, np.moveaxis(STACK[:n_networks], 0, axis))
    found = ucg.read_ensemble(tmp_path / name, strength="weight")
    np.testing.assert_allclose(strengths_of(found), STACK[:n_networks].sum(axis=1))
    with pytest.raises(ValueError, match="stack of matrices.*read_ensemble"):
        ucg.read(tmp_path / name)


def test_several_arrays_a_cell_array_and_a_folder(tmp_path):
    np.savez(tmp_path / "several.npz", **{f"s{n}": one for n, one in enumerate(STACK)})
    cells = np.empty(5, object)
    cells[:] = list(STACK)
    savemat(tmp_path / "cells.mat", {"networks": cells})
    (tmp_path / "each").mkdir()
    for number, one in enumerate(STACK):
        np.save(tmp_path / "each" / f"s{number}.npy", one)
    for name in ("several.npz", "cells.mat", "each"):
        found = ucg.read_ensemble(tmp_path / name, strength="weight")
        np.testing.assert_allclose(strengths_of(found), STACK.sum(axis=1))
    with pytest.raises(ValueError, match="several arrays could be the network.*sheet='s0'"):
        ucg.read(tmp_path / "several.npz")
    assert ucg.read(tmp_path / "several.npz", sheet="s3") == ucg.Graph.from_scipy(STACK[3])


def test_the_entries_of_a_stack_are_strengths_and_that_is_said(tmp_path):
    np.save(tmp_path / "a.npy", STACK)
    with pytest.warns(UserWarning, match="taken as strengths"):
        assert strengths_of(ucg.read_ensemble(tmp_path / "a.npy")) == pytest.approx(STACK.sum(1))
    np.save(tmp_path / "a.npy", STACK > 0.5)
    assert "length" not in ucg.read_ensemble(tmp_path / "a.npy")[0].to_pandas()


def test_rounding_and_a_diagonal_of_nan(tmp_path, read):
    matrix = STACK[0].astype(np.float32)
    matrix[0, 1] = np.nextafter(matrix[0, 1], np.float32(2))
    np.fill_diagonal(matrix, np.nan)
    np.save(tmp_path / "a.npy", matrix)
    graph = read(gzip.compress((tmp_path / "a.npy").read_bytes()), "a.npy.gz")
    assert (graph.directed, graph.n_edges) == (False, 6)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.array([Trap()]), "never unpickled"),
        (np.ones((3, 50)), r"no square matrix.*\(3 by 50\).*time series"),
        (np.ones((2, 2), complex), "no square matrix of real numbers"),
        (np.array([[0, np.nan, 1], [1, 0, 1], [1, 1, 0]]), "row 0 and column 1 .* missing"),
    ],
)
@pytest.mark.parametrize("name", ["a.npy", "b.npz"])
def test_arrays_that_are_no_network(tmp_path, name, array, words):
    (np.save if name == "a.npy" else np.savez)(tmp_path / name, array)
    for reader in (ucg.read, ucg.read_ensemble)[: 1 if "missing" in words else 2]:
        with pytest.raises(ValueError, match=words):
            reader(tmp_path / name)


def test_files_that_cannot_be_read(tmp_path, read):
    with pytest.raises(ValueError, match="version 7.3.*-v7"):
        read(b"MATLAB 7.3 MAT-file, Platform: GLNXA64".ljust(512) + b"\x89HDF", "a.mat")
    for name, save in SAVERS.items():
        save(tmp_path / name, STACK[0])
        with pytest.raises(ValueError, match="damaged"):
            read((tmp_path / name).read_bytes()[:-40], name)
    np.save(tmp_path / "a.npy", np.ones((2, 2)))
    huge = (
        (tmp_path / "a.npy")
        .read_bytes()
        .replace(b"(2, 2), }" + b" " * 12, b"(9999999, 9999999), }")
    )
    with pytest.raises(ValueError, match="declared size"):
        read(huge, "a.npy")
    with pytest.raises(ValueError, match="binary"):
        read(pickle.dumps(STACK), "a.npy")


def test_signed_strengths(tmp_path):
    np.savetxt(path := tmp_path / "r.txt", SIGNED)
    for options in ({}, {"strength": "weight"}):
        with pytest.raises(ValueError, match='negative="absolute".*negative="drop"') as refusal:
            ucg.read(path, **options)
        assert "probability=None" not in str(refusal.value)
    for rule, right in {"absolute": [1.4, 0.7, 0.9], "drop": [0.6, 0.7, 0.1]}.items():
        graphs = [ucg.read(path, strength="weight", negative=rule), ucg.read(path, negative=rule)]
        graphs.append(ucg.Graph.from_pandas(pd.DataFrame(SIGNED), strength="weight", negative=rule))
        assert [ucg.strength(one).values.tolist() for one in graphs] == [pytest.approx(right)] * 3


def test_public_files_rank_in_one_command(data, run):
    printed = run(f"rank {data / 'sample_group_dsi.mat'} --strength weight").output
    assert "8 undirected networks, 219 nodes" in printed
    assert "Mean betweenness, from 8 networks" in printed
    signed = data / "Baltimore_5560_connectivity_matrix_file.txt"
    flags = "--negative absolute --density 0.1 --measure eigenvector --output out.csv"
    assert "177 nodes, 1,558 edges" in run(f"rank {signed} {flags}").output
    sizes = np.abs(np.loadtxt(signed))
    sizes[sizes < np.sort(sizes, None)[-2 * 1558]] = 0
    saved = pd.read_csv("out.csv", index_col=0).score.sort_index()
    np.testing.assert_allclose(saved, np.abs(np.linalg.eigh(sizes)[1][:, -1]), atol=1e-9)
