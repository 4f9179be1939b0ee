"""Proves a draft optimal by duality, or rejects it. Nothing here relies on GLOP's word.

Every test is written so that NaN fails it.
"""

import numpy as np

from ..models.arrays import DUST, Floats, Mask
from .drafting import Draft
from .network import Network, Optimum
from .prices import least_potentials

# The share of its own flow by which a node may be out of balance.
ROW_TOLERANCE = 1e-10
# What rounding may add to a reduced cost, as a share of the largest potential or cost in use.
COST_DUST = 2.0**-44


def prove(network: Network, draft: Draft) -> Optimum | None:
    flow, potentials = draft
    if not _conserves(network, flow):
        return None
    used = flow > 0
    rounding = COST_DUST * float(np.abs(potentials).max())
    tolerance = max(rounding, COST_DUST * float(np.abs(network.cost[used]).max(initial=0)))
    if not tolerance <= harmless_error(network.cost, flow):
        return None

    reduced = network.cost + network.arcs.across(potentials)
    has_room = np.ones(len(flow), bool) if network.capacity is None else flow < network.capacity
    if not _complementary(reduced, has_room, used, tolerance):
        return None

    # A vertex with a full spanning tree of arcs between their bounds has just one set of prices.
    if np.count_nonzero(used & has_room) == network.root:
        unique = np.count_nonzero(np.abs(reduced) <= tolerance) == network.root
        return Optimum(network, flow, potentials, reduced, tolerance, bool(unique))
    settled = np.where(np.abs(reduced) <= tolerance, 0, reduced)
    potentials = least_potentials(network, has_room, used, settled, potentials)
    reduced = network.cost + network.arcs.across(potentials)
    tolerance = max(2 * tolerance, COST_DUST * float(np.abs(potentials).max()))
    if not _complementary(reduced, has_room, used, tolerance):
        return None
    return Optimum(network, flow, potentials, reduced, tolerance)


def harmless_error(cost: Floats, flow: Floats) -> float:
    """The error in a unit cost that neither hides the smallest cost nor shows in the total."""
    sizes = np.abs(cost)
    error = 1e-4 * float(sizes[sizes > 0].min(initial=np.inf))
    spent = float(sizes.dot(flow))
    return min(error, 1e-9 * spent / float(flow[sizes > 0].sum())) if spent else error


def _conserves(network: Network, flow: Floats) -> bool:
    out, into = network.arcs.totals(flow, network.root)
    error, size = np.abs(out - into - network.balance), out + into
    return bool((error <= ROW_TOLERANCE * size).all() and error.sum() <= DUST * size.sum())


def _complementary(reduced: Floats, has_room: Mask, used: Mask, tolerance: float) -> bool:
    """No arc with room would lower the cost, and no arc in use raises it."""
    return bool(
        reduced[has_room].min(initial=0) >= -tolerance and reduced[used].max(initial=0) <= tolerance
    )
