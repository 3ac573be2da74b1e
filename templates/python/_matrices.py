"""Sets whose x holds a matrix."""

from __future__ import annotations

import sys
from operator import index
from typing import Any, ClassVar

import numpy as np

from ._arrays import as_doubles
from ._core import BaseCone
from ._packing import maps


def _gather(library: Any, values: Any, module: str, packs: bool, rows: int, size: int) -> tuple[Any, Any]:
    """The values at the places of the packing or of its inverse, and the factors."""
    if library.__name__ != "torch":
        places, factors = maps(module, packs, rows, size)
        return values[..., places], factors.astype(values.dtype)
    from ._torch import packing

    places, factors = packing(module, packs, index(rows), index(size))
    return values[..., places], factors.to(values)


def _library_of(values: Any, name: str, is_complex: bool) -> tuple[Any, Any]:
    """NumPy, PyTorch or JAX, and the values as its array of floating-point numbers."""
    torch, jax = sys.modules.get("torch"), sys.modules.get("jax")
    if torch and isinstance(values, torch.Tensor):
        library, is_given_complex = torch, values.is_complex()
    elif jax and isinstance(values, jax.Array):
        library, is_given_complex = jax.numpy, values.dtype.kind == "c"
    else:
        return np, as_doubles(values, name, np.complex128 if is_complex else np.float64)
    if is_given_complex and not is_complex:
        raise ValueError(f"{name} must be an array of real numbers")
    return library, values * 1.0 + 0j if is_complex else values * 1.0


class BaseMatrixCone(BaseCone):
    """`pack` and `unpack` also take tensors and JAX arrays, and those frameworks can differentiate them."""

    _parts: ClassVar[int]
    _is_hermitian: ClassVar[bool]

    def _rows(self) -> int:
        return int(self.parameters[self._extent[0]]) if self._extent else 0

    def pack(self, matrices: Any) -> Any:
        """Matrices, in the last two axes, as the x of points. Of a Hermitian one, only the lower triangle is read."""
        library, values = _library_of(matrices, "matrices", self._parts == 2)
        if values.ndim < 2 or values.shape[-2] != (self._rows() or values.shape[-1]):
            rule = (
                f"have {self._rows()} rows"
                if self._rows()
                else "be square" + ", unless `rows` is given to create" * bool(self._extent)
            )
            raise ValueError(f"matrices has the shape {tuple(values.shape)}; they must {rule}")
        *leading, rows, columns = values.shape
        numbers = library.stack([values.real, values.imag], -1) if self._parts == 2 else values
        gathered, factors = _gather(
            library, numbers.reshape((*leading, rows * columns * self._parts)), self._module, True, rows, columns
        )
        return gathered / factors

    def unpack(self, x: Any) -> Any:
        """The inverse of `pack`."""
        library, values = _library_of(x, "x", False)
        *leading, size = values.shape or (1,)
        gathered, factors = _gather(library, values.reshape((*leading, size)), self._module, False, self._rows(), size)
        numbers = gathered * factors
        return numbers[..., 0] + 1j * numbers[..., 1] if self._parts == 2 else numbers[..., 0]


def _singular(matrix: Any) -> Any:
    try:
        return np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        # NumPy has only the routine that failed. The adjoint of a triangular factor takes another way through it.
        basis, triangle = np.linalg.qr(matrix)
        right, values, left = np.linalg.svd(triangle.conj().T)
        return basis @ left.conj().T, values, right.conj().T


def linear_algebra(
    task: int,
    parts: int,
    m: int,
    n: int,
    k: int,
    first: memoryview,
    second: memoryview,
    third: memoryview,
    values: memoryview,
) -> None:
    """What the C would ask of LAPACK and BLAS. Tasks from 2 on are products, with two flips in them."""

    def matrix(memory: memoryview, rows: int, columns: int) -> Any:
        return np.frombuffer(memory, np.complex128 if parts == 2 else np.float64).reshape(columns, rows).T

    if task == 0:
        np.frombuffer(values)[:], matrix(third, n, n)[:] = np.linalg.eigh(matrix(first, n, n))
    elif task == 1:
        matrix(third, m, n)[:], np.frombuffer(values)[:], right = _singular(matrix(first, m, n))
        matrix(second, n, n)[:] = right.conj().T
    else:
        a = matrix(first, k, m).conj().T if task & 1 else matrix(first, m, k)
        b = matrix(second, n, k).conj().T if task & 4 else matrix(second, k, n)
        matrix(third, m, n).T[:] += b.T @ a.T
