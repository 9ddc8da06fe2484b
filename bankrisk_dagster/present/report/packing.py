"""Packs tables into text for the page, without loss. `static/unpack.js` reads it.

The text is gzip in base 64, so nothing from an input file can be taken for markup. Inside is a line of JSON that
describes the columns. For each column follow a bit for each row, set if it has a value, and then those values.

Text is stored as positions in a list of labels. Numbers of up to nine decimals are scaled to whole ones. Both are
stored as differences from the value before, which are small. Other numbers are stored as doubles.
"""

import base64
import gzip
from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson
import pyarrow as pa

Frames = Mapping[str, pa.Table]

_SCALES = (1, 1_000, 1_000_000, 1_000_000_000)
_LARGEST_WHOLE = 2**50  # JavaScript adds whole numbers exactly up to 2**53
_COMPRESSION = 4


def packed(frames: Frames, values: Mapping[str, Any] | None = None) -> str:
    columns = {
        name: {column: _encoded(table[column]) for column in table.column_names} for name, table in frames.items()
    }
    layouts = {
        name: {"rows": frames[name].num_rows, "columns": {column: layout for column, (layout, _) in own.items()}}
        for name, own in columns.items()
    }
    header = orjson.dumps({"values": values, "frames": layouts})
    return packed_bytes(b"".join([header, b"\n", *(data for own in columns.values() for _, data in own.values())]))


def packed_bytes(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, _COMPRESSION, mtime=0)).decode()


def _encoded(column: pa.ChunkedArray) -> tuple[dict[str, Any], bytes]:
    layout: dict[str, Any] = {}
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type) or pa.types.is_decimal(column.type):
        numbers = column.cast(pa.float64()).to_numpy()
    else:
        coded = column.combine_chunks().dictionary_encode()
        numbers, layout["labels"] = coded.indices.cast(pa.float64()).to_numpy(False), coded.dictionary.to_pylist()
    is_known = np.isfinite(numbers)
    known = numbers[is_known]
    if scale := _scale_of(known):
        steps = np.diff(np.rint(known * scale).astype("<i8"), prepend=0)
        stored = 2 * np.abs(steps) + (steps < 0)
        width = (int(stored.max(initial=0)).bit_length() + 7) // 8
    else:
        stored, width = known.astype("<f8"), 8
    # All first bytes, then all second bytes, and so on: like bytes side by side compress much better.
    planes = stored.view(np.uint8).reshape(-1, 8).T[:width]
    content = np.packbits(is_known, bitorder="little").tobytes() + planes.tobytes()
    return layout | {"known": len(known), "scale": scale, "width": width}, content


def _scale_of(numbers: np.ndarray) -> int | None:
    """The least factor that makes them all whole, and can be undone exactly."""
    largest = np.abs(numbers).max(initial=0)
    for scale in _SCALES:
        if largest < _LARGEST_WHOLE / scale and np.array_equal(np.rint(numbers * scale) / scale, numbers):
            return scale
    return None
