"""Writes small files in the layouts that libraries do not offer, from each format's specification."""

import struct
import zlib
from pathlib import Path

import numpy as np

ADAM7 = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]


def noise(width, height, channels, top):
    """Codes from 0 to `top`, with a flat stretch in each row and both ends of the range."""
    codes = np.random.default_rng(width + channels).integers(0, top + 1, (height, width, channels))
    codes[:, width // 2:width * 3 // 4] = codes[:, width // 2:width // 2 + 1]
    codes[0, 0], codes[-1, -1] = 0, top
    return codes


def bits_of(codes, bits):
    """Top bit first."""
    return (codes.reshape(-1, 1) >> np.arange(bits)[::-1] & 1).astype(np.uint8).ravel()


def png_rows(codes, bits):
    """Filtered, with each of the five filters in turn."""
    rows = np.array([np.packbits(bits_of(row, bits)) for row in codes], int)
    step = max(bits * codes.shape[2] // 8, 1)
    padded = np.pad(rows, ((1, 0), (step, 0)))
    left, up, corner = near = np.array([padded[1:, :-step], padded[:-1, step:], padded[:-1, :-step]])
    paeth = np.choose(np.abs(left + up - corner - near).argmin(axis=0), near)
    kinds = (np.arange(len(rows))[:, None] + rows.shape[1]) % 5
    return np.hstack([kinds, rows - np.choose(kinds, [0, left, up, (left + up) // 2, paeth])]).astype("u1").tobytes()


def png(path, codes, bits, color_type, interlaced=False, pack=zlib.compress, chunk_bytes=700, **chunks):
    passes = [codes[y::dy, x::dx] for x, y, dx, dy in ADAM7] if interlaced else [codes]
    data = pack(b"".join(png_rows(rows, bits) for rows in passes if rows.size))
    layout = struct.pack(">2I5B", codes.shape[1], codes.shape[0], bits, color_type, 0, 0, interlaced)
    bodies = [b"IHDR" + layout, *(name.encode() + body for name, body in chunks.items()),
              b"IDAT", *(b"IDAT" + data[at:at + chunk_bytes] for at in range(0, len(data), chunk_bytes)), b"IEND"]
    Path(path).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body)) for body in bodies))
    return path


def dpx_row(codes, bits, packing, order):
    codes = codes.ravel()
    if bits == 10:
        triples = np.pad(codes, (0, -len(codes) % 3)).reshape(-1, 3)
        return (triples @ [1 << 20, 1 << 10, 1] << 2 * (packing == 1)).astype(order + "u4").tobytes()
    if bits == 12 and packing == 0:
        stream = bits_of(codes[::-1], 12)[::-1]
        words = np.packbits(np.pad(stream, (0, -len(stream) % 32)), bitorder="little").view("<u4")
        return words.astype(order + "u4").tobytes()
    shifted = codes << 4 if (bits, packing) == (12, 1) else codes
    return shifted.astype(order + {8: "u1", 32: "f4"}.get(bits, "u2")).tobytes()


def dpx(path, codes, bits, packing=1, order=">", padded=False, descriptor=None, fields=()):
    """`fields` are offsets, each with a struct format and values."""
    height, width, channels = codes.shape
    rows = [dpx_row(row, bits, packing, order) for row in codes]
    data = b"".join(row + bytes(-len(row) % 4 * padded) for row in rows)
    header = bytearray(2048)
    for at, kinds, *values in [
            (0, "II8sI", 0x53445058, 2048, b"V2.0", 2048 + len(data)), (768, "HHII", 0, 1, width, height),
            (800, "4BHHI", descriptor or {1: 6, 3: 50, 4: 51}[channels], 0, 0, bits, packing, 0, 2048), *fields]:
        struct.pack_into(order + kinds, header, at, *values)
    Path(path).write_bytes(header + data)
    return path
