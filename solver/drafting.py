"""The quick way to a flow: one run of GLOP in floating point, on data scaled to suit it."""

import math
from typing import NamedTuple

import numpy as np

from ..models.arrays import Floats, without_dust
from .budget import Budget
from .glop import run_glop
from .network import Network

# GLOP's tolerances are absolute, about 1e-8. These are the sizes, as powers of two, at which it
# is shown the total quantity, a typical cost, and any cost so large that it stands for "closed".
_TOTAL_QUANTITY, _TYPICAL_COST, _LARGEST_COST = 20, 10, 32


class Draft(NamedTuple):
    """GLOP's answer, not yet proven."""

    flow: Floats
    potentials: Floats


def draft(network: Network, budget: Budget) -> Draft | None:
    arcs = network.arcs
    start = _starting_potentials(network)
    reduced = network.cost + arcs.across(start)
    cost_unit = _power_of_two(_typical(reduced, network.root), -_TYPICAL_COST)
    cost = np.maximum(np.minimum(reduced / cost_unit, 2.0**_LARGEST_COST), -(2.0**_LARGEST_COST))

    total = float(np.abs(network.balance).sum())
    if not (total < 1e300 and abs(cost.sum()) < math.inf):
        return None
    unit = _power_of_two(total, -_TOTAL_QUANTITY)
    capacity = None
    if network.capacity is not None:
        capacity = np.where(network.capacity > total, np.inf, network.capacity / unit)

    answer = run_glop(arcs, cost, capacity, network.balance / unit, budget)
    if answer is None:
        return None
    return Draft(_tidy(answer[0] * unit, network, total), start + answer[1] * cost_unit)


def _starting_potentials(network: Network) -> Floats:
    """Prices each destination at its cheapest arc in, which spares GLOP its first pivots."""
    start = np.full(network.root + 1, np.inf)
    np.minimum.at(start, network.arcs.heads, network.cost)
    start[start == np.inf] = 0
    return start


def _typical(reduced: Floats, node_count: int) -> float:
    """The size of the cost differences that decide the plan: low among them, but not the least."""
    positive = reduced[reduced > 0]
    if not len(positive):
        return float(np.abs(reduced).max(initial=0))
    place = min(node_count, len(positive) // 4)
    positive.partition(place)
    return float(positive[place])


def _power_of_two(size: float, shift: int) -> float:
    """Scaling by a power of two changes no digit."""
    return math.ldexp(1.0, max(math.frexp(size)[1] + shift, -1000))


def _tidy(flow: Floats, network: Network, total: float) -> Floats:
    """Removes rounding dust. A vertex has no more decimals than the data that it is made of."""
    scale = 10.0 ** min(max(14 - math.ceil(math.log10(total or 1)), 0), 22)
    data = network.balance
    if network.capacity is not None:
        data = np.concatenate([data, network.capacity[network.capacity <= total]])
    if (np.rint(data * scale) / scale == data).all():
        flow = np.rint(flow * scale) / scale
    else:
        flow = without_dust(flow, float(flow.max(initial=0)))
        flow[flow < total * 2.0**-52] = 0
    return np.maximum(flow if network.capacity is None else np.minimum(flow, network.capacity), 0)
