"""Finds a proven outcome for each row of a program: quickly if it can, exactly if it must."""

import numpy as np

from .budget import Budget
from .drafting import draft
from .exact import solve_exactly
from .network import Blockage, Optimum
from .program import Program
from .proof import prove


def optimise(program: Program, budget: Budget) -> list[Optimum | Blockage]:
    network = program.network(np.arange(len(program.lanes)))
    optima = prove(network, draft(network, budget))
    return [optimum or solve_exactly(network, row, budget) for row, optimum in enumerate(optima)]
