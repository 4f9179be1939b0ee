import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text
from sqlalchemy.exc import IntegrityError

from fuzzyfreight.jobs.database import Database
from fuzzyfreight.migrations import VERSION_TABLE
from fuzzyfreight.models import Unavailable
from fuzzyfreight.models.tables import metadata
from support.servers import PASSWORD


def rules(connection):
    """What Alembic's comparison leaves out: keys, checks, and the conditions of indexes."""
    inspector, found = inspect(connection), {}
    for table in metadata.tables:
        found[table] = inspector.get_pk_constraint(table)["constrained_columns"]
        found |= {c["name"]: c["sqltext"] for c in inspector.get_check_constraints(table)}
        for index in inspector.get_indexes(table):
            found[index["name"]] = [
                str(option) for option in index.get("dialect_options", {}).values()
            ]
    return found


def test_the_migrated_schema_is_that_of_the_models(database):
    with database.write() as connection:
        options = {"version_table": VERSION_TABLE, "compare_server_default": True}
        assert (
            compare_metadata(MigrationContext.configure(connection, opts=options), metadata) == []
        )
        migrated = rules(connection)
        metadata.drop_all(connection)
        metadata.create_all(connection)
        assert rules(connection) == migrated


def test_several_machines_may_migrate_at_once(deployment):
    with closing(Database(deployment.database_url)) as database, database.write() as connection:
        metadata.drop_all(connection)
        connection.execute(text(f"DROP TABLE {VERSION_TABLE}"))
    with ThreadPoolExecutor() as pool:
        assert len(list(pool.map(deployment.cli, ["migrate"] * 3))) == 3
    assert deployment.client.list_jobs() == []


def test_an_empty_database_says_to_migrate(database_url):
    with (
        closing(Database(database_url)) as database,
        pytest.raises(Unavailable, match="`fuzzyfreight migrate`"),
    ):
        database.read()


def test_a_newer_database_says_to_upgrade_and_is_left_alone(database):
    with database.write() as connection:
        connection.execute(text(f"UPDATE {VERSION_TABLE} SET version_num = '9999'"))
    for attempt in (database.check_schema, database.migrate):
        with pytest.raises(Unavailable, match=re.escape("(schema 9999): upgrade fuzzyfreight")):
            attempt()


@pytest.mark.parametrize(
    ("state", "finished_at"), [("done", "NULL"), ("running", "1"), ("failed", "1"), ("lost", "1")]
)
def test_the_database_guards_the_states(database, state, finished_at):
    columns = "submission_id, position, state, finished_at"
    with pytest.raises(IntegrityError), database.write() as connection:
        connection.execute(
            text(
                f"INSERT INTO fuzzyfreight_jobs ({columns}) VALUES (1, 0, '{state}', {finished_at})"
            )
        )


def test_a_user_who_cannot_write_is_found_out(postgres):
    url = postgres.new_database()
    with closing(Database(url)) as database:
        database.migrate()
        database.check_rights()
        with database.write() as connection:
            connection.execute(text(f"CREATE USER reader PASSWORD '{PASSWORD}'"))
            connection.execute(text("GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader"))
    reader = Database(url.replace("//postgres:", "//reader:"))
    with closing(reader), pytest.raises(Unavailable, match="permission denied"):
        reader.check_rights()
