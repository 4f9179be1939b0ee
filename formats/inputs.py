"""Tells what kind of file a path holds, and reads its problems."""

import itertools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..models.errors import InvalidInput
from ..models.limits import check_whole_size
from ..models.problem import Problem
from ..models.text import printable
from . import files, json_stream
from .encoding import narrowed, peek
from .entries import Entry, json_entries, only_problem, valid_problems
from .files import PathLike

_LINES_SUFFIXES = frozenset({".jsonl", ".ndjson"})
_SUFFIXES = _LINES_SUFFIXES | {".json"}


@dataclass(frozen=True, slots=True)
class ReadOptions:
    # Scalar keys of the problem, which win over the file's own.
    overrides: Mapping[str, Any] = field(default_factory=dict)
    supply: PathLike | None = None
    demand: PathLike | None = None
    sheet: str | None = None
    on_read: Callable[[int], None] | None = None


class Input(NamedTuple):
    is_batch: bool
    entries: Iterator[Entry]
    # In bytes; 0 if not known.
    size: int


def read_problem(
    path: PathLike,
    *,
    supply: PathLike | None = None,
    demand: PathLike | None = None,
    sheet: str | None = None,
    **overrides: Any,
) -> Problem:
    """Reads one problem from JSON, a text table or a workbook.

    `supply` and `demand` are files that go with a cost matrix or a lane list. Further arguments,
    such as `notation="corners"`, are keys of the problem and win over the file's own.
    """
    opened = open_input([path], ReadOptions(_given(overrides), supply, demand, sheet))
    if not opened.is_batch:
        return only_problem(opened.entries)
    found = list(itertools.islice(opened.entries, 2))
    if len(found) != 1:
        cause = (
            "this holds several problems; use read_problems" if found else "this holds no problem"
        )
        raise InvalidInput(cause, source=files.label(path))
    return only_problem(found)


def read_problems(*paths: PathLike, **overrides: Any) -> Iterator[Problem]:
    """Streams the problems of JSON Lines, JSON arrays, folders and single files."""
    return valid_problems(open_input(paths, ReadOptions(_given(overrides))).entries)


def open_input(paths: Sequence[PathLike], options: ReadOptions) -> Input:
    is_folder = [str(path) != files.STANDARD_INPUT and os.path.isdir(path) for path in paths]  # noqa: PTH112 (never raises)
    if is_folder == [False]:
        return _open_file(paths[0], options, None)
    members = [
        member
        for path, folder in zip(paths, is_folder, strict=True)
        for member in (files.in_folder(path, _SUFFIXES) if folder else [path])
    ]
    return Input(True, _entries_of_all(members, options), sum(map(files.size, members)))


def _entries_of_all(paths: list[PathLike], options: ReadOptions) -> Iterator[Entry]:
    for path in paths:
        try:
            # Among many files, a job with no name would be hard to trace to its own.
            opened = _open_file(path, options, printable(Path(path).name))
        except InvalidInput as error:
            yield error
        else:
            yield from opened.entries


def _open_file(path: PathLike, options: ReadOptions, name: str | None) -> Input:
    source, size, suffix = files.label(path), files.size(path), Path(path).suffix.lower()
    try:
        head, blocks = peek(narrowed(files.blocks(path, options.on_read)), 4096)
        if not head:
            raise InvalidInput("this is empty")
        if head.lstrip().startswith(b"["):
            check_whole_size(size, "the JSON array")
        layout, documents = json_stream.split(blocks, suffix in _LINES_SUFFIXES)
    except InvalidInput as error:
        raise error.within(source) from None
    is_batch = layout != "one"
    entries = json_entries(documents, source, options.overrides, None if is_batch else name)
    return Input(is_batch, entries, size)


def _given(overrides: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in overrides.items() if value is not None}
