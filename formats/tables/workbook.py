"""Reads a workbook's sheets, in a process of their own.

A few bytes can make a native reader ask for gigabytes and abort. That must not end the caller.
"""

import subprocess
import sys

import msgspec

from ...models.errors import InvalidInput
from .grid import Cell, Grid

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class _Sheet(msgspec.Struct, array_like=True):
    name: str
    visible: bool
    rows: list[list[Cell]]


def read_workbook(data: bytes | bytearray, file: str, wanted: str | None) -> list[Grid]:
    """The visible sheets that are not empty, and the wanted one in any case."""
    command = [sys.executable, "-P", "-m", f"{__package__}.unpacking"]
    child = subprocess.run(command, input=data, capture_output=True)
    if child.returncode:
        raise InvalidInput(
            "this workbook is damaged, or a sheet is far past the limit on lanes; "
            "delete stray cells far from the table, and save it again"
        )
    sheets = msgspec.msgpack.decode(child.stdout, type=list[_Sheet] | str)
    if isinstance(sheets, str):
        raise InvalidInput(sheets)
    grids = [
        Grid.padded(s.rows, file, sheet=s.name) for s in sheets if s.visible or s.name == wanted
    ]
    return [grid for grid in grids if grid.width or grid.sheet == wanted]
