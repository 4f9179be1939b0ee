"""Loaded into workers under test, so that a problem's name can make its solve misbehave."""

import os
import signal
import sys
import time
from pathlib import Path


def sabotage():
    import numpy as np

    from fuzzyfreight.solver import planning

    solve = planning.solve_within

    def solve_within(problem, budget):
        order, _, argument = (problem.name or "").partition(":")
        if order == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        elif order == "exhaust":
            np.empty(2**60, dtype=np.uint8)
        elif order == "raise":
            raise ZeroDivisionError
        elif order == "hold":
            Path(f"{argument}.{os.getpid()}").touch()
            while not Path(argument).exists():
                budget.check()
                time.sleep(0.01)
        return solve(problem, budget)

    planning.solve_within = solve_within


if "spawn_main" in " ".join(sys.orig_argv):
    sabotage()
