"""Finds a proven outcome for each row of a program: quickly if it can, exactly if it must."""

import numpy as np

from .budget import Budget
from .drafting import draft
from .exact import solve_exactly
from .network import Blockage, Optimum
from .program import Program
from .proof import prove
from .shortlist import optimise_on_shortlist

# Below these, the shortlist costs more than it saves. No stack of several problems is this large.
_LEAST_LANES, _LEAST_LANES_A_NODE = 8000, 1.5


def is_large(program: Program) -> bool:
    return len(program.lanes) > max(_LEAST_LANES, _LEAST_LANES_A_NODE * program.balance.shape[1])


def optimise(program: Program, budget: Budget) -> list[Optimum | Blockage]:
    if is_large(program):
        return [optimise_on_shortlist(program, budget)]
    network = program.network(np.arange(len(program.lanes)))
    optima = prove(network, draft(network, budget))
    return [optimum or solve_exactly(network, row, budget) for row, optimum in enumerate(optima)]
