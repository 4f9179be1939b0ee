"""Ranks every fuzzy number of a problem."""

from typing import NamedTuple

import numpy as np

from ..models.arrays import Floats, without_dust
from ..models.fuzzy import FuzzyArray
from ..models.problem import Problem


class Ranks(NamedTuple):
    supply: Floats
    demand: Floats
    cost: Floats
    # A value per lane, infinite where unlimited; None if no lane is limited.
    capacity: Floats | None
    # A value per destination that may fall short.
    shortage_cost: Floats


def rank(problem: Problem) -> Ranks:
    """Caution leans toward more cost and demand, and toward less supply and capacity."""
    caution = problem.caution

    def quantities(numbers: FuzzyArray, weight: float, to_whole: np.ufunc) -> Floats:
        ranks = numbers.quantity_rank(weight)
        # A crisp 3.0000000000000004 from a spreadsheet formula is 3 pallets, not 4.
        return to_whole(without_dust(ranks, ranks)) if problem.whole_units else ranks

    capacity = None
    if problem.capacities:
        capacity = np.full(len(problem.lanes), np.inf)
        limited, numbers = problem.capacities
        capacity[limited] = quantities(numbers, 1 - caution, np.floor)
    shortage = problem.shortage_costs
    return Ranks(
        supply=quantities(problem.supply, 1 - caution, np.floor),
        demand=quantities(problem.demand, caution, np.ceil),
        cost=problem.costs.rank(caution),
        capacity=capacity,
        shortage_cost=shortage.numbers.quantity_rank(caution) if shortage else np.empty(0),
    )
