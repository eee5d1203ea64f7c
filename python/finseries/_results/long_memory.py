"""The fit of a model with long memory."""

from __future__ import annotations

from dataclasses import dataclass

from .fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class LongMemoryFit(Fit):
    """A `Fit` of `ARFIMA`. The functions of `finseries.theory` give its correlations."""

    @property
    def method(self) -> str:
        """The likelihood that was maximised: ``"exact"`` or ``"whittle"``."""
        return "exact" if self._implied("exact")[0] else "whittle"

    def _facts(self) -> list[tuple[str, str]]:
        return [("Method", "exact likelihood" if self.method == "exact" else "Whittle likelihood")]
