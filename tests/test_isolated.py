"""A process's memory is watched, and capped, even behind a launcher."""

import sys
import time

import psutil
import pytest

from ucg.study import isolated


@pytest.mark.skipif(sys.platform == "win32", reason="the launcher is a shell script")
def test_the_memory_behind_a_launcher_counts(tmp_path, monkeypatch):
    def hoard(path):
        path.write_text(str(psutil.Process().pid))
        held = b"x" * 400_000_000
        time.sleep(5)
        return {"held": len(held)}

    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    row = isolated.run(hoard, tmp_path / "pid", gigabytes=0.3)
    assert row["outcome"] == "out of memory"
    assert row["peak GB"] > 0.3
    for process in isolated._family(int((tmp_path / "pid").read_text())):
        time.sleep(0.5)
        assert not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
