"""How long commands take with a million jobs stored, beside `python -c "import sqlalchemy"`."""

import itertools
import statistics
import subprocess
import sys
import time

from common import deployed, describe_machine, measured, row

from fuzzyfreight.models import Problem

JOBS = 1_000_000


def bare_start():
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import sqlalchemy"], check=True)
    return time.perf_counter() - start


def main():
    describe_machine()
    problem = Problem.from_dict(
        {"name": "one of many", "supply": [1], "demand": [1], "costs": [[1]]}
    )
    for kind in ("postgresql", "sqlite"):
        with deployed(kind) as deployment:
            batch = deployment.client.submit_batch(itertools.repeat(problem, JOBS)).id
            job = deployment.client.list_jobs(limit=1)[0].id
            peer = statistics.median(bare_start() for _ in range(5))
            for label, arguments in {
                "--help": ["--help"],
                "status JOB": ["status", job],
                "status BATCH": ["status", batch],
                "list": ["list"],
                "list --kind job": ["list", "--kind", "job"],
                "list --state failed": ["list", "--state", "failed"],
                "list --name, with no match": ["list", "--name", "none such"],
            }.items():
                seconds = statistics.median(
                    measured(arguments, deployment.env)[0] for _ in range(5)
                )
                row(f"{kind}: {label}", f"{seconds:.2f} s, {seconds / peer:.1f}×")


if __name__ == "__main__":
    main()
