"""Jobs a second, from the start of `submit` to the last result, beside the textbook service."""

import argparse
import itertools
import math
import statistics
import subprocess
import sys
import time
from pathlib import Path

from common import (
    deployed,
    describe_machine,
    measured,
    processes,
    row,
    scratch,
    small_problem,
    waiting,
    write_lines,
)

from fuzzyfreight.api_client import Client

HERE = Path(__file__).parent


def warm_up(client):
    client.wait(client.submit_batch(map(small_problem, range(1000))).id)


def timed_batch(client, env, path):
    warm_up(client)
    start = time.perf_counter()
    _, peak = measured(["submit", path], env, path.with_suffix(".id"))
    batch = client.wait(path.with_suffix(".id").read_text().strip())
    rate = batch.total / (time.perf_counter() - start)
    assert batch.counts["done"] == batch.total
    return rate, batch, peak


def ours(path, concurrency):
    with deployed() as deployment:
        deployment.worker(concurrency)
        rate, batch, _ = timed_batch(deployment.client, deployment.env, path)
        return rate, [job.result.ranked_cost for job in deployment.client.results(batch.id)]


def textbook(path, count):
    with deployed() as deployment:
        log = deployment.folder / "textbook.log"
        celery = [sys.executable, "-m", "celery", "-A", "textbook", "worker", "-c", "2"]
        with log.open("wb") as stream:
            worker = subprocess.Popen(
                [*celery, "--without-mingle"],
                env=deployment.env,
                cwd=HERE,
                stdout=stream,
                stderr=stream,
            )
        try:
            waiting.wait_until(lambda: "[queues]" in log.read_text())
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, HERE / "textbook.py", path], env=deployment.env, check=True
            )
            while deployment.sql(
                "SELECT 1 FROM textbook_jobs WHERE state IN ('queued', 'running') LIMIT 1"
            ):
                time.sleep(0.5)
            rate = count / (time.perf_counter() - start)
        finally:
            worker.terminate()
            worker.wait()
        return rate, [
            r["ranked_cost"]
            for (r,) in deployment.sql("SELECT result FROM textbook_jobs ORDER BY id")
        ]


def round_trip(client):
    times = []
    for seed in range(100):
        problem, start = small_problem(seed), time.perf_counter()
        assert client.wait(client.submit(problem).id).result
        times.append(1000 * (time.perf_counter() - start))
        time.sleep(0.05)  # lets the stack fall idle
    return f"median {statistics.median(times):.0f} ms, worst {max(times):.0f} ms"


def embedded(folder, path, peer):
    env = processes.environment(home=folder / "home")
    try:
        with Client(home=folder / "home") as client:
            rate, _, _ = timed_batch(client, env, path)
            row("embedded stack", f"{rate:,.0f} jobs/s, {rate / peer:.1f}×")
            row("one job's round trip, embedded", round_trip(client))
    finally:
        processes.Cli(env)("down")


def tenfold(folder, count, base_rate):
    path = write_lines(folder / "tenfold.jsonl", map(small_problem, range(count)))
    with deployed() as deployment:
        client = deployment.client
        deployment.worker(2)
        rate, batch, peak = timed_batch(client, deployment.env, path)
        row(f"{count:,} jobs", f"{rate:,.0f} jobs/s, {rate / base_rate:.0%} of the rate above")
        row("  peak memory of submit", f"{peak:.0f} MB")
        row(
            "  peak memory of result --json",
            f"{measured(['result', batch.id, '--json'], deployment.env)[1]:.0f} MB",
        )
        row("one job's round trip, PostgreSQL", round_trip(client))

        client.submit_batch(itertools.repeat(small_problem(0), count // 2))
        jobs = [client.wait(client.submit(small_problem(seed)).id) for seed in range(20)]
        delay = max((job.started_at - job.created_at).total_seconds() for job in jobs)
        row(f"longest wait to start, of 20 jobs behind {count // 2:,}", f"{delay:.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=20_000)
    count = parser.parse_args().jobs
    describe_machine()
    with scratch() as folder:
        path = write_lines(folder / "batch.jsonl", map(small_problem, range(count)))
        peer, expected = textbook(path, count)
        row(f"textbook service, {count:,} jobs, 2 processes", f"{peer:,.0f} jobs/s")
        for concurrency in (1, 2):
            runs = [ours(path, concurrency) for _ in range(3)]
            assert all(all(map(math.isclose, costs, expected)) for _, costs in runs)
            low, rate, high = sorted(rate for rate, _ in runs)
            figures = f"{rate:,.0f} jobs/s, {rate / peer:.1f}× (3 runs: {low:,.0f} to {high:,.0f})"
            row(f"fuzzyfreight on PostgreSQL, {concurrency} worker process(es)", figures)
        embedded(folder, path, peer)
        tenfold(folder, 10 * count, rate)


if __name__ == "__main__":
    main()
