"""Outcomes as JSON: the very documents that --json prints."""

from collections.abc import Iterable
from typing import BinaryIO

import msgspec

from ...models.job import Outcome, as_document


def write_json_lines(stream: BinaryIO, outcomes: Iterable[Outcome], many: bool) -> None:
    for outcome in outcomes:
        stream.write(msgspec.json.encode(as_document(outcome)) + b"\n")


def write_json(stream: BinaryIO, outcomes: Iterable[Outcome], many: bool) -> None:
    documents = (msgspec.json.encode(as_document(outcome)) for outcome in outcomes)
    if not many:
        stream.write(msgspec.json.format(next(documents)) + b"\n")
        return
    stream.write(b"[")
    for index, document in enumerate(documents):
        stream.write(b"," * bool(index) + b"\n" + document)
    stream.write(b"\n]\n")
