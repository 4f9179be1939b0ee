"""Reads JSON's nested lists of numbers into an array, with no Python list for each number."""

import math
import struct
from functools import lru_cache

import msgspec
import numpy as np

from ..models.arrays import Floats
from ..models.limits import check_lane_count

_NOT_STRUCTURE = b"0123456789+-.eE \t\r\n"
_BLOCK_BYTES = 2**18
_decode_floats = msgspec.json.Decoder(list[float]).decode


def as_array(text: bytes, place_axes: int, key: str) -> Floats | None:
    """None unless `text`, which must be valid JSON, is a full grid of numbers or equal tuples."""
    structure = text.translate(None, _NOT_STRUCTURE)
    shape = _known_shape(structure) if len(text) < _BLOCK_BYTES else _shape(structure)
    if not (len(shape) == place_axes or (len(shape) == place_axes + 1 and 2 <= shape[-1] <= 4)):
        return None
    check_lane_count(math.prod(shape[:place_axes]), (key,))
    array = np.empty(shape)
    start = filled = 0
    while start < len(text):
        end = text.find(b",", start + _BLOCK_BYTES)
        end = len(text) if end < 0 else end
        try:
            values = _decode_floats(b"[%b]" % text[start:end].translate(None, b"[]"))
        except msgspec.DecodeError:
            return None
        struct.pack_into(f"{len(values)}d", array.data, 8 * filled, *values)
        start, filled = end + 1, filled + len(values)
    return array if filled == array.size else None


def _shape(structure: bytes) -> tuple[int, ...]:
    """From the brackets and commas alone. Empty if the lists are not all alike."""
    depth = len(structure[:4]) - len(structure[:4].lstrip(b"["))
    shape, element = (), b""
    for level in range(1, depth + 1):
        length = structure.find(b"]" * level) + level - (depth - level)
        count = (length - 1) // (len(element) + 1)
        shape, element = (count, *shape), b"[" + (element + b",") * (count - 1) + element + b"]"
    return shape if element == structure else ()


_known_shape = lru_cache(maxsize=16)(_shape)
