"""Submissions over HTTP from 50 clients, beside the same through Client with no server between."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

import msgspec
import numpy as np
from common import deployed, describe_machine, row, small_problem, write_lines

CLIENTS, JOBS = 50, 5000


class Caller:
    """As light as HTTP gets, since it shares the cores with the service."""

    def __init__(self, port, key):
        self._port, self._key, self._streams = port, key, None

    async def __call__(self, method, path, body=b""):
        self._streams = self._streams or await asyncio.open_connection("127.0.0.1", self._port)
        reader, writer = self._streams
        head = (
            f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {self._key}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        writer.write(head.encode() + body)
        answer = await reader.readuntil(b"\r\n\r\n")
        assert answer.startswith(b"HTTP/1.1 20"), answer
        length = int(answer.partition(b"content-length: ")[2].split()[0])
        return msgspec.json.decode(await reader.readexactly(length))


async def submit_all(callers, bodies, going=lambda: True):
    pending, ids, seconds = iter(bodies), [], []

    async def submit(call):
        while going() and (body := next(pending, None)):
            started = time.perf_counter()
            ids.append((await call("POST", "/v1/jobs", body))["id"])
            seconds.append(time.perf_counter() - started)

    started = time.perf_counter()
    await asyncio.gather(*map(submit, callers))
    rate = len(ids) / (time.perf_counter() - started)
    p50, p99 = 1000 * np.percentile(seconds, [50, 99])
    return ids, rate, f"{rate:,.0f}/s, median {p50:.1f} ms, p99 {p99:.1f} ms"


async def measure(deployment):
    key, port = deployment.cli.id("keys", "create", "bench"), deployment.server().port
    documents = list(map(small_problem, range(JOBS)))
    bodies, one = list(map(msgspec.json.encode, documents)), Caller(port, key)

    ids, _, _ = await submit_all([one], bodies[:200])
    row("1 client", (await submit_all([one], bodies[:500]))[2])
    polls = [
        asyncio.ensure_future(Caller(port, key)("GET", f"/v1/jobs/{id}?wait=300")) for id in ids
    ]
    await submit_all([one], bodies[:50])
    row("1 client, while 200 others wait", (await submit_all([one], bodies[:500]))[2])
    large = write_lines(deployment.folder / "batch.jsonl", documents * 4).read_bytes()
    upload = asyncio.ensure_future(Caller(port, key)("POST", "/v1/batches", large))
    beside = await submit_all([one], bodies, lambda: not upload.done())
    row(f"1 client, during an upload of {len(large) / 2**20:.0f} MB", beside[2])

    deployment.worker(2)
    assert all(job["state"] == "done" for job in await asyncio.gather(*polls))
    await one("GET", f"/v1/batches/{(await upload)['id']}?wait=300")
    await one("GET", f"/v1/jobs/{beside[0][-1]}?wait=300")

    ids, rate, figures = await submit_all([Caller(port, key) for _ in range(CLIENTS)], bodies)
    row(f"{CLIENTS} clients, while 2 processes solve", figures)
    done = [(await one("GET", f"/v1/jobs/{id}?wait=300"))["state"] for id in ids].count("done")
    row("accepted jobs found done", f"{done:,} of {len(ids):,}")
    assert done == len(set(ids)) == JOBS

    started = time.perf_counter()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(deployment.client.submit, documents))
    direct = JOBS / (time.perf_counter() - started)
    row(
        "Client straight to the stores, 4 threads", f"{direct:,.0f}/s; HTTP is {rate / direct:.2f}×"
    )


if __name__ == "__main__":
    describe_machine()
    with deployed() as deployment:
        asyncio.run(measure(deployment))
