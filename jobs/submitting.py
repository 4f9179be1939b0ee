"""Stores a submission: in short transactions, of which only the last makes it exist."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import msgspec
from sqlalchemy import Connection, bindparam, insert, select, update
from sqlalchemy.exc import IntegrityError

from ..models.errors import InvalidInput, KeyConflict, TooLarge, Unavailable
from ..models.job import PRIORITIES, Batch, Job, Terms
from ..models.limits import MAX_BATCH_JOBS
from ..models.tables import chunks, jobs, payloads, submissions
from . import ids, reading
from .chunks import MOST_JOBS, MOST_LANES, PART_BYTES, front_turn
from .database import Database, Now, insert_rows
from .ids import Selection

if TYPE_CHECKING:
    from ..models.problem import Problem

Kind = Literal["job", "batch"]

_OPEN = insert(submissions).values(created_at=Now()).returning(submissions.c.id)
_TOUCH = (
    update(submissions)
    .where(submissions.c.id == bindparam("submission"), submissions.c.stage == "staging")
    .values(created_at=Now())
)
_QUEUE = (
    update(chunks)
    .where(chunks.c.submission_id == bindparam("submission"))
    .values(
        turn=front_turn(bindparam("rank")) + chunks.c.ordinal, queued_at=Now(), changed_at=Now()
    )
)


class Receipt(NamedTuple):
    work: Job | Batch
    # How many worker processes the work could keep busy.
    chunks: int


@dataclass(slots=True)
class _Chunk:
    first: int
    names: list[str | None]
    problem_format: int
    payload: bytes


def submit(
    database: Database, kind: Kind, problems: Iterable["Problem"], terms: Terms, owner: str
) -> Receipt:
    """All of `problems` are accepted or, if iterating them raises, none."""
    digest = hashlib.sha256(kind.encode())
    packed = _chunks(problems, digest if terms.key else None)
    earlier = _earlier(database, owner, terms.key)
    if earlier:
        for _ in packed:  # only the digest is needed
            pass
        return _repeat(database, earlier, digest.hexdigest())

    staging = _Staging(database, kind, terms, owner)
    try:
        for chunk in packed:
            staging.add(chunk)
        return staging.accept(digest.hexdigest() if terms.key else None)
    except BaseException as error:
        staging.abandon()
        if isinstance(error, IntegrityError) and (earlier := _earlier(database, owner, terms.key)):
            return _repeat(database, earlier, digest.hexdigest())
        raise


def _chunks(problems: Iterable["Problem"], digest: "hashlib._Hash | None") -> Iterator[_Chunk]:
    from ..models.stored import PROBLEM_FORMAT, encode_problem

    names: list[str | None] = []
    encoded: list[bytes] = []
    first = work = 0

    def chunk() -> _Chunk:
        payload = msgspec.msgpack.encode(encoded)
        encoded.clear()
        return _Chunk(first, names, PROBLEM_FORMAT, payload)

    for position, problem in enumerate(problems):
        if position == MAX_BATCH_JOBS:
            raise TooLarge(f"the batch is past the limit of {MAX_BATCH_JOBS:,} jobs; split it")
        size = max(len(problem.lanes), len(problem.sources) + len(problem.destinations))
        if names and (len(names) == MOST_JOBS or work + size > MOST_LANES):
            yield chunk()
            first, names, work = position, [], 0
        names.append(problem.name)
        encoded.append(encode_problem(problem))
        work += size
        if digest:
            digest.update(encoded[-1])
    if not names:
        raise InvalidInput("there is no problem to submit")
    yield chunk()


def _earlier(database: Database, owner: str, key: str | None) -> Any:
    if key is None:
        return None
    query = select(submissions).where(submissions.c.owner == owner, submissions.c.key == key)
    with database.read() as connection:
        return connection.execute(query).first()


def _repeat(database: Database, earlier: Any, digest: str) -> Receipt:
    earlier_id = ids.submission_id(earlier.kind, earlier.token)
    if earlier.digest != digest:
        raise KeyConflict(
            f"the key {earlier.key!r} belongs to {earlier_id}, which has other content; "
            "give new content a new key"
        )
    work = reading.status(database, earlier_id, None)
    return Receipt(work, 0 if work.finished else 1)


class _Staging:
    """Rows on their way to the database. A small submission takes a single transaction."""

    def __init__(self, database: Database, kind: Kind, terms: Terms, owner: str) -> None:
        self._database, self._kind, self._terms, self._owner = database, kind, terms, owner
        self._token, self._rank = ids.new_token(), PRIORITIES.index(terms.priority)
        self._id: int | None = None
        self._chunks: list[tuple[Any, ...]] = []
        self._jobs: list[tuple[Any, ...]] = []
        self._parts: list[tuple[Any, ...]] = []
        self._bytes = self._total = self._chunk_count = 0

    def add(self, chunk: _Chunk) -> None:
        count = len(chunk.names)
        self._total += count
        self._chunks.append(
            (
                chunk.first,
                self._total - 1,
                self._chunk_count,
                chunk.problem_format,
                self._rank,
                count,
            )
        )
        self._chunk_count += 1
        self._jobs += enumerate(chunk.names, chunk.first)
        for part, start in enumerate(range(0, len(chunk.payload), PART_BYTES)):
            data = chunk.payload[start : start + PART_BYTES]
            self._parts.append((chunk.first, part, data))
            self._bytes += len(data)
            if self._bytes >= PART_BYTES:
                with self._database.write() as connection:
                    self._id = self._flush(connection, stage="staging")

    def accept(self, digest: str | None) -> Receipt:
        with self._database.write() as connection:
            row_id = self._flush(connection, stage="accepted", key=self._terms.key, digest=digest)
            connection.execute(_QUEUE, {"submission": row_id, "rank": self._rank})
            # Read before the commit: once it is accepted, no error may keep its id from the user.
            work = reading.summary(connection, Selection(row_id, 0, 0), self._kind == "batch")
        assert work
        return Receipt(work, self._chunk_count)

    def abandon(self) -> None:
        """Leaves what was written to the sweep, which would in time find it anyway."""
        if self._id is not None:
            with suppress(Unavailable), self._database.write() as connection:
                connection.execute(_TOUCH, {"submission": self._id, "stage": "removed"})

    def _flush(self, connection: Connection, **values: Any) -> int:
        values["total"], row_id = self._total, self._id
        if row_id is None:
            values |= {"token": self._token, "kind": self._kind, "owner": self._owner}
            row_id = connection.execute(
                _OPEN, values | {"time_limit": self._terms.time_limit}
            ).scalar_one()
        elif not connection.execute(_TOUCH, values | {"submission": row_id}).rowcount:
            raise Unavailable(
                "the submission stood still for too long and was dropped; submit again"
            )
        for table, columns, rows in (
            (
                chunks,
                ("first", "last", "ordinal", "problem_format", "priority", "queued"),
                self._chunks,
            ),
            (jobs, ("position", "name"), self._jobs),
            (payloads, ("first", "part", "data"), self._parts),
        ):
            insert_rows(
                connection, table, ("submission_id", *columns), [(row_id, *r) for r in rows]
            )
            rows.clear()
        self._bytes = 0
        return row_id
