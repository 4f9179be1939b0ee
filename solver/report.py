"""Builds the result of a plan, after checking the plan against the problem as the user gave it."""

import math

import numpy as np

from ..models.arrays import DUST, Floats, sums, without_dust
from ..models.errors import SolveFailed
from ..models.fuzzy import FuzzySum
from ..models.problem import Problem
from ..models.result import Cut, DestinationUse, FuzzyCost, Result, Shipment, SourceUse
from .network import Optimum
from .proof import COST_DUST, ROW_TOLERANCE
from .ranking import Ranks
from .refinement import cannot_prove
from .ties import Plan

CUT_LEVELS = (1.0, 0.75, 0.5, 0.25, 0.1)


def report(problem: Problem, ranks: Ranks, plan: Plan, optimum: Optimum) -> Result:
    m, n = len(ranks.supply), len(ranks.demand)
    lanes, quantities = plan.lanes, plan.quantities
    sources, destinations = problem.lanes.ends(lanes)
    moved = np.concatenate([sums(sources, quantities, m), sums(destinations, quantities, n)])
    unit_costs, costs = ranks.cost[lanes], problem.costs.take(lanes)
    ranked_cost = float(unit_costs.dot(quantities))
    total = FuzzySum()
    total.add(costs, quantities)

    if problem.shortage_costs:
        short, prices = problem.shortage_costs
        unmet = plan.shortage[short]
        ranked_cost += float(ranks.shortage_cost.dot(unmet))
        total.add(prices, unmet)

    moved = _checked(problem, ranks, plan, moved)
    potentials = optimum.potentials[:-1]
    figures = np.concatenate([potentials, moved, unit_costs, quantities * costs.uncertainty()])
    sizes = np.abs(figures)
    sizes[: m + n] += optimum.tolerance / COST_DUST
    tidy = without_dust(figures, sizes).tolist()
    prices, moved = tidy[: m + n], tidy[m + n : 2 * (m + n)]
    per_lane = tidy[2 * (m + n) :]

    cost, cuts = _fuzzy_cost(total, ranked_cost)
    shipments = map(
        Shipment,
        map(problem.sources.__getitem__, sources.tolist()),
        map(problem.destinations.__getitem__, destinations.tolist()),
        quantities.tolist(),
        per_lane,
        per_lane[len(lanes) :],
    )
    savings = [0.0 - price for price in prices[:m]]
    supplied = map(SourceUse, problem.sources, ranks.supply.tolist(), moved, savings)
    demanded = ranks.demand.tolist(), moved[m:], plan.shortage.tolist(), prices[m:]
    return Result(
        status="optimal",
        ranked_cost=_round(ranked_cost),
        cost=cost,
        cost_cuts=cuts,
        shipments=list(shipments),
        sources=list(supplied),
        destinations=list(map(DestinationUse, problem.destinations, *demanded)),
        infeasibility=None,
        warnings=list(problem.warnings),
    )


def _checked(problem: Problem, ranks: Ranks, plan: Plan, moved: Floats) -> Floats:
    """What each place ships or gets, once each constraint is seen to hold at its own scale."""
    m = len(ranks.supply)
    target = np.concatenate([ranks.supply, ranks.demand])
    over = moved - target
    exact = np.abs(over) <= DUST * target
    over[m:] = -plan.shortage - over[m:]
    if problem.model == "equality":
        over = np.abs(over)
    quantities = plan.quantities
    if not (
        (over <= 10 * ROW_TOLERANCE * target).all()
        and quantities.min(initial=1) > 0
        and (ranks.capacity is None or (quantities <= ranks.capacity[plan.lanes]).all())
        and (not problem.whole_units or (quantities == np.rint(quantities)).all())
    ):
        raise cannot_prove()
    return np.where(exact, target, moved)


def _fuzzy_cost(total: FuzzySum, ranked_cost: float) -> tuple[FuzzyCost, list[Cut]]:
    bounds = [total.cut(level) for level in CUT_LEVELS]
    if not all(map(math.isfinite, (ranked_cost, *bounds[-1]))):
        raise SolveFailed("the plan's cost is too large for floating point; use larger units")
    left, right = (
        {shape.name: _round(spread) for shape, spread in side.items()}
        for side in (total.left, total.right)
    )
    alpha, beta = _round(sum(total.left.values())), _round(sum(total.right.values()))
    cuts = [
        Cut(k, _round(low), _round(high)) for k, (low, high) in zip(CUT_LEVELS, bounds, strict=True)
    ]
    return FuzzyCost(cuts[0].low, cuts[0].high, alpha, beta, left, right), cuts


def _round(value: float) -> float:
    """15 digits are all that a sum of floats can be trusted for."""
    return float(f"{value:.15g}") + 0.0
