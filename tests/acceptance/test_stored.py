"""What each release stored opens whole, and its unfinished jobs finish."""

import json
import sqlite3
from contextlib import closing

import psycopg
import pytest

from fuzzyfreight.api_client import Client
from support.cases import PAPER
from support.deployment import Deployment
from support.snapshot import STORED


def restore(dump, request, folder):
    if dump.stem.endswith("sqlite"):
        with closing(sqlite3.connect(folder / "old.db")) as connection:
            connection.executescript(dump.read_text())
        return f"sqlite:///{folder}/old.db"
    url = request.getfixturevalue("postgres").new_database()
    with psycopg.connect(url) as connection:
        connection.execute(dump.read_text())
    return url


def assert_holds(now, then):
    """Later versions may add keys."""
    if isinstance(then, dict):
        for key in then:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


def test_there_is_one_for_each_database():
    assert {dump.stem.partition("-")[2] for dump in STORED.glob("*.sql")} == {
        "sqlite",
        "postgresql",
    }


@pytest.mark.parametrize("dump", sorted(STORED.glob("*.sql")), ids=lambda dump: dump.stem)
def test_a_released_database_opens(dump, request, redis, tmp_path):
    expected = json.loads(dump.with_suffix(".json").read_text())
    assert len({job["state"] for job in expected["jobs"]}) == 5
    deployment = Deployment(restore(dump, request, tmp_path), redis, tmp_path, lease_seconds=2)
    with (
        closing(deployment),
        Client(url=deployment.server().url, api_key=expected["api_key"]) as client,
    ):
        found = [client.job(job.id).to_dict() for job in client.list_jobs(limit=1000)]
        assert_holds(found, expected["jobs"])
        assert client.submit(PAPER, key="order-17").id == expected["keyed"]

        deployment.worker()
        for job_id, cost in expected["ranked_costs"].items():
            client.retry(job_id)
            assert client.wait(job_id, 60).result.ranked_cost == (cost and pytest.approx(cost))
        assert client.wait(client.submit(PAPER).id, 60).state == "done"
