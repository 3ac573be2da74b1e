"""The compiled solver, and the modules that it calls."""

from __future__ import annotations

import sys
from functools import lru_cache
from importlib import import_module
from typing import Any, NamedTuple, Optional

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from .._arrays import Doubles

_native = import_module(".._native_solver", __package__)
_routines = {**cython_lapack.__pyx_capi__, **cython_blas.__pyx_capi__}
_native.use_library(tuple(_routines[name] for name in ("dsyevd", "dgesdd", "dgesvd", "dgemm")))

SET, TERMS, PERSPECTIVES = range(3)

#: What opens an outline. For these f is infinite outside its domain, from `low` to `high`.
OUTLINE = (
    "low",
    "high",
    "is_nonnegative",
    "is_nonpositive",
    "is_increasing",
    "is_decreasing",
    "increases_above_zero",
    "decreases_below_zero",
)


class Module:
    """A set and its f as the solver takes them. Modules with equal keys are the same."""

    def __init__(self, capsule: Any, key: Any, shapes: int, owner: Any = None) -> None:
        #: With array parameters, `shapes` is their length, and else 0. The capsule lasts as long as its owner.
        self.capsule, self.key, self.shapes, self.owner = capsule, key, shapes, owner

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Module) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def outline(self) -> Any:
        """A record for each shape."""
        table = np.empty((max(self.shapes, 1), len(OUTLINE)))
        for shape, row in enumerate(table):
            _native.outline(self.capsule, shape, row)
        return table.view([(name, np.float64) for name in OUTLINE])[:, 0].view(np.recarray)


@lru_cache(maxsize=64)
def _standard(name: str, values: bytes) -> Module:
    shapes = len(values) // 8 if len(values) > 8 else 0
    return Module(_native.standard(name, values, shapes), (name, values), shapes)


def standard(name: str, parameter: Any = 0) -> Module:
    """A bundled cone, with one value of its parameter or one for each point."""
    values = np.ravel(np.asarray(parameter, np.float64))
    return _standard(name, (values if np.ptp(values) else values[:1]).tobytes())


class Structure(NamedTuple):
    """What the solver analyses. The matrices are by rows, and each block is (module, kind, points, size)."""

    equalities: int
    inequalities: int
    P_starts: bytes
    P_indices: bytes
    A_starts: bytes
    A_indices: bytes
    owners: bytes
    blocks: tuple[tuple[Module, int, int, int], ...]


class Numbers(NamedTuple):
    P: Doubles
    A: Doubles
    q: Doubles
    b: Doubles
    costs: Doubles
    weights: Doubles
    offset: float


class Result(NamedTuple):
    x: Doubles
    y: Doubles
    status: str
    value: float
    primal: float
    dual: float
    gap: float
    iterations: int
    interior_iterations: int
    is_interior: bool


class NativeSolver:
    """It keeps its analysis and its last point for as long as the structure stays the same."""

    def __init__(self) -> None:
        self.structure: Optional[Structure] = None
        self.handle: Any = None

    def solve(self, structure: Structure, numbers: Numbers, *settings: Any) -> Result:
        """The settings are eps or 0, max_iters, time_limit, verbose and warm_start."""
        is_same = structure == self.structure
        blocks = tuple((module.capsule, *rest) for module, *rest in structure.blocks)
        self.handle = _native.load(self.handle if is_same else None, structure._replace(blocks=blocks), numbers)
        if not is_same:
            self.structure = structure
        x, y = np.empty(len(numbers.q)), np.empty(len(numbers.b))
        status, *reached = _native.solve(self.handle, *settings, x, y)
        # Programs compare a status with `is`.
        return Result(x, y, sys.intern(status), *reached)
