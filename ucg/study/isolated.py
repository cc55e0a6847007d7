"""Run a function in a process of its own, to measure and to cap its memory."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import cloudpickle
import psutil

_POLL_SECONDS = 0.02


def run(
    function: Callable[..., dict[str, Any]],
    *arguments: Any,
    gigabytes: float = float("inf"),
    environment: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """The function's row, with "peak GB" of resident memory and "outcome".

    A process that passes `gigabytes` is ended, and its outcome is "out of memory".
    """
    with tempfile.TemporaryDirectory() as folder:
        exchange, log = Path(folder) / "call.pkl", Path(folder) / "log.txt"
        exchange.write_bytes(cloudpickle.dumps((function, arguments)))
        paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        with log.open("w") as output:
            child = subprocess.Popen(
                [sys.executable, "-P", __file__, exchange],
                env=os.environ | paths | dict(environment or {}),
                stdout=output,
                stderr=output,
            )
        try:
            peak = _watch(child, gigabytes)
        finally:
            child.kill()
            child.wait()
        if child.returncode == 0:
            row: dict[str, Any] = pickle.loads(exchange.read_bytes())
            return row | {"peak GB": max(peak, row["peak GB"])}
        if peak > gigabytes or child.returncode == -9:  # the system's own answer to a shortage
            return {"peak GB": peak, "outcome": "out of memory"}
        raise RuntimeError(f"{function.__name__} failed in its process:\n{log.read_text()[-2000:]}")


def _watch(child: subprocess.Popen[bytes], gigabytes: float) -> float:
    peak, process = 0.0, psutil.Process(child.pid)
    while child.poll() is None and peak <= gigabytes:
        with contextlib.suppress(psutil.Error, subprocess.TimeoutExpired):
            peak = max(peak, process.memory_info().rss / 1e9)
            child.wait(_POLL_SECONDS)
    return peak


def _serve(exchange: Path) -> None:
    function, arguments = pickle.loads(exchange.read_bytes())
    try:
        row = {"outcome": "completed"} | function(*arguments)
    except MemoryError:
        row = {"outcome": "out of memory"}
    row["peak GB"] = 0.0
    with contextlib.suppress(OSError, IndexError):  # Linux knows of peaks between two polls
        status = Path("/proc/self/status").read_text()
        row["peak GB"] = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    exchange.write_bytes(pickle.dumps(row))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
