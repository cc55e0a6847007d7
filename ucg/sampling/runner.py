"""The one runner: tasks go to threads or Dask workers, and results come back in order."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent import futures
from typing import Any, Protocol, Self

from ucg.core import machine
from ucg.kernels.jit import watch
from ucg.sampling.cluster import Cluster
from ucg.sampling.job import Job
from ucg.sampling.options import RunOptions
from ucg.sampling.progress import Progress

_POLL_SECONDS = 0.05


class Workers(Protocol):
    size: int

    def submit(self, task: Any) -> Any: ...

    def result(self, ticket: Any, timeout: float) -> tuple[bool, Any]:
        """Tell whether the task finished in time, and give its result."""

    def close(self, wait: bool) -> None: ...


class _Caller:
    size = 1

    def __init__(self, job: Job) -> None:
        self._job = job

    def submit(self, task: Any) -> Any:
        return task

    def result(self, ticket: Any, timeout: float) -> tuple[bool, Any]:
        return True, self._job.run(ticket)

    def close(self, wait: bool) -> None:
        pass


class _Threads:
    def __init__(self, job: Job, threads: int, kept_bytes: int) -> None:
        self._job = job
        self.size = threads
        common_bytes = job.common_bytes + kept_bytes
        if common_bytes + self.size * job.thread_bytes > 2**26:
            machine.require_memory(common_bytes + job.thread_bytes, f"Computing {job.title}")
            room = machine.available_bytes() - common_bytes
            self.size = max(1, min(self.size, room // max(job.thread_bytes, 1)))
        self._pool = futures.ThreadPoolExecutor(self.size, thread_name_prefix="ucg")

    def submit(self, task: Any) -> Any:
        return self._pool.submit(self._job.run, task)

    def result(self, ticket: Any, timeout: float) -> tuple[bool, Any]:
        if not futures.wait([ticket], timeout).done:
            return False, None
        return True, ticket.result()

    def close(self, wait: bool) -> None:
        self._job.halt[0] = 1
        self._pool.shutdown(wait, cancel_futures=True)


class Run:
    """A run is a job under way. Leaving the `with` block, for any reason, stops its work."""

    def __init__(self, job: Job, options: RunOptions, kept_bytes: int = 0) -> None:
        self._started = options.started
        self._max_seconds = options.max_seconds
        self.progress = Progress(job.title, options.progress)
        self.workers: Workers
        job.halt[0] = 0
        if options.client is not None:
            self.workers = Cluster(job, options.client)
        elif job.prefers_caller and options.threads in (None, 1):
            self.workers = _Caller(job)
        else:
            self.workers = _Threads(job, options.cores, kept_bytes)

    @property
    def seconds(self) -> float:
        """Give the time since the start, with compilation left out."""
        return watch.clock() - self._started

    @property
    def fraction_of_time(self) -> float:
        return self.seconds / self._max_seconds

    def report(self, fraction: float) -> None:
        self.progress.fraction = max(fraction, self.fraction_of_time)

    def results(self, tasks: Iterable[Any], awaited: int = 1) -> Iterator[tuple[Any, Any]]:
        """Yield each task with its result until time is up, but wait for the first `awaited`."""
        remaining = iter(tasks)
        pending: deque[tuple[Any, Any]] = deque()
        while True:
            for task in itertools.islice(remaining, max(3 * self.workers.size - len(pending), 0)):
                pending.append((task, self.workers.submit(task)))
            left = _POLL_SECONDS if awaited > 0 else self._max_seconds - self.seconds
            if not pending or left <= 0:
                return
            finished, result = self.workers.result(pending[0][1], min(left, _POLL_SECONDS))
            if finished:
                yield pending.popleft()[0], result
                awaited -= 1
            self.progress.refresh()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # A thread that is compiling cannot be stopped, so an interrupt does not wait for it.
        self.workers.close(wait=kind is not KeyboardInterrupt)
        self.progress.close()
