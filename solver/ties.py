"""Among the plans of least ranked cost, finds the least uncertain."""

from typing import NamedTuple

import numpy as np

from ..models.arrays import DUST, Floats, Indices, without_dust
from ..models.problem import Problem
from .budget import Budget
from .network import Arcs, Blockage, Optimum
from .optimise import optimise
from .program import Program
from .refinement import cannot_prove


class Plan(NamedTuple):
    """The lanes in use, ascending, with their quantities; and each destination's shortage."""

    lanes: Indices
    quantities: Floats
    shortage: Floats


def least_uncertain_plan(
    problem: Problem, program: Program, optimum: Optimum, budget: Budget
) -> Plan:
    """Moves flow only on arcs of zero reduced cost, so the cost and the prices stay right."""
    network, flow = optimum.network, optimum.flow
    slack_count = network.slack_count
    shortage = problem.shortage_costs
    certain = problem.costs.crisp and (not shortage or shortage.numbers.crisp)
    tied = np.abs(optimum.reduced) <= optimum.tolerance
    if optimum.unique or certain or not _has_cycle(network.arcs.only(tied), network.root + 1):
        return _plan(program, network.lanes, flow[slack_count:], flow[:slack_count])

    lanes = np.sort(network.lanes[tied[slack_count:]])
    slack_uncertainty = np.zeros(slack_count)
    if shortage:
        slack_uncertainty[: len(shortage.owners)] = shortage.numbers.uncertainty()
    free_slack = tied[:slack_count]
    second = optimise(
        Program(
            program.lanes.only(lanes),
            problem.costs.uncertainty()[lanes],
            None if program.capacity is None else program.capacity[lanes],
            _net_outflow(network.arcs.only(tied), flow[tied], network.root),
            program.slack.only(free_slack),
            slack_uncertainty[free_slack],
        ),
        budget,
    )
    if isinstance(second, Blockage):
        raise cannot_prove()

    fixed = np.where(tied, 0, flow)
    moved_slack, moved = np.split(second.flow, [second.network.slack_count])
    fixed[:slack_count][free_slack] = moved_slack
    return _plan(
        program,
        np.concatenate([network.lanes, lanes[second.network.lanes]]),
        np.concatenate([fixed[slack_count:], moved]),
        fixed[:slack_count],
    )


def _plan(program: Program, lanes: Indices, quantities: Floats, slack: Floats) -> Plan:
    used = quantities.nonzero()[0]
    used = used[lanes[used].argsort()]
    excess, shortage = program.slack.totals(slack, len(program.balance))
    unmet = np.maximum(shortage - excess, 0)[program.lanes.source_count :]
    return Plan(lanes[used], quantities[used], unmet)


def _net_outflow(arcs: Arcs, flow: Floats, root: int) -> Floats:
    out, into = arcs.totals(flow, root)
    return without_dust(out - into, out + into, DUST / 8)


def _has_cycle(arcs: Arcs, node_count: int) -> bool:
    """Without one, the tied arcs allow a single flow."""
    if len(arcs.tails) >= node_count:
        return True
    parent = list(range(node_count))
    for tail, head in zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True):
        while parent[tail] != tail:
            parent[tail] = tail = parent[parent[tail]]
        while parent[head] != head:
            parent[head] = head = parent[parent[head]]
        if tail == head:
            return True
        parent[tail] = head
    return False
