"""The linear program of a problem. Each option only adds arcs or bounds to the one network."""

import math
from dataclasses import dataclass

import numpy as np

from ..models.arrays import Floats, Indices
from ..models.lanes import Lanes
from ..models.problem import Problem
from .network import Arcs, Network
from .ranking import Ranks


@dataclass(slots=True)
class Program:
    """A network whose lanes are not yet spelled out as arcs, as there may be millions."""

    lanes: Lanes
    cost: Floats
    capacity: Floats | None
    balance: Floats
    slack: Arcs
    slack_cost: Floats

    def network(self, lanes: Indices) -> Network:
        """The network that has these lanes only."""
        sources, destinations = self.lanes.ends(lanes)
        source_count = self.lanes.source_count
        capacity = None
        if self.capacity is not None:
            capacity = np.concatenate([np.full(len(self.slack_cost), np.inf), self.capacity[lanes]])
        return Network(
            self.slack.followed_by(Arcs(sources, destinations + source_count)),
            np.concatenate([self.slack_cost, self.cost[lanes]]),
            capacity,
            self.balance,
            source_count,
            lanes,
        )


def formulate(problem: Problem, ranks: Ranks) -> Program:
    """Slack arcs: shortages first, from the root; then unused supply and excess, to the root."""
    source_count = len(ranks.supply)
    root = source_count + len(ranks.demand)
    supply = ranks.supply
    short = problem.shortage_costs.owners + source_count if problem.shortage_costs else _NO_NODES
    spare = _NO_NODES
    if problem.model == "inequality":
        spare = np.arange(source_count)
        if len(ranks.cost) and ranks.cost.min() < 0:
            # Only a rebate makes it pay to deliver more than the demand.
            _, rebated = problem.lanes.ends(np.flatnonzero(ranks.cost < 0))
            spare = np.concatenate([spare, np.unique(rebated) + source_count])
        else:
            supply = np.minimum(supply, _plenty(float(ranks.demand.sum())))

    count = len(short) + len(spare)
    tails, heads = np.full((2, count), root)
    slack_cost = np.zeros(count)
    heads[: len(short)], slack_cost[: len(short)] = short, ranks.shortage_cost
    tails[len(short) :] = spare
    balance = np.concatenate([supply, -ranks.demand])
    return Program(
        problem.lanes, ranks.cost, ranks.capacity, balance, Arcs(tails, heads), slack_cost
    )


_NO_NODES = np.empty(0, dtype=np.intp)


def _plenty(total_demand: float) -> float:
    """A round supply that cannot run out. It replaces huge ones, which would drown the rest."""
    return 10.0 ** math.ceil(math.log10(2 * total_demand)) if 0 < total_demand < 1e300 else math.inf
