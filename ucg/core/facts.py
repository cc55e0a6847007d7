"""What the package asks of a result's `info`.

That dictionary is for users, who may also build one themselves, and older pickles lack some of its
keys. So code that depends on it asks here, and no other file needs to know the keys.
"""

from collections.abc import Mapping
from typing import Any

from ucg import wording
from ucg.core import ties


class Facts:
    def __init__(self, info: Mapping[str, Any]) -> None:
        self._info = info

    @property
    def measure(self) -> str:
        return str(self._info.get("measure", "score"))

    @property
    def method(self) -> str:
        return str(self._info.get("method", ""))

    @property
    def seed(self) -> int:
        return int(self._info["seed"])

    @property
    def n_worlds(self) -> int:
        """Count the worlds or networks that were scored. Other methods have 0."""
        return int(self._info.get("worlds") or 0)

    @property
    def is_exact(self) -> bool:
        return bool(self._info.get("exact"))

    @property
    def is_finished(self) -> bool:
        """Tell whether the run reached its count or its tolerance."""
        return bool(self._info["converged"])

    @property
    def is_weighted(self) -> bool:
        return bool(self._info.get("weighted"))

    @property
    def is_heavy_tailed(self) -> bool:
        """Tell whether rare worlds make the means, so that their order says little."""
        return bool(self._info.get("heavy_tailed"))

    @property
    def tie(self) -> float:
        """Give the relative difference up to which scores are equal."""
        return ties.FLOAT32_TIE if self._info.get("float32") else ties.TIE

    @property
    def is_approximate(self) -> bool:
        """Tell whether a ranking's worlds were searched in part, so that each is an estimate."""
        return "noise" in self._info

    @property
    def noise(self) -> float:
        """Give the fraction of the leaders' variance that comes from searching in part."""
        return float(self._info.get("noise", 0))

    @property
    def coupling(self) -> float:
        """Give the mean squared correlation of the leaders, in worlds searched in part."""
        return float(self._info.get("coupling", 0))

    @property
    def n_listed_worlds(self) -> int:
        """Count all worlds, if a ranking's chances come from a list of them; otherwise it is 0."""
        return int(self._info.get("listed_worlds", 0))

    @property
    def is_of_ensemble(self) -> bool:
        return self.method == "networks"

    @property
    def is_of_draws(self) -> bool:
        return "draws" in self._info

    @property
    def unit(self) -> str:
        """Name what counts once in the scores of an ensemble."""
        if self.is_of_draws:
            return "draw"
        return "subject" if "subjects" in self._info else "network"

    @property
    def n_units(self) -> int:
        return int(self._info.get("subjects", self.n_worlds))

    @property
    def has_few_units(self) -> bool:
        """Tell whether an ensemble is so small that a percentage would pretend too much."""
        return self.is_of_ensemble and self.n_units < wording.LEAST_FOR_PERCENT

    @property
    def provenance(self) -> str:
        """Say in a few words how the result came about."""
        if self.is_exact:
            return "over all pairs" if self.method == "psp" else "exact"
        early = "" if self.is_finished else ", stopped early"
        if self.is_of_ensemble:
            networks = wording.counted(self.n_worlds, "draw" if self.is_of_draws else "network")
            if self.unit == "subject":
                networks += f" of {wording.counted(self.n_units, 'subject')}"
            return f"from {networks}{early}"
        if self.method in ("shares", "lanes"):
            return f"from {self._info['worlds_drawn']:,} worlds, each searched in part{early}"
        units = {"full": "worlds", "psp": "pairs"}.get(self.method, self.method)
        count = self.n_worlds if units == "worlds" else self._info["samples"]
        fraction_done = self._info.get("share_done")
        if units in ("worlds", "sources") and (not count or fraction_done is not None):
            done = "part" if fraction_done is None else f"{100 * fraction_done:.3g}%"
            return f"from {done} of one world, stopped early"
        return f"from {wording.counted(count, units.removesuffix('s'))}{early}"
