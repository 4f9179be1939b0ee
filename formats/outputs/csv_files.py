"""Outcomes as CSV. That is one table: the shipments, and for a batch each one's job beside it."""

import codecs
import csv
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from msgspec.structs import astuple

from ...models.job import Outcome
from ...models.result import Shipment
from ...models.text import printable
from ..phrases import reason_of, status_of
from .columns import JOB_KEY, Row, job_key

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def write_csv(stream: BinaryIO, outcomes: Iterable[Outcome], many: bool) -> None:
    # Without the byte-order mark, Excel garbles Lübeck.
    writer = csv.writer(codecs.getwriter("utf-8-sig")(stream))
    writer.writerows(map(_inert, row) for row in _rows(outcomes, many))


def _rows(outcomes: Iterable[Outcome], many: bool) -> Iterator[Row]:
    fields = Shipment.__struct_fields__
    yield (*JOB_KEY, "status", "ranked_cost", *fields, "reason") if many else fields
    for number, outcome in enumerate(outcomes, 1):
        result = outcome.result
        shipments = list(map(astuple, result.shipments)) if result else []
        if not many:
            yield from shipments
            continue
        job = *job_key(number, outcome), status_of(outcome), result and result.ranked_cost
        for shipment in shipments or [(None,) * len(fields)]:
            yield *job, *shipment, reason_of(outcome)


def _inert(cell: str | float | None) -> str | float | None:
    if not isinstance(cell, str):
        return cell
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    pieces = printable(cell).split(";")
    return ";".join("'" * p.lstrip(' "').startswith(_FORMULA_STARTS) + p for p in pieces)
