"""What every set of this package does with its arguments. The operations themselves are in C."""

from __future__ import annotations

import sys
from functools import cached_property
from math import prod
from types import MappingProxyType
from typing import Any, ClassVar, Mapping, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _statuses
from ._arrays import Doubles, as_doubles, moved_last, require_finite, room_for, summed_to
from ._layered import Layered
from ._parameters import checked, refusal, table_of

ERRORS = {
    _statuses.NO_MEMORY: MemoryError,
    _statuses.NOT_CONVERGED: ArithmeticError,
    _statuses.NOT_DECOMPOSED: np.linalg.LinAlgError,
}


class BaseCone(Layered):
    """A set for one choice of the parameters. It never changes, so threads may share it.

    Every method takes anything that NumPy can make an array of, with points along the last axis. `out` may be an
    input itself. Bad input raises ValueError, and leaves `out` untouched.
    """

    lift: ClassVar[str]
    layout: ClassVar[tuple[str, ...]]
    _native: ClassVar[Any]
    #: Whether array parameters go by point; whether f sees the entries of x themselves; and whether there is a level.
    _by_point: ClassVar[bool]
    _by_entry: ClassVar[bool]
    _has_level: ClassVar[bool]
    #: Whether the projection subtracts one threshold; is piecewise affine in the point; and in the parameters too.
    _is_threshold: ClassVar[bool]
    _is_polyhedral: ClassVar[bool]
    _is_piecewise_affine: ClassVar[bool]
    #: The names of the C's operations, in their order.
    _operations: ClassVar[tuple[str, ...]]
    #: The parameters that the level has; the name, least value and rule of the lift's extent; and what x must be.
    _numbers_only: ClassVar[tuple[str, ...]]
    _extent: ClassVar[Optional[tuple[str, int, str]]]
    _shape: ClassVar[str]

    def __init__(self, parameters: Optional[Mapping[str, ArrayLike]] = None) -> None:
        self._values = checked(self, parameters or {})
        #: The values that this cone has.
        self.parameters: Mapping[str, Any] = MappingProxyType(
            {
                name: np.broadcast_to(value, value.shape) if value.ndim else value.item()
                for name, value in self._values.items()
            }
        )
        # PyTorch's compiler takes tensors as inputs of its graph, and would compile anew for each plain number.
        convert = getattr(sys.modules.get("torch"), "from_numpy", lambda value: value if value.ndim else value.item())
        self._tensors = {name: convert(value) for name, value in self._values.items()}
        self._table = table_of(self._values)
        #: The axes along which points have parameters of their own, so that the C makes a cone for each as it goes.
        self._leading = self._table.shape[:-2]
        has_arrays = self._table.shape[-2] > 1 or any(
            value.ndim == 1 and name not in self._numbers_only for name, value in self._values.items()
        )
        self._array_length = self._table.shape[-2] * has_arrays
        # Only the shapes of a batch can show whether arrays that go by point fit it.
        self._is_plain = not (self._leading or (self._by_point and has_arrays))
        status, index, place, self._handle = self._native.create(self._table, self._array_length)
        if status != 0:
            raise ERRORS.get(status, ValueError)(
                refusal(self._values, self._table, status, index, place, self._native.message(status))
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self.parameters),)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__module__}.create({arguments})"

    @cached_property
    def _domain(self) -> Any:
        """The ends `low` and `high`, for each row of the table of parameters."""
        ends = np.empty((*self._table.shape[:-1], 2))
        for index in np.ndindex(self._leading):
            handle = self._native.create(self._table[index], self._array_length)[3] if index else self._handle
            self._native.domains(handle, ends[index])
        return ends.view([("low", np.float64), ("high", np.float64)])[..., 0].view(np.recarray)

    def _size_problem(self, size: int, others: int) -> str:
        """Why no point has this length, `others` of whose entries are not x."""
        _, below, above, shortest = self._native.lengths(self._handle, max(size - others, 0))
        if below == above:
            return f"it must be {below + others}"
        if below == size - others or size < others:
            return f"it must be at least {max(shortest + others, 1)}"
        nearest = ", ".join(str(each + others) for each in (below, above) if each > 0)
        return f"x is then not {self._shape}; the nearest valid: {nearest}"

    def _require(self, status: int, inputs: Mapping[str, Doubles], others: int, given: Any) -> None:
        name, points = next(iter(inputs.items()))
        size = points.shape[-1]
        hint = ". Its last entry is eta; for x alone, use prox_f or value_f" * (name == "point")
        if status == _statuses.NOT_FINITE:
            for label, values in inputs.items():
                require_finite(values, label)
        if status == _statuses.BAD_SIZE:
            raise ValueError(f"the last axis of {name} has length {size}; {self._size_problem(size, others)}{hint}")
        if status == _statuses.BAD_COUNT:
            found = (
                f"{name} has the shape {points.shape}"
                if self._by_point
                else f"x has {self._native.lengths(self._handle, size - others)[0]}"
            )
            raise ValueError(f"the array parameters have length {self._array_length}, but {found}{hint}")
        if status != 0:
            number = {
                _statuses.BAD_GAMMA: "gamma",
                _statuses.BAD_TOLERANCE: "tolerance",
                _statuses.OUTSIDE_DOMAIN: "r",
                _statuses.BAD_TOTAL: "total",
            }.get(status)
            raise ERRORS.get(status, ValueError)(f"{number} is {given}; " * bool(number) + self._native.message(status))

    def _broadcast(self, inputs: Mapping[str, Doubles], others: int) -> list[Doubles]:
        shapes = [values.shape for values in inputs.values()]
        for name, shape in zip(inputs, shapes):
            if not shape or (name == "numbers" and shape[-1] != 3):
                raise ValueError(f"{name} has the shape {shape}; it must have points along its last axis")
        if shapes[0][-1] != shapes[-1][-1]:
            raise ValueError(f"direction has the shape {shapes[-1]}, but v has {shapes[0]}")
        try:
            whole = np.broadcast_shapes(*shapes, (*self._leading, 1))
        except ValueError:
            raise ValueError(
                f"{' and '.join(inputs)}, of the shapes {shapes}, "
                f"and parameters for {self._leading} points do not broadcast together"
            ) from None
        if self._by_point and not self._is_plain and self._array_length not in (1, *whole[-2:-1], prod(whole[:-1])):
            self._require(_statuses.BAD_COUNT, inputs, others, 0)
        return [
            values if values.shape == whole else np.broadcast_to(values, whole).copy() for values in inputs.values()
        ]

    def _own_cones(self, shape: tuple[int, ...]) -> tuple[Any, ...]:
        """What the C needs to make each point's cone, if the points have their own."""
        if not self._leading:
            return ()
        indices = np.empty(shape[:-1])
        indices[...] = np.arange(prod(self._leading)).reshape(self._leading)
        return self._table, self._array_length, indices.reshape(-1)

    def _apply(
        self,
        operation: int,
        kind: str,
        others: int,
        arguments: Mapping[str, ArrayLike],
        out: Any = None,
        given: Any = 0,
    ) -> Any:
        """Does an operation whose result is of this kind, on points of which `others` entries are not x."""
        if np.ndim(given) > 0 and kind not in ("vector", "gradient"):
            raise ValueError(f"one number is needed in place of {given}")
        inputs = {name: as_doubles(values, name) for name, values in arguments.items()}
        points, *directions = arrays = self._broadcast(inputs, others)
        size = points.shape[-1]
        tail = {"vector": (size,), "matrix": (size, size)}.get(kind, ())
        shape, width = points.shape[:-1] + tail, size ** len(tail)
        names = [name for name in self.parameters if not self._extent or name != self._extent[0]]
        if kind == "gradient":
            rounds = (
                points.shape[:-1]
                if self._leading
                else (1 if self._is_plain else points.size // size // self._array_length,)
            )
            shape, width = (
                (*rounds, self._table.shape[-2], len(names)),
                len(names) * (1 if self._by_point else self._table.shape[-2]),
            )
        result = (
            np.zeros(shape)
            if kind == "gradient"
            else room_for(out, shape, np.bool_ if kind == "verdict" else np.float64)
        )
        # The C takes `out` as an input itself, but not as another view of one.
        if result is out and (
            self._leading
            or any(np.may_share_memory(each, out) for each in [*arrays, given] if each is not out or kind != "vector")
        ):
            result = np.empty(shape)
        status = self._native.apply(
            self._handle,
            operation,
            points,
            directions[0] if directions else None,
            result.reshape(-1),
            given if np.ndim(given) else float(given),
            width,
            None,
            *self._own_cones(points.shape),
        )
        self._require(status, inputs, others, given)
        if kind == "gradient":
            columns = {name: summed_to(result[..., at], self._values[name].shape) for at, name in enumerate(names)}
            return {name: column if np.ndim(column) else float(column) for name, column in columns.items()}
        values = result > 0 if kind == "verdict" else result
        if out is None or values is out:
            return values if out is not None or values.ndim else values[()]
        out[...] = values
        return out

    def _as_points(self, x: ArrayLike) -> Doubles:
        """Each entry of an array is a point of a scalar f, whether or not it has a last axis of length 1."""
        points = as_doubles(x, "x")
        return points[..., None] if self.lift == "scalar" and points.shape[-1:] != (1,) else points

    def _entrywise(self, operation: int, x: ArrayLike, out: Optional[Doubles]) -> Any:
        """An operation whose result has the shape of x."""
        array = as_doubles(x, "x")
        points = self._as_points(array)
        room = out[..., None] if points is not array and isinstance(out, np.ndarray) else out
        image = self._apply(operation, "vector", 0, {"x": points}, room)
        return out if out is not None else image if points is array else image[..., 0][()]

    def _steps(self, gamma: Doubles, name: str, shape: tuple[int, ...]) -> Doubles:
        """A step for each point of this shape, or for each term of each."""
        if not 0 < gamma.min(initial=1) <= gamma.max(initial=1) < np.inf:
            index = tuple(np.argwhere(~((gamma > 0) & (gamma < np.inf)))[0])
            raise ValueError(
                f"gamma[{', '.join(map(str, index))}] is {gamma[index]}; it must be a finite number above 0"
            )
        width = gamma.shape[-1]
        terms = (
            self._native.lengths(self._handle, shape[-1])[0]
            if name == "x" and self.lift in ("separable", "groups")
            else 1
        )
        if width == shape[-1] and width not in (1, terms):
            # The entries of one term must share their step.
            sizes = np.broadcast_to(self.parameters["width"], terms).astype(int) if terms > 1 else np.array([width])
            firsts = gamma[..., np.cumsum(sizes) - sizes]
            if not np.array_equal(np.repeat(firsts, sizes, axis=-1), gamma):
                raise ValueError(f"gamma varies along the last axis of {name}, among entries that f couples")
            gamma, width = firsts, terms
        try:
            return np.ascontiguousarray(np.broadcast_to(gamma, (*shape[:-1], terms if width > 1 else 1)))
        except ValueError:
            raise ValueError(
                f"gamma has the shape {gamma.shape}, which does not broadcast to that of {name}, {shape}"
            ) from None

    def _prox(
        self,
        operation: int,
        kind: str,
        arguments: Mapping[str, ArrayLike],
        gamma: ArrayLike,
        out: Optional[Doubles] = None,
    ) -> Any:
        inputs = {name: as_doubles(values, name) for name, values in arguments.items()}
        name, array = next(iter(inputs.items()))
        fits = type(gamma) is float or (
            type(gamma) is np.ndarray
            and gamma.shape == array.shape
            and name == "x"
            and self.lift in ("scalar", "separable")
        )
        if self._is_plain and out is None and fits and len(inputs) == 1:
            result = np.empty(array.shape)
            if self._native.apply(self._handle, operation, array, None, result, gamma, -1) == 0:
                return result
        is_bare = name == "x" and self._as_points(array) is not array
        if is_bare:
            inputs = {key: values[..., None] for key, values in inputs.items()}
        steps: Any = gamma if type(gamma) is float else as_doubles(gamma, "gamma")
        if np.ndim(steps) > 0:
            steps = self._steps(
                steps[..., None] if is_bare else steps, name, self._broadcast(inputs, int(name == "point"))[0].shape
            )
        image = self._apply(
            operation,
            kind,
            int(name == "point"),
            inputs,
            out[..., None] if is_bare and isinstance(out, np.ndarray) else out,
            steps,
        )
        return out if out is not None else image[..., 0][()] if is_bare and kind == "vector" else image

    def _argmax(
        self,
        operation: int,
        kind: str,
        arguments: Mapping[str, ArrayLike],
        total: ArrayLike,
        out: Optional[Doubles] = None,
    ) -> Any:
        inputs, totals = (
            {name: as_doubles(values, name) for name, values in arguments.items()},
            as_doubles(total, "total"),
        )
        if totals.ndim > 0:
            shape = self._broadcast(inputs, 0)[0].shape
            try:
                totals = np.ascontiguousarray(np.broadcast_to(totals, (*shape[:-1], 1)))
            except ValueError:
                raise ValueError(
                    f"total has the shape {totals.shape}; it must broadcast to {(*shape[:-1], 1)}"
                ) from None
        return self._apply(operation, kind, 0, inputs, out, totals)

    def _along(self, axis: int, method: str, out: Optional[Doubles], **arguments: ArrayLike) -> Doubles:
        """Calls a method with that axis of its arguments moved last, and that of each parameter that has several."""
        arrays = [as_doubles(values, name) for name, values in arguments.items()]
        ndim = arrays[0].ndim
        moved = {name: moved_last(np, value, ndim, axis) for name, value in self._values.items() if value.ndim > 1}
        cone = type(self)({**self._values, **moved}) if moved else self
        result: Doubles = np.moveaxis(
            getattr(cone, method)(
                *(moved_last(np, each, ndim, axis) if each.ndim or not at else each for at, each in enumerate(arrays))
            ),
            -1,
            axis % ndim - ndim,
        )
        if out is not None:
            room_for(out, result.shape)
            out[...] = result
        return result if out is None else out

    def _project(self, operation: int, out: Optional[Doubles], v: Any, direction: Any = None) -> Doubles:
        # The usual call needs none of the work of `_apply`, which also puts every failure in words.
        points = v if type(v) is np.ndarray else as_doubles(v, "v")
        if self._is_plain and (out is None or type(out) is np.ndarray):
            result = np.empty(points.shape) if out is None else out
            if self._native.apply(self._handle, operation, points, direction, result, 0.0, -1) == 0:
                return result
        arguments = {"v": points} if direction is None else {"v": points, "direction": direction}
        delivered: Doubles = self._apply(operation, "vector", len(self.layout) - 1, arguments, out)
        return delivered
