"""The jobs of a batch, side by side. Only a few figures of each are kept in memory."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from ....models.job import Outcome
from ...phrases import reason_of, status_of
from .axis import Axis

_MOST_DRAWN = 100
_MOST_WARNINGS = 20


class CostRange(NamedTuple):
    ranked: float
    low: float
    m: float
    n: float
    high: float
    label: str


def compare(outcomes: Iterable[Outcome]) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    ranges: list[CostRange] = []
    planless: list[tuple[str, str, str]] = []
    warnings: dict[str, None] = {}
    for number, outcome in enumerate(outcomes, 1):
        result, label = outcome.result, outcome.name or f"Problem {number}"
        counts[status_of(outcome)] += 1
        if result and len(warnings) < _MOST_WARNINGS:
            warnings |= dict.fromkeys(result.warnings)
        if result and result.cost and result.ranked_cost is not None:
            cost, wide = result.cost, result.cost_cuts[-1]
            ranges.append(CostRange(result.ranked_cost, wide.low, cost.m, cost.n, wide.high, label))
        elif len(planless) < _MOST_DRAWN:
            planless.append((label, status_of(outcome), reason_of(outcome) or ""))

    ranges.sort(key=lambda each: each.ranked)
    places = {round(k * (len(ranges) - 1) / (_MOST_DRAWN - 1)) for k in range(_MOST_DRAWN)}
    drawn = [ranges[place] for place in sorted(places)] if ranges else []
    ends = [end for each in drawn for end in (each.low, each.high, each.ranked)]
    return {
        "counts": counts,
        "ranges": drawn,
        "axis": Axis.around(min(ends), max(ends)) if ends else None,
        "planless": planless,
        "warnings": list(warnings),
    }
