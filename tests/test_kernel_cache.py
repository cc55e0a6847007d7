"""Processes that share a cache of machine code never get each other's."""

import numba

from ucg.kernels import coins, jit


def test_each_kind_of_processor_has_its_own_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    folders = []
    for name, features in [("haswell", "+avx2"), ("znver3", "+avx2"), ("haswell", "")] * 2:
        monkeypatch.setattr(numba.config, "CPU_NAME", name)
        monkeypatch.setattr(numba.config, "CPU_FEATURES", features)
        folders.append(jit._cache_folder.__wrapped__("coins"))
    assert len(set(folders)) == 3
    assert folders[:3] == folders[3:]


def test_two_processes_that_save_at_once_keep_their_own_code(monkeypatch, tmp_path):
    kernel = next(x for x in vars(coins).values() if getattr(x, "stats", None) and x.stats[0])
    kind = type(kernel._cache._cache_file)
    first, second = (kind(str(tmp_path), "kernel", 0) for _ in range(2))
    first.save("float32", "code for float32")
    index = (tmp_path / "kernel.nbi").read_bytes()
    monkeypatch.setattr(second, "_load_index", dict)  # as it was before the first had saved
    second.save("float64", "code for float64")
    (tmp_path / "kernel.nbi").write_bytes(index)  # and the first's index is the last to arrive
    assert first.load("float32") == "code for float32"
