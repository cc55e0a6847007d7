"""Dask workers for the runner. The caller owns the client; the job travels once."""

import contextlib
import uuid
import weakref
from concurrent.futures import CancelledError
from typing import Any

from ucg.sampling.job import Job
from ucg.sampling.options import threads_of

_RESENDS = 5
_running: weakref.WeakValueDictionary[str, Job] = weakref.WeakValueDictionary()


def _run_task(name: str, job: Job, task: Any) -> Any:
    _running[name] = job
    return job.run(task)


def _halt(name: str) -> None:
    if job := _running.get(name):
        job.halt[0] = 1


class Cluster:
    def __init__(self, job: Job, client: Any) -> None:
        self._job, self._client, self._name = job, client, f"ucg-{uuid.uuid4().hex}"
        self._pending: dict[int, tuple[Any, Any]] = {}
        self._submitted = self._resends = 0
        self._send_job()

    def _send_job(self) -> None:
        self._sent = self._client.scatter(self._job, broadcast=True, hash=False)
        self.size = threads_of(self._client)

    def _start(self, task: Any) -> Any:
        self._submitted += 1
        key, priority = f"{self._name}-{self._submitted}", -self._submitted
        return self._client.submit(
            _run_task, self._name, self._sent, task, key=key, priority=priority
        )

    def submit(self, task: Any) -> int:
        if self._submitted % (8 * self.size) == 0:  # queued workers join as the run goes on
            self.size = threads_of(self._client)
        future = self._start(task)
        self._pending[self._submitted] = task, future
        return self._submitted

    def result(self, ticket: int, timeout: float) -> tuple[bool, Any]:
        from distributed import wait

        future = self._pending[ticket][1]
        try:
            try:
                wait([future], timeout)
            except TimeoutError:
                if self._sent.status not in ("lost", "cancelled"):
                    return False, None
                raise CancelledError from None
            result = future.result()
        except CancelledError:
            self._resend()
            return False, None
        del self._pending[ticket]
        return True, result

    def _resend(self) -> None:
        """Dask reruns the tasks of a dead worker, but not if it held the job's only copy."""
        self._resends += 1
        if self._resends > _RESENDS:
            raise RuntimeError(
                f"The cluster lost this job {_RESENDS} times; its workers may be out of memory."
            )
        self._send_job()
        for ticket, (task, _) in self._pending.items():
            self._pending[ticket] = task, self._start(task)

    def close(self, wait: bool) -> None:
        if self._client.status != "running":
            return
        with contextlib.suppress(OSError):
            self._client.cancel([future for _, future in self._pending.values()])
            if self._pending:
                self._client.run(_halt, self._name, on_error="ignore")
            self._client.cancel([self._sent])
