"""What every cone of this package does with its arguments. The projections themselves are in C."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Mapping, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import torch

Doubles = NDArray[np.float64]
Onto = Literal["cone", "dual", "polar"]

# As the C numbers them.
CONE, DUAL, POLAR, JACOBIAN, PROX = range(5)
NOT_FINITE, BAD_SIZE, BAD_COUNT, NO_MEMORY, BAD_PARAMETER = 1, 2, 3, 7, 32
NOT_CONVERGED, NOT_DECOMPOSED = 15, 16

SETS = {"cone": CONE, "dual": DUAL, "polar": POLAR}


def as_doubles(values: ArrayLike, name: str) -> Doubles:
    """The values themselves if they are contiguous doubles, and else a copy."""
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiubO":
            raise ValueError(f"its entries are of the type {array.dtype}")
        doubles = array.astype(np.float64, order="C", copy=False)
        return doubles if doubles.flags.aligned else doubles.copy()
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None


def require_finite(values: Doubles, name: str) -> None:
    for index in np.argwhere(~np.isfinite(values))[:1]:
        raise ValueError(f"{name}[{', '.join(map(str, index))}] is {values[tuple(index)]}, not a finite number")


def set_number(onto: str) -> int:
    if onto not in SETS:
        raise ValueError(f"onto is {onto!r}; it must be 'cone', 'dual' or 'polar'")
    return SETS[onto]


class BaseCone:
    """A cone for one choice of the parameters. It never changes, so threads may share it.

    Every method takes anything that NumPy can make an array of, with points along the last axis. `out` may be an
    input itself. Bad input raises ValueError, and leaves `out` untouched.
    """

    lift: ClassVar[str]
    layout: ClassVar[tuple[str, ...]]
    defaults: ClassVar[Mapping[str, float]]
    _native: ClassVar[Any]

    def __init__(self, parameters: Optional[Mapping[str, ArrayLike]] = None) -> None:
        given = parameters or {}
        for name in given.keys() - self.defaults.keys():
            raise ValueError(f"there is no parameter {name}; this cone has {', '.join(self.defaults) or 'none'}")
        values = {name: as_doubles(given.get(name, usual), name).copy() for name, usual in self.defaults.items()}
        arrays = {name: value for name, value in values.items() if value.ndim > 0}
        for name, value in arrays.items():
            value.flags.writeable = False
            first = next(iter(arrays))
            if value.ndim > 1 or value.size == 0:
                raise ValueError(f"{name} has the shape {value.shape}; it must be a number or a list of them")
            if len(value) != len(arrays[first]):
                raise ValueError(f"{name} has length {len(value)}, but {first} has {len(arrays[first])}")
        #: The values that this cone has.
        self.parameters: Mapping[str, Any] = MappingProxyType(
            {name: value if name in arrays else value.item() for name, value in values.items()}
        )
        self._array_length = max(map(len, arrays.values()), default=0)
        rows = values.pop("rows") if self.lift == "singular-values" else np.zeros(())
        if rows.ndim > 0 or not (0 <= rows < 2**31 and rows % 1 == 0):
            raise ValueError(f"rows is {rows}; it must be a whole number, or 0 for square matrices")
        self._rows = int(rows)
        table = np.zeros((max(self._array_length, 1), len(values)))
        for column, value in enumerate(values.values()):
            table[:, column] = value
        status, index, self._handle = self._native.create(table, self._array_length, self._rows)
        if status == NO_MEMORY:
            raise MemoryError(self._native.message(status))
        if status != 0:
            taken = [f"{name}{f'[{index}]' * (name in arrays)} is {float(value)}" for name, value in zip(values, table[index])]
            cause = taken[(status - BAD_PARAMETER) // 2] if status >= BAD_PARAMETER else " and ".join(taken)
            raise ValueError(f"{cause}: {self._native.message(status)}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self.parameters),)

    def __repr__(self) -> str:
        return f"{type(self).__module__}.create({', '.join(f'{name}={value!r}' for name, value in self.parameters.items())})"

    def _size_problem(self, size: int, extra: int) -> str:
        """Why no point has this length, `extra` of whose entries are not x."""
        if self.lift == "scalar":
            return f"it must be {extra + 1}"
        if self.lift in ("radial", "separable"):
            return f"it must be at least {extra + (len(self.layout) != 2)}"
        side = np.arange(1, size + 2)
        lengths = extra + (side * (side + 1) // 2 if self.lift == "eigenvalues" else side * (self._rows or side))
        nearest = [*lengths[lengths < size][-1:], lengths[lengths > size][0]]
        return f"x is then no {'lower triangle' if self.lift == 'eigenvalues' else 'matrix of this cone'}; the nearest valid: {', '.join(map(str, nearest))}"

    def _require(self, status: int, operation: int, inputs: Mapping[str, Doubles]) -> None:
        name, points = next(iter(inputs.items()))
        size, extra = points.shape[-1], 1 if operation == PROX else len(self.layout) - 1
        if status == NOT_FINITE:
            for label, values in inputs.items():
                require_finite(values, label)
        if status == BAD_SIZE:
            raise ValueError(f"the last axis of {name} has length {size}; {self._size_problem(size, extra)}")
        if status == BAD_COUNT:
            count = 1 if operation == PROX else points.size // size
            given = f"x has {size - extra} entries" if self.lift == "separable" else f"this call takes {count} at a time"
            raise ValueError(f"the array parameters have length {self._array_length}, but {given}")
        if status != 0:
            errors = {NO_MEMORY: MemoryError, NOT_CONVERGED: ArithmeticError, NOT_DECOMPOSED: np.linalg.LinAlgError}
            raise errors.get(status, ValueError)(self._native.message(status))

    def _apply(self, operation: int, given: Mapping[str, ArrayLike], out: Optional[Doubles], gamma: float = 0) -> Doubles:
        inputs = {name: as_doubles(values, name) for name, values in given.items()}
        for name, values in inputs.items():
            if values.ndim == 0:
                raise ValueError(f"{name} is one number; it must have points along its last axis")
        shapes = [values.shape for values in inputs.values()]
        if shapes[0][-1] != shapes[-1][-1]:
            raise ValueError(f"direction has the shape {shapes[-1]}, but v has {shapes[0]}")
        whole = np.broadcast_shapes(*shapes)
        arrays = [values if values.shape == whole else np.broadcast_to(values, whole).copy() for values in inputs.values()]
        shape = whole + whole[-1:] * (operation == JACOBIAN)
        result = self._room_for(out, shape)
        # The C takes `out` as an input itself, but not as another view of one.
        is_same = operation < JACOBIAN and all(each is out or not np.may_share_memory(each, result) for each in arrays)
        if result is out and not is_same:
            result = np.empty(shape)
        directions = arrays[1] if len(arrays) > 1 else None
        self._require(self._native.apply(self._handle, operation, arrays[0], directions, result, gamma), operation, inputs)
        delivered: Doubles = self._delivered(result, out)
        return delivered

    @staticmethod
    def _room_for(out: Optional[NDArray[Any]], shape: tuple[int, ...], dtype: type = np.float64) -> NDArray[Any]:
        if out is None:
            return np.empty(shape, dtype)
        if not (isinstance(out, np.ndarray) and out.flags.writeable and np.can_cast(dtype, out.dtype, "same_kind")):
            raise ValueError(f"out must be a writable array that can hold {np.dtype(dtype)}")
        if out.shape != shape:
            raise ValueError(f"out has the shape {out.shape}; it must be {shape}")
        return out if out.dtype == dtype and out.flags.c_contiguous and out.flags.aligned else np.empty(shape, dtype)

    def _delivered(self, result: Any, out: Optional[NDArray[Any]]) -> Any:
        if out is None or out is result:
            return result
        self._room_for(out, np.shape(result), result.dtype.type)
        out[...] = result
        return out

    def _project(self, onto: int, out: Optional[Doubles], v: Any, direction: Any = None) -> Doubles:
        # The usual call needs none of the work of `_apply`, which also puts every failure in words.
        points = v if type(v) is np.ndarray else as_doubles(v, "v")
        if out is None or type(out) is np.ndarray:
            result = np.empty(points.shape) if out is None else out
            if self._native.apply(self._handle, onto, points, direction, result, 0.0) == 0:
                return result
        return self._apply(onto, {"v": points} if direction is None else {"v": points, "direction": direction}, out)

    def project(self, v: ArrayLike, out: Optional[Doubles] = None) -> Doubles:
        """The nearest point of the cone K."""
        return self._project(CONE, out, v)

    def project_dual(self, v: ArrayLike, out: Optional[Doubles] = None) -> Doubles:
        """The nearest point of the dual cone K*."""
        return self._project(DUAL, out, v)

    def project_polar(self, v: ArrayLike, out: Optional[Doubles] = None) -> Doubles:
        """The nearest point of the polar cone -K*."""
        return self._project(POLAR, out, v)

    def _measure(self, v: ArrayLike) -> tuple[Any, Any, Any]:
        """Each point's distance and norm, both divided by the power of two whose exponent comes last."""
        points = np.atleast_1d(as_doubles(v, "v"))
        require_finite(points, "v")
        exponents = np.frexp(np.abs(points).max(axis=-1, initial=0))[1]
        scaled = np.ldexp(points, -exponents[..., None])
        return np.hypot.reduce(np.abs(self.project_polar(scaled)), axis=-1), np.linalg.norm(scaled, axis=-1), exponents

    def distance(self, v: ArrayLike, out: Optional[Doubles] = None) -> Any:
        """The Euclidean distance from each point to K."""
        distances, _, exponents = self._measure(v)
        return self._delivered(np.ldexp(distances, exponents), out)

    def contains(self, v: ArrayLike, tolerance: float = 1e-12, out: Optional[NDArray[np.bool_]] = None) -> Any:
        """For each point, whether its distance is at most `tolerance` times its norm."""
        if not 0 <= tolerance < np.inf:
            raise ValueError(f"tolerance is {tolerance}; it must be a finite number, at least 0")
        distances, norms, _ = self._measure(v)
        return self._delivered(distances <= tolerance * norms, out)

    def jacobian(self, v: ArrayLike, out: Optional[Doubles] = None) -> Doubles:
        """The derivative of `project`, with two last axes. Where there is none, an element of the generalised one."""
        if self._array_length == 0 or self.lift == "separable":
            return self._apply(JACOBIAN, {"v": v}, out)
        points = np.atleast_1d(as_doubles(v, "v"))
        columns = [self.jacobian_product(points, unit) for unit in np.eye(points.shape[-1])]
        result: Doubles = self._delivered(np.stack(columns, axis=-1), out)
        return result

    def jacobian_product(self, v: ArrayLike, direction: ArrayLike, out: Optional[Doubles] = None) -> Doubles:
        """That derivative times a direction, without forming it. Points and directions broadcast."""
        return self._project(CONE, out, v, as_doubles(direction, "direction"))

    def jacobian_product_dual(self, v: ArrayLike, direction: ArrayLike, out: Optional[Doubles] = None) -> Doubles:
        """The same for `project_dual`."""
        return self._project(DUAL, out, v, as_doubles(direction, "direction"))

    def jacobian_product_polar(self, v: ArrayLike, direction: ArrayLike, out: Optional[Doubles] = None) -> Doubles:
        """The same for `project_polar`."""
        return self._project(POLAR, out, v, as_doubles(direction, "direction"))

    def prox(self, point: ArrayLike, gamma: float, out: Optional[Doubles] = None) -> Doubles:
        """The proximity operator of gamma times the perspective, at (x, eta) in that order."""
        if np.ndim(gamma) > 0 or not 0 < gamma < np.inf:
            raise ValueError(f"gamma is {gamma}; it must be one finite number above 0")
        return self._apply(PROX, {"point": point}, out, float(gamma))

    def project_torch(self, v: torch.Tensor, onto: Onto = "cone") -> torch.Tensor:
        """A projection that autograd can go through. It keeps the tensor's dtype and device."""
        from ._torch import project

        return project(v, self, set_number(onto))


class BaseMatrixCone(BaseCone):
    """A cone whose x holds a matrix."""

    def pack(self, matrices: ArrayLike) -> Doubles:
        """Matrices, in the last two axes, as the x of points. Of a symmetric one, the lower triangle counts."""
        values = as_doubles(matrices, "matrices")
        if values.ndim < 2 or values.shape[-2] != (self._rows or values.shape[-1]):
            raise ValueError(f"matrices has the shape {values.shape}; they must {f'have {self._rows} rows' if self._rows else 'be square'}")
        rows, columns, weights = self._entries(*values.shape[-2:])
        packed: Doubles = values[..., rows, columns] * weights
        return packed

    def unpack(self, x: ArrayLike) -> Doubles:
        """The inverse of `pack`."""
        values = np.atleast_1d(as_doubles(x, "x"))
        size = values.shape[-1]
        width = size // self._rows if self._rows else int((size * (2 if self.lift == "eigenvalues" else 1)) ** 0.5)
        rows, columns, weights = self._entries(self._rows or width, width)
        if len(rows) != size:
            raise ValueError(f"the last axis of x has length {size}; {self._size_problem(size, 0)}")
        matrices = np.empty((*values.shape[:-1], self._rows or width, width))
        if self.lift == "eigenvalues":
            matrices[..., columns, rows] = values / weights
        matrices[..., rows, columns] = values / weights
        return matrices

    def _entries(self, height: int, width: int) -> tuple[Any, Any, Any]:
        """The row, the column and the factor of each entry of x."""
        if self.lift != "eigenvalues":
            return np.tile(np.arange(height), width), np.repeat(np.arange(width), height), 1.0
        columns, rows = np.triu_indices(width)
        return rows, columns, np.where(rows == columns, 1, np.sqrt(2))


def _matrix(memory: memoryview, rows: int, columns: int) -> Doubles:
    return np.frombuffer(memory, np.float64).reshape(columns, rows).T


def linear_algebra(task: int, m: int, n: int, k: int, first: memoryview, second: memoryview, third: memoryview) -> None:
    """What the C of a matrix cone would ask of LAPACK and BLAS. Tasks from 2 on are products, with two flips in them."""
    if task == 0:
        _matrix(second, n, 1)[:, 0], _matrix(first, n, n)[:] = np.linalg.eigh(_matrix(first, n, n))
    elif task == 1:
        left, values, right = np.linalg.svd(_matrix(first, m, n), full_matrices=False)
        _matrix(first, m, n)[:], _matrix(second, n, 1)[:, 0], _matrix(third, n, n)[:] = left, values, right.T
    else:
        a = _matrix(first, k, m).T if task & 1 else _matrix(first, m, k)
        b = _matrix(second, n, k).T if task & 4 else _matrix(second, k, n)
        _matrix(third, m, n).T[:] += b.T @ a.T
