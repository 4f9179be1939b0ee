"""The work of a pool process: claim a chunk, solve its jobs, record them, and again."""

import logging
import time

from ..jobs import leases
from ..jobs.database import Database
from ..jobs.ids import submission_id
from ..jobs.leases import Lease, Outcomes
from ..models.errors import FuzzyFreightError, SolveFailed, Unavailable
from ..models.result import encode_result
from ..models.stored import decode_problem
from ..solver.budget import Budget, Stopped
from ..solver.planning import solve_within
from .identity import Identity
from .keeper import LeaseKeeper
from .log import event

# After this long, what is left of a chunk goes back, so that newer work gets its turn.
_SLICE_SECONDS = 1.0
# Both databases refuse a value of 1 GB, and PostgreSQL sends one in twice its size.
_LARGEST_RESULT = 500 * 10**6


class Runner:
    def __init__(self, identity: Identity) -> None:
        self._identity = identity
        self._database = Database(identity.database_url)

    def drain(self) -> None:
        """Works until nothing waits. After an outage, the sweep sets it going again."""
        identity = self._identity
        try:
            while not identity.stopping():
                lease = leases.claim(self._database, identity.holder(), identity.lease_seconds)
                if lease is None:
                    return
                self._run(lease)
        except Unavailable as error:
            event("database_unavailable", logging.WARNING, error=str(error))

    def _run(self, lease: Lease) -> None:
        ids = {
            "id": submission_id(lease.kind, lease.token),
            "first_job": lease.job_id(lease.positions[0]),
            "epoch": lease.epoch,
        }
        event("chunk_claimed", **ids, jobs=len(lease.positions))
        outcomes, started = Outcomes(), time.monotonic()
        with LeaseKeeper(self._database, lease, self._identity) as keeper:
            try:
                self._solve_all(lease, keeper, outcomes)
            except MemoryError:  # while loading, so any of the jobs may be the cause
                outcomes = Outcomes(out_of_memory=lease.positions)
            finally:
                recorded = self._finish(lease, outcomes)
        if not recorded:
            event("lease_lost", logging.WARNING, **ids)
            return
        for position, error in outcomes.errors.items():
            event("job_failed", logging.WARNING, job=lease.job_id(position), error=error)
        for position in outcomes.out_of_memory:
            event("out_of_memory", logging.WARNING, job=lease.job_id(position))
        seconds = round(time.monotonic() - started, 4)
        counts = {"done": len(outcomes.results), "failed": len(outcomes.errors)}
        event("chunk_finished", **ids, **counts, seconds=seconds)

    def _solve_all(self, lease: Lease, keeper: LeaseKeeper, outcomes: Outcomes) -> None:
        stored = leases.stored_problems(self._database, lease)
        slice_ends = time.monotonic() + _SLICE_SECONDS
        for position in lease.positions:
            started, budget = time.monotonic(), Budget(lease.time_limit)
            if started > slice_ends:
                return
            if not keeper.begin(position, budget):
                continue
            try:
                problem = decode_problem(lease.problem_format, stored.pop(position))
                outcomes.results[position] = _storable(encode_result(solve_within(problem, budget)))
            except Stopped:
                continue
            except MemoryError:
                outcomes.out_of_memory.append(position)
            except FuzzyFreightError as error:
                outcomes.errors[position] = str(error)
            except Exception as error:
                event("internal_error", logging.ERROR, job=lease.job_id(position))
                outcomes.errors[position] = (
                    f"an internal error ({type(error).__name__}); the worker's log has the details"
                )

    def _finish(self, lease: Lease, outcomes: Outcomes) -> bool:
        """Keeps finished work through an outage of the database."""
        while True:
            try:
                return leases.finish(self._database, lease, outcomes)
            except Unavailable:
                if self._identity.stopping():
                    raise
                time.sleep(0.5)


def _storable(result: bytes) -> bytes:
    if len(result) > _LARGEST_RESULT:
        raise SolveFailed("the result is past the limit of 500 MB; use `fuzzyfreight solve`")
    return result
