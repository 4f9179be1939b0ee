"""The queries of recovery. Every worker runs them, so there is no scheduler to lose."""

from collections.abc import Callable
from typing import NamedTuple

from sqlalchemy import delete, func, insert, select, update

from ..models.tables import LEASED, READY, chunks, submissions, workers
from . import ids
from .database import Database, Now
from .ids import Selection
from .leases import take_back

WORKER_SILENCE_SECONDS = 10


class Recovered(NamedTuple):
    first_job: str
    holder: str
    crashed: bool


def recover(
    database: Database, is_dead: Callable[[str], bool], expired_too: bool
) -> list[Recovered]:
    """Takes back the chunks of holders known to be dead, and those whose lease has run out."""
    expired = (chunks.c.lease_until < Now()).label("expired")
    leased = select(chunks, expired, submissions.c.token).join(submissions).where(LEASED)
    with database.read() as connection:
        rows = connection.execute(leased).all()

    recovered = []
    for row in rows:
        crashed = is_dead(row.holder)
        if not (crashed or (row.expired and expired_too)):
            continue
        unchanged = select(expired).filter_by(
            submission_id=row.submission_id, first=row.first, epoch=row.epoch, holder=row.holder
        )
        with database.write() as connection:
            current = connection.execute(unchanged.with_for_update(skip_locked=True)).first()
            if current and (crashed or current.expired):
                take_back(connection, Selection(row.submission_id, row.first, row.last), crashed)
                recovered.append(Recovered(ids.job_id(row.token, row.first), row.holder, crashed))
    return recovered


def waiting(database: Database, most: int) -> list[str]:
    """For each of up to `most` chunks that wait for a worker, the id of its job or batch."""
    query = select(*submissions.c["kind", "token"]).join(chunks).where(READY).limit(most)
    with database.read() as connection:
        return [ids.public_id(*row) for row in connection.execute(query)]


def has_unfinished(database: Database) -> bool:
    ready, leased = (select(chunks.c.first).where(state).exists() for state in (READY, LEASED))
    with database.read() as connection:
        return bool(connection.scalar(select(ready | leased)))


def report_alive(database: Database, worker_id: str) -> None:
    with database.write() as connection:
        seen = update(workers).filter_by(id=worker_id).values(seen_at=Now())
        if not connection.execute(seen).rowcount:
            connection.execute(delete(workers).where(workers.c.seen_at < Now() - 24 * 3600))
            connection.execute(insert(workers).values(id=worker_id, seen_at=Now()))


def report_gone(database: Database, worker_id: str) -> None:
    with database.write() as connection:
        connection.execute(delete(workers).filter_by(id=worker_id))


def live_workers(database: Database) -> int:
    recent = workers.c.seen_at > Now() - WORKER_SILENCE_SECONDS
    with database.read() as connection:
        return connection.execute(select(func.count()).where(recent)).scalar_one()
