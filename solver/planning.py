"""The way from a problem to its result."""

from collections.abc import Sequence

import numpy as np

from ..models.errors import InvalidInput
from ..models.problem import Problem
from ..models.result import Result
from ..models.text import quote
from .budget import Budget
from .explanation import explain
from .network import Blockage
from .optimise import optimise
from .program import formulate
from .ranking import rank
from .report import report
from .stack import Stack
from .ties import Plan, least_uncertain_plan


def solve(problem: Problem, *, time_limit: float | None = None) -> Result:
    """Finds the plan of least ranked cost, and among equals the least uncertain.

    A problem with no plan gives a result that says why. Raises SolveFailed after `time_limit`
    seconds, or rather than return an answer that did not pass its checks.
    """
    if not isinstance(problem, Problem):
        raise InvalidInput(f"expected a Problem, from Problem.from_dict; got {quote(problem)}")
    return solve_alike([problem], Budget(time_limit))[0]


@np.errstate(all="ignore")  # overflow and NaN are caught by the checks, which they fail
def solve_alike(problems: Sequence[Problem], budget: Budget) -> list[Result]:
    """Solves problems of one `likeness` together."""
    stack = Stack(problems)
    ranks = rank(stack)
    if len(problems) > 1 and ranks.has_rebate:  # which gives each problem arcs of its own
        return [solve_alike([problem], budget)[0] for problem in problems]

    program = formulate(stack, ranks)
    results: dict[int, Result] = {}
    plans: dict[int, Plan] = {}
    for row, outcome in enumerate(optimise(program, budget)):
        if isinstance(outcome, Blockage):
            results[row] = explain(problems[row], program.balance[row] != 0, outcome)
        else:
            plans[row] = least_uncertain_plan(problems[row], program, row, outcome, budget)
    if plans:
        results |= report(stack, ranks, program, plans)
    return [results[row] for row in range(len(problems))]
