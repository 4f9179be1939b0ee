"""Problems and results are stored as Zstandard frames.

They shrink to about a third, which saves the database more time than compressing takes.
"""

import threading

import zstandard


class _Codec(threading.local):
    def __init__(self) -> None:
        self.compressor = zstandard.ZstdCompressor(level=-1)
        self.decompressor = zstandard.ZstdDecompressor()


_codec = _Codec()


def compress(data: bytes | memoryview) -> bytes:
    # The copy gives back the room that the library sets aside for the worst case.
    return bytes(memoryview(_codec.compressor.compress(data)))


def decompress(data: bytes) -> bytes:
    return _codec.decompressor.decompress(data)
