"""Arrays of L-R fuzzy numbers, their ranks and their sums."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import DUST, Floats, Indices, without_dust
from .shapes import LINEAR, Shape

_LARGEST = np.finfo(np.float64).max


class Side(NamedTuple):
    """The shapes of one side of many numbers. Without `choice`, all have the first shape."""

    shapes: tuple[Shape, ...] = (LINEAR,)
    choice: Indices | None = None

    def areas(self) -> Floats | float:
        if self.choice is None:
            return self.shapes[0].area
        return np.array([shape.area for shape in self.shapes])[self.choice]

    def take(self, index: Indices) -> "Side":
        return self if self.choice is None else Side(self.shapes, self.choice[index])


@dataclass(slots=True, eq=False)
class FuzzyArray:
    """A row of `parts` per number: (m, n, α, β), or one column if all numbers are crisp."""

    parts: Floats
    left: Side = Side()  # noqa: RUF009 (immutable)
    right: Side = Side()  # noqa: RUF009

    def __len__(self) -> int:
        return len(self.parts)

    @property
    def crisp(self) -> bool:
        return self.parts.shape[1] == 1

    def take(self, index: Indices) -> "FuzzyArray":
        parts = self.parts.take(index, axis=0)
        return FuzzyArray(parts, self.left.take(index), self.right.take(index))

    def rank(self, weight: float = 0.5) -> Floats:
        """(1 − weight) × lower mean + weight × upper mean. At 0.5 this is Yager's rank."""
        return self.parts[:, 0] if self.crisp else self._blend(1 - weight, weight)

    def quantity_rank(self, weight: float) -> Floats:
        """The rank with no rounding dust, so that a rank of 0 or 3 is not just under it."""
        if self.crisp:
            return self.parts[:, 0] + 0.0
        # Snapping moves a rank by far less than the solver forgives in totals that should balance.
        return without_dust(self.rank(weight), np.abs(self.parts[:, 1]), DUST / 8)

    def uncertainty(self) -> Floats:
        """Upper mean − lower mean."""
        return np.zeros(len(self)) if self.crisp else self._blend(-1.0, 1.0)

    def _blend(self, of_lower: float, of_upper: float) -> Floats:
        left, right = self.left.areas(), self.right.areas()
        if isinstance(left, float) and isinstance(right, float):
            blend = self.parts.dot(
                np.array([of_lower, of_upper, -of_lower * left, of_upper * right])
            )
        else:
            m, n, alpha, beta = self.parts.T
            blend = of_lower * (m - alpha * left) + of_upper * (n + beta * right)
        return np.minimum(blend, _LARGEST, out=blend)


class Partial(NamedTuple):
    """Numbers that only some lanes or destinations have: `numbers[k]` belongs to `owners[k]`."""

    owners: Indices
    numbers: FuzzyArray


class FuzzySum:
    """A weighted sum of numbers. It keeps a spread per shape, so its cuts and rank are exact."""

    def __init__(self) -> None:
        self.m = self.n = 0.0
        self.left: dict[Shape, float] = {}
        self.right: dict[Shape, float] = {}

    def add(self, numbers: FuzzyArray, weights: Floats) -> None:
        totals = weights.dot(numbers.parts).tolist()
        self.m += totals[0]
        self.n += totals[0 if numbers.crisp else 1]
        if numbers.crisp:
            return
        for column, side, spreads in ((2, numbers.left, self.left), (3, numbers.right, self.right)):
            if side.choice is None:
                by_shape = [totals[column]]
            else:
                by_shape = np.bincount(side.choice, weights * numbers.parts[:, column]).tolist()
            for shape, spread in zip(side.shapes, by_shape, strict=False):
                if spread:
                    spreads[shape] = spreads.get(shape, 0.0) + spread

    def cut(self, level: float) -> tuple[float, float]:
        low, high = self.m, self.n
        for shape, spread in self.left.items():
            low -= spread * shape.inverse(level)
        for shape, spread in self.right.items():
            high += spread * shape.inverse(level)
        return low, high
