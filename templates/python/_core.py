"""What every set of this package does with its arguments. The operations themselves are in C."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Mapping, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _layers, _statuses
from ._arrays import Doubles, as_doubles, require_finite, room_for

if TYPE_CHECKING:
    import torch

Onto = Literal["cone", "dual", "polar"]

ERRORS = {_statuses.NO_MEMORY: MemoryError, _statuses.NOT_CONVERGED: ArithmeticError, _statuses.NOT_DECOMPOSED: np.linalg.LinAlgError}


class BaseCone:
    """A set for one choice of the parameters. It never changes, so threads may share it.

    Every method takes anything that NumPy can make an array of, with points along the last axis. `out` may be an
    input itself. Bad input raises ValueError, and leaves `out` untouched.
    """

    lift: ClassVar[str]
    layout: ClassVar[tuple[str, ...]]
    defaults: ClassVar[Mapping[str, float]]
    _native: ClassVar[Any]
    #: Whether array parameters go by point; whether f sees the entries of x themselves; and whether there is a level.
    _by_point: ClassVar[bool]
    _by_entry: ClassVar[bool]
    _has_level: ClassVar[bool]
    #: The parameters that the level has; the name, least value and rule of the lift's extent; and what x must be.
    _numbers_only: ClassVar[tuple[str, ...]]
    _extent: ClassVar[Optional[tuple[str, int, str]]]
    _shape: ClassVar[str]

    def __init__(self, parameters: Optional[Mapping[str, ArrayLike]] = None) -> None:
        given = parameters or {}
        for name in given.keys() - self.defaults.keys():
            raise ValueError(f"there is no parameter {name}; this cone has {', '.join(self.defaults) or 'none'}")
        values = {name: as_doubles(given.get(name, usual), name).copy() for name, usual in self.defaults.items()}
        arrays = {name: value for name, value in values.items() if value.ndim > 0}
        for name, value in arrays.items():
            value.flags.writeable = False
            first = next(iter(arrays))
            if name in self._numbers_only:
                raise ValueError(f"{name} is an array, but the level depends on it, so it must be one number")
            if value.ndim > 1 or value.size == 0:
                raise ValueError(f"{name} has the shape {value.shape}; it must be a number or a list of them")
            if len(value) != len(arrays[first]):
                raise ValueError(f"{name} has length {len(value)}, but {first} has {len(arrays[first])}")
        if self._extent:
            name, least, rule = self._extent
            if not np.all((values[name] >= least) & (values[name] < 2**31) & (values[name] == np.floor(values[name]))):
                raise ValueError(f"{name} is {values[name]}; it must be {rule}")
        #: The values that this cone has.
        self.parameters: Mapping[str, Any] = MappingProxyType({name: value if name in arrays else value.item() for name, value in values.items()})
        self._array_length = max(map(len, arrays.values()), default=0)
        # Only the shapes of a batch can show whether arrays that go by point fit it.
        self._is_plain = not (self._by_point and arrays)
        table = np.zeros((max(self._array_length, 1), len(values)))
        for column, value in enumerate(values.values()):
            table[:, column] = value
        status, index, place, self._handle = self._native.create(table, self._array_length)
        if status != 0:
            labels = [name + f"[{index}]" * (name in arrays) for name in values]
            message = self._native.message(status)
            if status >= _statuses.BAD_PARAMETER:
                at = (status - _statuses.BAD_PARAMETER) // 2
                reason = message.partition(" is refused")[2] if np.isfinite(table[index, at]) else ", not a finite number"
                raise ValueError(f"{labels[at]} is {float(table[index, at])}{reason}")
            listed = ", ".join(f"{label} = {float(value)}" for label, value in zip(labels, table[index]))
            near = "" if np.isnan(place) else f" near x = {place:.6g},"
            raise ERRORS.get(status, ValueError)(f"with {listed},{near} {message}")
        self._key = _layers.register(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self.parameters),)

    def __repr__(self) -> str:
        return f"{type(self).__module__}.create({', '.join(f'{name}={value!r}' for name, value in self.parameters.items())})"

    def _outline(self) -> Any:
        """A record for each value of the array parameters."""
        table = np.empty((max(self._array_length, 1), 7))
        self._native.outline(self._handle, table)
        return np.rec.fromarrays(table.T, names="low,high,first_slope,last_slope,bottom,least,greatest")

    def _size_problem(self, size: int, others: int) -> str:
        """Why no point has this length, `others` of whose entries are not x."""
        _, below, above, shortest = self._native.lengths(self._handle, max(size - others, 0))
        if below == above:
            return f"it must be {below + others}"
        if below == size - others or size < others:
            return f"it must be at least {max(shortest + others, 1)}"
        return f"x is then not {self._shape}; the nearest valid: {', '.join(str(each + others) for each in (below, above) if each > 0)}"

    def _require(self, status: int, inputs: Mapping[str, Doubles], others: int, given: float) -> None:
        name, points = next(iter(inputs.items()))
        size = points.shape[-1]
        hint = ". Its last entry is eta; for x alone, use prox_f or value_f" * (name == "point")
        if status == _statuses.NOT_FINITE:
            for label, values in inputs.items():
                require_finite(values, label)
        if status == _statuses.BAD_SIZE:
            raise ValueError(f"the last axis of {name} has length {size}; {self._size_problem(size, others)}{hint}")
        if status == _statuses.BAD_COUNT:
            found = f"{name} has the shape {points.shape}" if self._by_point else f"x has {self._native.lengths(self._handle, size - others)[0]}"
            raise ValueError(f"the array parameters have length {self._array_length}, but {found}{hint}")
        if status != 0:
            number = {_statuses.BAD_GAMMA: "gamma", _statuses.BAD_TOLERANCE: "tolerance", _statuses.OUTSIDE_DOMAIN: "r"}.get(status)
            raise ERRORS.get(status, ValueError)(f"{number} is {given}; " * bool(number) + self._native.message(status))

    def _broadcast(self, inputs: Mapping[str, Doubles], others: int) -> list[Doubles]:
        shapes = [values.shape for values in inputs.values()]
        for name, shape in zip(inputs, shapes):
            if not shape or (name == "numbers" and shape[-1] != 3):
                raise ValueError(f"{name} has the shape {shape}; it must have points along its last axis")
        if shapes[0][-1] != shapes[-1][-1]:
            raise ValueError(f"direction has the shape {shapes[-1]}, but v has {shapes[0]}")
        whole = np.broadcast_shapes(*shapes)
        if not self._is_plain and self._array_length not in (1, *whole[-2:-1], int(np.prod(whole[:-1]))):
            self._require(_statuses.BAD_COUNT, inputs, others, 0)
        return [values if values.shape == whole else np.broadcast_to(values, whole).copy() for values in inputs.values()]

    def _apply(self, operation: int, kind: str, others: int, arguments: Mapping[str, ArrayLike], out: Any = None, given: Any = 0) -> Any:
        """Does an operation whose result is of this kind, on points of which `others` entries are not x."""
        if np.ndim(given) > 0 and kind != "vector":
            raise ValueError(f"one number is needed in place of {given}")
        inputs = {name: as_doubles(values, name) for name, values in arguments.items()}
        points, *directions = arrays = self._broadcast(inputs, others)
        size = points.shape[-1]
        tail = {"vector": (size,), "matrix": (size, size)}.get(kind, ())
        shape, width = points.shape[:-1] + tail, size ** len(tail)
        names = [name for name in self.parameters if not self._extent or name != self._extent[0]]
        if kind == "gradient":
            rounds = 1 if self._is_plain else points.size // size // self._array_length
            shape, width = (rounds, max(self._array_length, 1), len(names)), len(names)
        result = room_for(out, shape, np.bool_ if kind == "verdict" else np.float64)
        # The C takes `out` as an input itself, but not as another view of one.
        if result is out and not all((each is out and kind == "vector") or not np.may_share_memory(each, result) for each in arrays):
            result = np.empty(shape)
        status = self._native.apply(self._handle, operation, points, directions[0] if directions else None, result.reshape(-1), given if np.ndim(given) else float(given), width)
        self._require(status, inputs, others, given)
        if kind == "gradient":
            columns = zip(names, result.sum(axis=0).T)
            return {name: column.copy() if np.ndim(self.parameters[name]) else float(column.sum()) for name, column in columns}
        values = result > 0 if kind == "verdict" else result
        if out is None or values is out:
            return values if out is not None or values.ndim else values[()]
        out[...] = values
        return out

    def _as_points(self, x: ArrayLike) -> Doubles:
        """Each entry of an array is a point of a scalar f, whether or not it has a last axis of length 1."""
        points = as_doubles(x, "x")
        return points[..., None] if self.lift == "scalar" and points.shape[-1:] != (1,) else points

    def _steps(self, gamma: Doubles, name: str, shape: tuple[int, ...]) -> Doubles:
        """A step for each point of this shape, or for each term of each."""
        if not 0 < gamma.min(initial=1) <= gamma.max(initial=1) < np.inf:
            index = tuple(np.argwhere(~((gamma > 0) & (gamma < np.inf)))[0])
            raise ValueError(f"gamma[{', '.join(map(str, index))}] is {gamma[index]}; it must be a finite number above 0")
        width = gamma.shape[-1]
        terms = self._native.lengths(self._handle, shape[-1])[0] if name == "x" and self.lift in ("separable", "groups") else 1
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
            raise ValueError(f"gamma has the shape {gamma.shape}, which does not broadcast to that of {name}, {shape}") from None

    def _prox(self, operation: int, name: str, given: ArrayLike, gamma: ArrayLike, out: Optional[Doubles]) -> Any:
        array = as_doubles(given, name)
        if self._is_plain and out is None and (type(gamma) is float or (type(gamma) is np.ndarray and gamma.shape == array.shape and name == "x" and self.lift in ("scalar", "separable"))):
            result = np.empty(array.shape)
            if self._native.apply(self._handle, operation, array, None, result, gamma, -1) == 0:
                return result
        points = self._as_points(array) if name == "x" else array
        steps: Any = gamma if type(gamma) is float else as_doubles(gamma, "gamma")
        if np.ndim(steps) > 0 and points.ndim > 0:
            steps = self._steps(steps if points is array else steps[..., None], name, points.shape)
            if out is not None and np.may_share_memory(steps, out):
                steps = steps.copy()
        if points is array:
            return self._apply(operation, "vector", int(name == "point"), {name: points}, out, steps)
        image = self._apply(operation, "vector", 0, {name: points}, out[..., None] if isinstance(out, np.ndarray) else out, steps)
        return image[..., 0][()] if out is None else out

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

    def project_torch(self, v: torch.Tensor, onto: Onto = "cone", **parameters: Any) -> torch.Tensor:
        """A projection that PyTorch can differentiate, in v and in the parameters given. It keeps v's dtype and device."""
        from ._torch import project

        return project(self, v, onto, parameters)

    def project_jax(self, v: Any, onto: Onto = "cone", **parameters: Any) -> Any:
        """The same for JAX."""
        from ._jax import project

        return project(self, v, onto, parameters)
