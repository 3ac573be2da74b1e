"""Where each number of a matrix is in the x of a point."""

from __future__ import annotations

from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np


@lru_cache(maxsize=32)
def _placement(native: Any, rows: int, columns: int, parts: int, size: int) -> tuple[Any, Any, Any]:
    """The C's packing, read off two unpacked vectors. For each number of a matrix by rows, its place in x and its
    factor; and for each number of x, its first place by columns, which is in the lower triangle."""
    found = np.empty((2, columns, rows, parts))
    for x, matrix in zip((np.ones(size), np.arange(1.0, size + 1)), found):
        native.unpack(x, matrix, rows, columns)
    places = np.rint(found[1] / np.where(found[0] == 0, 1, found[0])).astype(np.int64) - 1
    by_rows = np.arange(places.size).reshape(rows, columns, parts).swapaxes(0, 1).ravel()
    firsts = np.unique(places, return_index=True)[1][-size:] if size else by_rows
    return np.maximum(places, 0).swapaxes(0, 1).ravel(), found[0].swapaxes(0, 1).ravel(), by_rows[firsts]


def placement(cone: Any, rows: int, columns: int) -> tuple[Any, Any, Any]:
    size = cone._parts * rows * columns
    return _placement(
        cone._native, rows, columns, cone._parts, (size + rows * (2 - cone._parts)) // 2 if cone._is_hermitian else size
    )


def _unpacking(kind: Any, rows: int, size: int) -> tuple[Any, ...]:
    """For each number of the matrix that an x of this length holds, its place in x and its factor."""
    cone = kind({kind._extent[0]: rows} if kind._extent else {})
    columns, below, _, _ = cone._native.lengths(cone._handle, size)
    if below != size:
        raise ValueError(f"the last axis of x has length {size}; {cone._size_problem(size, 0)}")
    places, factors, _ = placement(kind, rows or columns, columns)
    return tuple(each.reshape(rows or columns, columns, kind._parts) for each in (places, factors))


def _packing(kind: Any, rows: int, columns: int) -> tuple[Any, ...]:
    """The place by rows and the factor of each number of x."""
    _, factors, firsts = placement(kind, rows, columns)
    return firsts, factors[firsts]


@lru_cache(maxsize=32)
def maps(module: str, packs: bool, rows: int, size: int) -> tuple[Any, ...]:
    return (_packing if packs else _unpacking)(import_module(f"{__package__}.{module}").Cone, rows, size)
