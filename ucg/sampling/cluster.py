"""Dask workers for the runner. The caller owns the client; the job travels once."""

import contextlib
import time
import uuid
import weakref
from concurrent.futures import CancelledError
from typing import Any

from ucg.core import checks
from ucg.sampling.job import Job
from ucg.sampling.options import threads_of

_RESENDS = 5  # in a row, with no result between them
_PATIENCE = 2.0
# What `scatter` raises when a worker dies under it, depending on the moment.
_WORKER_DIED = (OSError, KeyError, ValueError, AssertionError)
_PAUSE = 0.1  # seconds after the first such failure, for the scheduler to notice the death
_running: weakref.WeakValueDictionary[str, Job] = weakref.WeakValueDictionary()


def _run_task(name: str, job: Job, task: Any) -> Any:
    _running[name] = job
    return job.run(task)


def _halt(name: str) -> None:
    if job := _running.get(name):
        job.halt[0] = 1


def _is_done(future: Any, timeout: float) -> bool:
    from distributed import wait

    with contextlib.suppress(TimeoutError):
        return bool(wait([future], timeout).done)
    return False


class Cluster:
    def __init__(self, job: Job, client: Any) -> None:
        self._job = job
        self._client = client
        self._name = f"ucg-{uuid.uuid4().hex}"
        self._pending: dict[int, tuple[Any, Any]] = {}
        self._submitted = self._resends = 0
        self._other_keys: list[str] = []  # on the scheduler, besides those of pending tasks
        try:
            self._send_job()
        except BaseException:
            self.close(wait=False)
            raise

    def _new_key(self) -> str:
        self._other_keys.append(f"ucg-{uuid.uuid4().hex}")
        return self._other_keys[-1]

    def _send_job(self) -> None:
        for attempt in range(_RESENDS):
            try:
                self._sent = self._scatter()
            except _WORKER_DIED as error:
                last_error = error
                time.sleep(_PAUSE * 2**attempt)
            else:
                self.size = threads_of(self._client)
                return
        raise RuntimeError(
            f"Sending the job to the cluster failed {_RESENDS} times in a row: {last_error!r}. "
            "Its workers may lack memory."
        ) from last_error

    def _scatter(self) -> Any:
        """Send the job to the workers.

        Only a task makes an adaptive cluster start a worker, and `scatter` needs one.
        """
        roll_call = self._client.submit(int, key=self._new_key())
        has_warned = False
        while True:
            if self._client.nthreads() or _is_done(roll_call, _PATIENCE):
                key = self._new_key()
                with contextlib.suppress(TimeoutError):  # the last worker has just left
                    return self._client.scatter({key: self._job}, broadcast=True)[key]
            if not has_warned:
                checks.warn("The cluster has no worker yet; waiting for one.")
                has_warned = True

    def _start(self, task: Any) -> Any:
        self._submitted += 1
        key = f"{self._name}-{self._submitted}"
        priority = -self._submitted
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
        future = self._pending[ticket][1]
        try:
            if not _is_done(future, timeout):
                if self._sent.status not in ("lost", "cancelled"):
                    return False, None
                raise CancelledError
            result = future.result()
        except CancelledError:
            self._resend()
            return False, None
        del self._pending[ticket]
        self._resends = 0
        return True, result

    def _resend(self) -> None:
        """Dask reruns the tasks of a dead worker, but not if it held the job's only copy."""
        self._resends += 1
        if self._resends > _RESENDS:
            raise RuntimeError(
                f"The cluster lost this job {_RESENDS} times in a row; its workers may lack memory."
            )
        self._send_job()
        for ticket, (task, lost) in self._pending.items():
            self._client.cancel([lost])
            self._pending[ticket] = task, self._start(task)

    def close(self, wait: bool) -> None:
        """Cancel by key: a failed `scatter` gives no future, and a traceback keeps others alive."""
        from distributed import Future

        if self._client.status != "running":
            return
        tasks = [future for _, future in self._pending.values()]
        others = [Future(key, self._client) for key in self._other_keys]
        with contextlib.suppress(OSError):
            self._client.cancel(tasks + others)
            if tasks:
                self._client.run(_halt, self._name, on_error="ignore")
