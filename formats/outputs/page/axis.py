"""An axis of costs, with round numbers on it."""

import math
from typing import NamedTuple

from ....models.text import figure


class Axis(NamedTuple):
    low: float
    high: float

    @classmethod
    def around(cls, low: float, high: float) -> "Axis":
        margin = (
            max(high / 25 - low / 25, abs(high) * 1e-9, 1e-300)
            if high > low
            else abs(high) / 10 or 1
        )
        return cls(max(low - margin, -1e308), min(high + margin, 1.7e308))

    def percent(self, value: float) -> float:
        # Halves, as the difference of two huge costs may overflow.
        return 100 * min(max((value / 2 - self.low / 2) / (self.high / 2 - self.low / 2), 0.0), 1.0)

    def ticks(self) -> list[tuple[float, str]]:
        rough = self.high / 6 - self.low / 6
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(k * power for k in (1, 2, 5, 10) if k * power >= rough)
        steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self.percent(k * step), figure(k * step)) for k in steps]
