"""Run a function in a process of its own, to measure and to cap its memory."""

import contextlib
import itertools
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import cloudpickle
import psutil

_POLL_SECONDS = 0.02
_POLLS_FOR_A_FAMILY = 10  # since finding it means looking at every process of the machine


def run(
    function: Callable[..., dict[str, Any]],
    *arguments: Any,
    gigabytes: float = float("inf"),
    environment: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Give the function's row, with "peak GB" of resident memory and "outcome".

    A process that passes `gigabytes` is ended, and its outcome is "out of memory".
    """
    with tempfile.TemporaryDirectory() as folder:
        exchange = Path(folder) / "call.pkl"
        log = Path(folder) / "log.txt"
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
            for process in _family(child.pid) if child.poll() is None else ():
                with contextlib.suppress(psutil.Error):
                    process.kill()
            child.wait()
        if child.returncode == 0:
            row: dict[str, Any] = pickle.loads(exchange.read_bytes())
            return row | {"peak GB": max(peak, row["peak GB"])}
        if peak > gigabytes or child.returncode == -9:  # the system's own answer to a shortage
            return {"peak GB": peak, "outcome": "out of memory"}
        raise RuntimeError(f"{function.__name__} failed in its process:\n{log.read_text()[-2000:]}")


def run_each(
    function: Callable[[Any], dict[str, Any]], cases: Sequence[Any], gigabytes: float, shared: bool
) -> list[dict[str, Any]]:
    """Call `run` for each case. If `shared`, one process takes all, as long as it completes."""

    def in_turn() -> dict[str, Any]:
        peak = Peak()
        rows = [function(case) | {"peak GB": peak.since_last()} for case in cases]
        return {"rows": [{"outcome": "completed"} | row for row in rows]}

    rows = run(in_turn, gigabytes=gigabytes).get("rows", []) if shared else []
    if rows and all(row["peak GB"] <= gigabytes for row in rows):
        return rows
    return [run(function, case, gigabytes=gigabytes) for case in cases]


def _family(pid: int) -> list[psutil.Process]:
    """List a process and its descendants. In a Windows venv, the first only launches Python."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def _watch(child: subprocess.Popen[bytes], gigabytes: float) -> float:
    peak = 0.0
    family: list[psutil.Process] = []
    for polls in itertools.count():
        if child.poll() is not None or peak > gigabytes:
            break
        if polls % _POLLS_FOR_A_FAMILY == 0:
            family = _family(child.pid)
        peak = max(peak, sum(map(_resident_bytes, family)) / 1e9)
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(_POLL_SECONDS)
    return peak


class Peak:
    """Watches this process's peak of resident memory.

    Only Linux keeps one that can be reset, so a thread also looks at the memory from time to time.
    """

    def __init__(self) -> None:
        self._process = psutil.Process()
        self._polled = 0
        threading.Thread(target=self._keep_polling, daemon=True).start()

    def since_last(self) -> float:
        """Give the peak in GB, since the process began or this was last called."""
        peak = max(self._polled, self._process.memory_info().rss, _take_linux_peak())
        self._polled = 0
        return peak / 1e9

    def _keep_polling(self) -> None:
        while True:
            self._polled = max(self._polled, self._process.memory_info().rss)
            time.sleep(_POLL_SECONDS)


def _take_linux_peak() -> int:
    """Read the peak in bytes and reset it. On another system, give 0."""
    peak = 0
    with contextlib.suppress(OSError, IndexError):
        status = Path("/proc/self/status").read_text()
        peak = int(status.split("VmHWM:")[1].split()[0]) * 1024
        Path("/proc/self/clear_refs").write_text("5")
    return peak


def _serve(exchange: Path) -> None:
    function, arguments = pickle.loads(exchange.read_bytes())
    try:
        row = {"outcome": "completed"} | function(*arguments)
    except MemoryError:
        row = {"outcome": "out of memory"}
    row["peak GB"] = _take_linux_peak() / 1e9  # elsewhere the parent has watched it
    exchange.write_bytes(pickle.dumps(row))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
