"""How the errors of a plate's stated figures reach what is worked out from its temperature.

Each result is close to a product of powers of those figures, so relative errors add.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from processing.jobs.work import Work
from processing.results.keys import uncertainty_key

PlateTerm = Literal[
    "noise",
    "rise_scale",
    "thickness",
    "density",
    "specific_heat",
    "conductivity",
    "heat_transfer",
    "pixel_size",
    "power_meter",
    "blur",
    "method",
]
LABELS: dict[PlateTerm, str] = {
    "noise": "Noise",
    "rise_scale": "Calibration of the temperature rise",
    "thickness": "Plate's thickness",
    "density": "Plate's density",
    "specific_heat": "Plate's specific heat",
    "conductivity": "Stated conductivity",
    "heat_transfer": "Stated loss coefficient",
    "pixel_size": "Pixel's size",
    "power_meter": "Power meter",
    "blur": "Blur across the region's outline",
    "method": "Nodal method's bias",
}
Terms = Mapping[PlateTerm, float]

_POWER_METER = 0.025


@dataclass(frozen=True)
class Measured:
    """A value, and the standard uncertainty that each independent source gives it."""

    value: float
    terms: Terms

    @classmethod
    def of(cls, value: float, noise: float, shares: Terms, powers: Terms) -> "Measured":
        """For a value that goes as these powers of figures with these relative uncertainties."""
        terms = {term: abs(value * power) * shares[term] for term, power in powers.items()}
        return cls(value, {"noise": noise, **terms})

    @property
    def u(self) -> float:
        return self.terms.get("noise", 0.0)

    @property
    def u_total(self) -> float:
        return math.hypot(*self.terms.values())

    def summary(self, key: str) -> dict[str, float]:
        """Such as energy_j, energy_u_j and energy_u_total_j, for the first of these."""
        values = {"": self.value, "_u": self.u, "_u_total": self.u_total}
        return {uncertainty_key(key, part): value for part, value in values.items()}


def power_meter_share(given_percent: float | None, work: Work) -> float:
    if given_percent is not None:
        return given_percent / 100
    work.note(
        "No power_u_percent was given, so the meter was taken as the reference bench's: "
        "±5 % (k = 2)."
    )
    return _POWER_METER
