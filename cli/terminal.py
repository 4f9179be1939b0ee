"""Writing to the terminal: data to standard output, notes to standard error."""

import logging
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from ..formats.json_text import json_line
from ..models.text import printable


def note(text: str) -> None:
    print("\n".join(map(printable, text.split("\n"))), file=sys.stderr, flush=True)


class NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def print_json(value: Any) -> None:
    sys.stdout.buffer.write(json_line(value) + b"\n")


def print_table(rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has a < or a > for each column."""
    from rich.cells import cell_len

    cells = [[(text, cell_len(text)) for text in map(printable, row)] for row in rows]
    widths = [max(width for _, width in column) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = [
            text + " " * (full - width) if side == "<" else " " * (full - width) + text
            for (text, width), full, side in zip(row, widths, align, strict=True)
        ]
        print("  ".join(padded).rstrip())
