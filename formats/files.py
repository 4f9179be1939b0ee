"""Reads files, folders and standard input as bytes."""

import logging
import os
import re
import select
from collections.abc import Callable, Iterator
from pathlib import Path

from ..models.errors import InvalidInput
from ..models.text import listing

PathLike = str | os.PathLike[str]
STANDARD_INPUT = "-"
_BLOCK_BYTES = 2**20
_notes = logging.getLogger("fuzzyfreight")


def label(path: PathLike) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def size(path: PathLike) -> int:
    """0 where it is not known beforehand."""
    try:
        return 0 if str(path) == STANDARD_INPUT else Path(path).stat().st_size
    except (OSError, ValueError):
        return 0


def blocks(path: PathLike, on_read: Callable[[int], None] | None = None) -> Iterator[bytes]:
    try:
        for block in _standard_input() if str(path) == STANDARD_INPUT else _file(path):
            if on_read:
                on_read(len(block))
            yield block
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None


def _file(path: PathLike) -> Iterator[bytes]:
    with Path(path).open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES):
            yield block


def _standard_input() -> Iterator[bytes]:
    """Waits in short steps: Python misses a Ctrl-C that comes just before a read that blocks."""
    while True:
        if select.select([0], [], [], 0.2)[0]:
            if not (block := os.read(0, _BLOCK_BYTES)):
                return
            yield block


def in_folder(folder: PathLike, suffixes: frozenset[str]) -> list[str]:
    """The files with these suffixes, in natural order: week 2 comes before week 10."""
    try:
        # Hidden files and the lock files of open workbooks are nobody's problems.
        entries = [entry for entry in os.scandir(folder) if not entry.name.startswith((".", "~$"))]
        wanted = {
            e.name for e in entries if Path(e.name).suffix.lower() in suffixes and not e.is_dir()
        }
    except OSError as error:
        raise _unreadable(folder, error) from None
    if not wanted:
        kinds = listing(sorted(suffixes), "or", most=20)
        raise InvalidInput(f"this folder holds no file that ends in {kinds}", source=label(folder))
    if others := sorted(entry.name for entry in entries if entry.name not in wanted):
        _notes.warning(
            "Not read in %s, as they are not problem files: %s.", folder, listing(others)
        )
    return [str(Path(folder, name)) for name in sorted(wanted, key=_natural)]


def _natural(name: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name


def _unreadable(path: PathLike, error: Exception) -> InvalidInput:
    cause = getattr(error, "strerror", None) or error
    return InvalidInput(f"cannot be read: {cause}", source=label(path))
