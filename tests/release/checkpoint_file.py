"""The checkpoint's first format: a line, and then saves with a length and a digest each."""

import ctypes
import struct

FORMAT_LINE = b"subbottom checkpoint 1\n"
HEAD = struct.Struct("<QQ")


def saves_in(checkpoint):
    assert checkpoint.startswith(FORMAT_LINE)
    saves, place = [], len(FORMAT_LINE)
    while place < len(checkpoint):
        start = place + HEAD.size
        place = start + HEAD.unpack_from(checkpoint, place)[0]
        saves.append(checkpoint[start:place])
    return saves


def checkpoint_of(saves):
    digest = ctypes.CDLL("libxxhash.so.0").XXH64
    digest.argtypes = ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64
    digest.restype = ctypes.c_uint64
    return FORMAT_LINE + b"".join(HEAD.pack(len(s), digest(s, len(s), 0)) + s for s in saves)


def as_bytes(number):
    return struct.pack("<d", number)
