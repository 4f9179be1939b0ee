"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_Id = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _submission_id() -> sa.Column[int]:
    parent = sa.ForeignKey("fuzzyfreight_submissions.id")
    return sa.Column("submission_id", _Id, parent, primary_key=True)


def _counters(*names: str) -> list[sa.Column[int]]:
    return [sa.Column(name, sa.Integer, nullable=False, server_default="0") for name in names]


def _where(condition: str) -> dict[str, Any]:
    return {"postgresql_where": sa.text(condition), "sqlite_where": sa.text(condition)}


def upgrade() -> None:
    op.create_table(
        "fuzzyfreight_submissions",
        sa.Column("id", _Id, primary_key=True),
        sa.Column("token", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("stage", sa.Text, nullable=False),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("key", sa.Text),
        sa.Column("digest", sa.Text),
        sa.Column("total", sa.Integer, nullable=False),
        sa.Column("time_limit", sa.Double),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("touched_at", sa.Double, nullable=False),
        sa.UniqueConstraint("token", name="fuzzyfreight_submissions_token"),
        sa.UniqueConstraint("owner", "key", name="fuzzyfreight_submissions_key"),
        sa.CheckConstraint("kind IN ('job', 'batch')", name="known_kind"),
        sa.CheckConstraint("stage IN ('staging', 'accepted', 'removed')", name="known_stage"),
        sa.Index("fuzzyfreight_submissions_owner", "owner", "id"),
        sa.Index("fuzzyfreight_submissions_kind", "kind", "id"),
        sa.Index(
            "fuzzyfreight_submissions_unaccepted", "touched_at", **_where("stage <> 'accepted'")
        ),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "fuzzyfreight_chunks",
        _submission_id(),
        sa.Column("first", sa.Integer, primary_key=True),
        sa.Column("last", sa.Integer, nullable=False),
        sa.Column("ordinal", sa.Integer, nullable=False),
        sa.Column("problem_format", sa.SmallInteger, nullable=False),
        sa.Column("priority", sa.SmallInteger, nullable=False),
        sa.Column("turn", sa.BigInteger, nullable=False),
        sa.Column("holder", sa.Text),
        sa.Column("lease_until", sa.Double),
        sa.Column("queued_at", sa.Double, nullable=False),
        sa.Column("changed_at", sa.Double, nullable=False),
        *_counters("epoch", "queued", "running", "done", "failed", "cancelled"),
        sa.CheckConstraint("(holder IS NULL) = (lease_until IS NULL)", name="lease_has_an_end"),
        sa.CheckConstraint("running = 0 OR holder IS NOT NULL", name="running_is_leased"),
        sa.Index(
            "fuzzyfreight_chunks_ready",
            *("priority", "turn", "submission_id"),
            **_where("holder IS NULL AND queued > 0"),
        ),
        sa.Index("fuzzyfreight_chunks_leased", "holder", **_where("holder IS NOT NULL")),
    )
    op.create_table(
        "fuzzyfreight_payloads",
        _submission_id(),
        sa.Column("first", sa.Integer, primary_key=True),
        sa.Column("part", sa.Integer, primary_key=True),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "fuzzyfreight_jobs",
        sa.Column("submission_id", _Id, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("state", sa.Text, nullable=False, server_default="queued"),
        *_counters("attempts", "crashes", "lapses"),
        sa.Column("started_at", sa.Double),
        sa.Column("finished_at", sa.Double),
        sa.Column("error", sa.Text),
        sa.CheckConstraint(
            "state IN ('queued', 'running', 'done', 'failed', 'cancelled')", name="known_state"
        ),
        sa.CheckConstraint(
            "(finished_at IS NULL) = (state IN ('queued', 'running'))", name="final_has_a_time"
        ),
        sa.CheckConstraint("(error IS NOT NULL) = (state = 'failed')", name="failed_has_an_error"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "fuzzyfreight_results",
        sa.Column("submission_id", _Id, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("format", sa.SmallInteger, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "fuzzyfreight_workers",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("seen_at", sa.Double, nullable=False),
    )
    op.create_table(
        "fuzzyfreight_solve_times",
        sa.Column("bound", sa.Double, primary_key=True),
        sa.Column("shard", sa.SmallInteger, primary_key=True),
        sa.Column("jobs", sa.BigInteger, nullable=False),
        sa.Column("seconds", sa.Double, nullable=False),
    )
    op.create_table(
        "fuzzyfreight_api_keys",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("revoked_at", sa.Double),
    )
    if op.get_bind().dialect.name == "postgresql":
        # The data is compressed already; trying again would cost as much as solving it.
        for table in ("fuzzyfreight_payloads", "fuzzyfreight_results"):
            op.execute(f"ALTER TABLE {table} ALTER COLUMN data SET STORAGE EXTERNAL")
        op.execute("ALTER TABLE fuzzyfreight_results SET (toast_tuple_target = 8160)")
