"""Times the reading of large tables, beside Python's own csv module on the same file."""

import csv
import tempfile
import time
from pathlib import Path

import numpy as np
from xlsxwriter import Workbook

from fuzzyfreight.formats import read_problem


def classic(size, fuzzy):
    costs = np.random.default_rng(0).uniform(1, 999, (size, size)).round(2).tolist()
    yield ["", *(f"D{j}" for j in range(size)), "Supply"]
    for i, row in enumerate(costs):
        yield [f"S{i}", *((f"({c}, {c + 2:.2f}, 0.5, 3)" if fuzzy else c) for c in row), 12]
    yield ["Demand", *[10] * size]


def lanes(size):
    yield ["From", "To", "Cost"]
    for name, *row in list(classic(size, False))[1:-1]:
        yield from ([name, f"D{j}", cost] for j, cost in enumerate(row[:-1]))


def write(path, rows):
    if path.suffix == ".xlsx":
        with Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    else:
        with path.open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
    return path


def measure(folder, title, size, rows, suffix=".csv", **more):
    rows = list(rows)
    path, plain = write(folder / f"table{suffix}", rows), write(folder / "plain.csv", rows)
    del rows
    started = time.perf_counter()
    with plain.open(newline="") as stream:
        list(csv.reader(stream))
    split = time.perf_counter()
    assert len(read_problem(path, **more).lanes) == size * size
    seconds = time.perf_counter() - split
    ratio = seconds / (split - started)
    print(f"{title:22} {size * size:>9,} lanes {seconds:6.2f} s {ratio:5.0f}× csv.reader")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for size in (500, 1000):
            apart = {
                key: write(folder / f"{key}.csv", [[f"{letter}{k}", 10] for k in range(size)])
                for key, letter in (("supply", "S"), ("demand", "D"))
            }
            measure(folder, "CSV table", size, classic(size, False))
            measure(folder, "CSV table of tuples", size, classic(size, True))
            measure(folder, "CSV list of lanes", size, lanes(size), **apart)
            measure(folder, "xlsx table", size, classic(size, False), ".xlsx")
