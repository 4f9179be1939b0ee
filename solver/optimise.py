"""Finds a proven outcome for a program: quickly if it can, exactly if it must."""

import numpy as np

from .budget import Budget
from .drafting import draft
from .exact import solve_exactly
from .network import Blockage, Optimum
from .program import Program
from .proof import prove


def optimise(program: Program, budget: Budget) -> Optimum | Blockage:
    network = program.network(np.arange(len(program.lanes)))
    attempt = draft(network, budget)
    return (attempt and prove(network, attempt)) or solve_exactly(network, budget)
