"""The settings of the balance analysis."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from acquisition.errors import KinelabError

RATE_HZ = 100.0
FILTER_ORDER = 3


def _about(label: str, unit: str, paper: float | None) -> dict[str, Any]:
    return {"label": label, "unit": unit, "paper": paper}


@dataclass(frozen=True, kw_only=True)
class BalanceParameters:
    """``paper`` is None where the paper gives no value. Without ``gains``, a session's own are used."""

    fsr_cutoff_hz: float = field(default=2.5, metadata=_about("FSR low-pass", "Hz", 2.5))
    gyroscope_cutoff_hz: float = field(default=1.25, metadata=_about("Gyroscope low-pass", "Hz", 1.25))
    lowest_hz: float = field(default=0.01, metadata=_about("Slow band from", "Hz", 0.01))
    split_hz: float = field(default=0.625, metadata=_about("Fast band from", "Hz", 0.625))
    heel_weight: float = field(default=2.0, metadata=_about("Weight of a heel", "", None))
    unloaded_share: float = field(default=0.02, metadata=_about("Unloaded below", "of full load", None))
    gains: tuple[float, ...] | None = field(default=None, metadata=_about("Gains of FSR 1 to 6", "", None))

    def __post_init__(self) -> None:
        for each in fields(self):
            if each.name != "gains" and not 0 < getattr(self, each.name) < math.inf:
                raise KinelabError(f"'{each.metadata['label']}' must be a positive number.")
        if max(self.fsr_cutoff_hz, self.gyroscope_cutoff_hz) >= RATE_HZ / 2:
            raise KinelabError(
                f"A low-pass must lie below {RATE_HZ / 2:g} Hz, half the rate of the analysis."
            )
        if not self.lowest_hz < self.split_hz < self.gyroscope_cutoff_hz:
            raise KinelabError("The slow band, the fast band and the gyroscope's low-pass must rise in turn.")
        if self.unloaded_share >= 1:
            raise KinelabError("'Unloaded below' is a share of the full load, so it must be less than 1.")
        if self.gains is not None and not (
            len(self.gains) == 6 and all(0 < g < math.inf for g in self.gains)
        ):
            raise KinelabError("The gains must be six positive numbers, one for each FSR.")
