"""Outcomes as rows, for spreadsheets. Headers are the keys that the JSON has."""

from ...models.job import Outcome
from ..phrases import reason_of, status_of

Row = tuple[str | float | None, ...]

JOB_KEY = ("number", "job", "name")
SUMMARY = (
    *("status", "ranked_cost", "most_plausible_low", "most_plausible_high"),
    *("wider_low", "wider_high", "alpha", "beta", "shortage", "reason", "warnings"),
)


def job_key(number: int, outcome: Outcome) -> Row:
    return number, outcome.id, outcome.name


def summary(outcome: Outcome) -> Row:
    result, figures = outcome.result, (None,) * 8
    if result and result.cost:
        cost, wider = result.cost, result.cost_cuts[-1]
        shortage = sum(destination.shortage for destination in result.destinations)
        ranges = cost.m, cost.n, wider.low, wider.high
        figures = result.ranked_cost, *ranges, cost.alpha, cost.beta, shortage
    warnings = " ".join(result.warnings) if result else None
    return status_of(outcome), *figures, reason_of(outcome), warnings or None
