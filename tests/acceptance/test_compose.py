"""No Docker engine is needed: the file's own commands and settings run against real servers."""

import re
import subprocess
import sys
from contextlib import ExitStack, closing

import psycopg
import pytest
import yaml

from support.cases import EXAMPLES, ROOT
from support.deployment import Server
from support.processes import Cli, Daemon, environment
from support.servers import PASSWORD, Redis

COMPOSE = ROOT / "docker-compose.yml"


@pytest.fixture
def services():
    text = re.sub(r"\$\{\w+_PASSWORD:-\w+\}", PASSWORD, COMPOSE.read_text())
    return yaml.safe_load(re.sub(r"\$\{\w+:-(\w+)\}", r"\1", text))["services"]


def test_it_follows_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.run([*check, COMPOSE]).returncode == 0


def test_it_is_safe_by_default(services):
    assert all(
        port.startswith("127.0.0.1:") for s in services.values() for port in s.get("ports", [])
    )
    assert all({"healthcheck", "volumes"} <= set(services[name]) for name in ("postgres", "redis"))
    assert not {"ports", "container_name"} & set(services["worker"]), "these would break --scale"
    assert re.search(r"^USER [1-9]", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_its_commands_and_settings_run_the_main_job(services, postgres, tmp_path):
    account = services["postgres"]["environment"]
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as admin:
        admin.execute(
            "CREATE USER {POSTGRES_USER} PASSWORD '{POSTGRES_PASSWORD}'".format(**account)
        )
        admin.execute("CREATE DATABASE {POSTGRES_DB} OWNER {POSTGRES_USER}".format(**account))
    _, check, *arguments = services["postgres"]["healthcheck"]["test"]
    assert (
        subprocess.run([postgres.bin / check, *arguments, f"--port={postgres.port}"]).returncode
        == 0
    )

    with ExitStack() as stack:
        redis = stack.enter_context(closing(Redis(services["redis"]["command"][1:])))

        def settings(service):
            return environment() | {
                name: value.replace("@postgres:5432", f"@127.0.0.1:{postgres.port}").replace(
                    "@redis:6379", f"@127.0.0.1:{redis.port}"
                )
                for name, value in services[service]["environment"].items()
            }

        def start(service, *more):
            log = tmp_path / f"{len(list(tmp_path.iterdir()))}.log"
            daemon = Daemon([*services[service]["command"], *more], settings(service), log)
            stack.callback(daemon.kill)
            return daemon

        cli = Cli(settings("migrate"))
        cli(*services["migrate"]["command"])
        for worker in [start("worker"), start("worker")]:
            worker.await_event("worker_started")
        assert "158.75" in cli("submit", EXAMPLES / "paper.json", "--wait").stdout
        assert "2 running" in cli("doctor").stdout

        assert "keys create" in cli(*services["server"]["command"], code=2).stderr
        key = cli.id("keys", "create", "shop")
        # Later flags win: the container's address and port are not ours to take.
        server = Server(start("server", "--host", "127.0.0.1", "--port", 0))
        _, _, *probe = services["server"]["healthcheck"]["test"]
        probe = [part.replace(":8000", f":{server.port}") for part in probe]
        assert subprocess.run([sys.executable, *probe], env={}).returncode == 0
        remote = Cli(environment(url=server.url, api_key=key))
        assert "158.75" in remote("submit", EXAMPLES / "paper.json", "--wait").stdout
