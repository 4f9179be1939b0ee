"""The way from a problem to its result."""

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
from .ties import least_uncertain_plan


def solve(problem: Problem, *, time_limit: float | None = None) -> Result:
    """Finds the plan of least ranked cost, and among equals the least uncertain.

    A problem with no plan gives a result that says why. Raises SolveFailed after `time_limit`
    seconds, or rather than return an answer that did not pass its checks.
    """
    if not isinstance(problem, Problem):
        raise InvalidInput(f"expected a Problem, from Problem.from_dict; got {quote(problem)}")
    return solve_within(problem, Budget(time_limit))


def solve_within(problem: Problem, budget: Budget) -> Result:
    # Overflow and NaN are caught by the checks, which they fail.
    with np.errstate(all="ignore"):
        ranks = rank(problem)
        program = formulate(problem, ranks)
        outcome = optimise(program, budget)
        if isinstance(outcome, Blockage):
            return explain(problem, ranks, outcome)
        plan = least_uncertain_plan(problem, program, outcome, budget)
        return report(problem, ranks, plan, outcome)
