"""Writing to the terminal: data to standard output, notes to standard error."""

import logging
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import msgspec

from ..models.text import UNPRINTABLE, printable


def note(text: str) -> None:
    print("\n".join(map(printable, text.split("\n"))), file=sys.stderr, flush=True)


class NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def print_json(value: Any) -> None:
    line = msgspec.json.encode(value)
    if not line.isascii() or b"\x7f" in line:
        # JSON allows these as they are, but a terminal would obey them.
        line = UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", line.decode()).encode()
    sys.stdout.buffer.write(line + b"\n")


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
