"""Text as it was really saved: UTF-8, UTF-16, UTF-32 or a legacy code page."""

import codecs
import itertools
from collections.abc import Iterable, Iterator

from ..models.errors import InvalidInput
from ..models.limits import check_whole_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def narrowed(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """The same text in an encoding that spells ASCII as ASCII, with no byte-order mark."""
    head, blocks = peek(blocks, 4096)
    encoding = _wide_encoding(head)
    if encoding is None:
        yield next(blocks, b"").removeprefix(codecs.BOM_UTF8)
        yield from blocks
        return
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError:
        raise InvalidInput(f"this starts as {encoding.upper()} text, but is broken") from None


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # With no mark, digits and commas give UTF-16 away: every other byte is zero.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def peek(blocks: Iterable[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """The first `size` bytes, and all the blocks again."""
    rest, head = iter(blocks), b""
    while len(head) < size and (block := next(rest, None)) is not None:
        head += block
    return head[:size], itertools.chain([head], rest)


def whole(blocks: Iterable[bytes], what: str) -> bytearray:
    data = bytearray()
    for block in blocks:
        check_whole_size(len(data) + len(block), what)
        data += block
    return data


def decode(data: bytes | bytearray) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be guessed."""
    try:
        return data.decode(), None
    except UnicodeDecodeError:
        from .code_pages import likeliest_code_page

        code_page = likeliest_code_page(data)
        return data.decode(code_page), code_page


def guessed(code_page: str) -> str:
    return (
        f"The text is not UTF-8 and was read as {code_page}. "
        "If a name looks wrong, save the file as UTF-8."
    )
