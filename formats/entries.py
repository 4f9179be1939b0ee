"""The entries of an input: each a problem, or the reason why it is none."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from ..models.errors import InvalidBatch, InvalidInput
from ..models.problem import Problem
from .json_document import parse_problem
from .json_stream import Document

Entry = Problem | InvalidInput
_MOST_LISTED = 100


def json_entries(
    documents: Iterable[Document],
    source: str | None = None,
    overrides: Mapping[str, Any] = {},
    name: str | None = None,
) -> Iterator[Entry]:
    """An error that leaves the rest of the stream unreadable is raised, not yielded."""
    try:
        for data, line, path in documents:
            try:
                problem = parse_problem(data, overrides, name)
            except InvalidInput as error:
                # A syntax error counts its line from the start of its document.
                within = (error.line or 1) - 1 if path else 0
                at = line + within if line else error.line
                yield type(error)(error.cause, path + error.path, source, at)
            else:
                del data  # a large problem's text need not outlive its arrays
                yield problem
    except InvalidInput as error:
        raise error.within(source) from None


def valid_problems(
    entries: Iterable[Entry], skip: Callable[[InvalidInput], None] | None = None
) -> Iterator[Problem]:
    """Without `skip`, an invalid entry ends the problems, and all errors are then raised as one."""
    errors: list[InvalidInput] = []
    count = 0
    for entry in entries:
        if isinstance(entry, Problem):
            if not count:
                yield entry
        elif skip:
            skip(entry)
        else:
            count += 1
            if len(errors) < _MOST_LISTED:
                errors.append(entry)
    if count:
        raise InvalidBatch(errors, count)


def only_problem(entries: Iterable[Entry]) -> Problem:
    entry = next(iter(entries))
    if isinstance(entry, InvalidInput):
        raise entry
    return entry
