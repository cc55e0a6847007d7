"""The keywords that every sampled method takes, and their checked form."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

from ucg.core import checks, machine
from ucg.core.checks import Seed
from ucg.kernels.jit import watch


class Running(TypedDict, total=False):
    """These keywords say how work is run."""

    seed: Seed
    max_seconds: float | None
    threads: int | None
    client: Any
    progress: bool | None


class Sampling(Running, total=False):
    """These keywords say how work is run and when it stops; see docs/interface.md."""

    tolerance: float
    top: int | None
    worlds: int | None
    samples: int | None


@dataclass(frozen=True)
class RunOptions:
    seed: int
    tolerance: float = 0.01
    top: int | None = None
    worlds: int | None = None
    samples: int | None = None
    max_seconds: float = math.inf
    threads: int | None = None
    client: Any = None
    progress: bool | None = None
    passed: frozenset[str] = frozenset()  # the keywords that the caller gave
    # Of the call, so that `max_seconds` covers its preparation too.
    started: float = field(default_factory=watch.clock)

    @property
    def count(self) -> int | None:
        return self.worlds or self.samples

    @property
    def is_timed(self) -> bool:
        return self.max_seconds < math.inf

    @property
    def cores(self) -> int:
        return threads_of(self.client) if self.client else self.threads or machine.cores()


def threads_of(client: Any) -> int:
    return max(sum(client.nthreads().values()), 1)


def checked(keywords: Mapping[str, Any], allowed: type = Sampling) -> RunOptions:
    names = list(allowed.__annotations__)
    for name in keywords:
        if name not in names:
            raise TypeError(
                f"Unexpected keyword {name!r}; besides the method's own, expected one of "
                f"{', '.join(names)}.{checks.did_you_mean(name, names)}"
            )
    passed = {name: value for name, value in keywords.items() if value is not None}
    if "worlds" in passed and "samples" in passed:
        raise ValueError("Give worlds or samples, not both.")
    for name in passed.keys() & {"top", "worlds", "samples", "threads"}:
        passed[name] = checks.integer(name, passed[name])
    for name in passed.keys() & {"tolerance", "max_seconds"}:
        passed[name] = checks.number(name, passed[name], 0, math.inf, "(]")
    if "progress" in passed:
        checks.flag("progress", passed["progress"])
    if "client" in passed and not all(
        hasattr(passed["client"], name) for name in ("scatter", "submit")
    ):
        raise TypeError(f"client must be a dask.distributed.Client, not {passed['client']!r}.")
    given = frozenset(passed)
    passed["seed"] = checks.seed_number(passed.get("seed"))
    return RunOptions(**passed, passed=given)
