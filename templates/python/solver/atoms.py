"""A cone's function as an atom of CVXPY, and its set as a constraint."""

from __future__ import annotations

from functools import cached_property
from math import prod
from typing import Any, Mapping, Optional

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.atoms.atom import Atom
from cvxpy.constraints.constraint import Constraint

from .._arrays import Doubles
from .._matrices import BaseMatrixCone
from .._packing import placement
from .native import Module


def dense(value: Any) -> Any:
    return value.toarray() if sp.issparse(value) else np.asarray(value)


def shaped(x: cp.Expression, shape: tuple[int, ...]) -> cp.Expression:
    return x if x.shape == shape else cp.reshape(x, shape, order="F")


def flat(x: cp.Expression) -> cp.Expression:
    return shaped(x, (x.size,))


class Family:
    """A cone with some of its parameters replaced, by numbers, arrays or CVXPY's Parameters."""

    def __init__(
        self, cone: Any, parameters: Mapping[str, Any], shape: Optional[tuple[int, ...]] = None, order: Any = "F"
    ) -> None:
        """With a `shape`, arrays broadcast to it, and then go with the points or the entries in this order."""
        self.type, self.parameters, self.shape, self.order = type(cone), {**cone.parameters, **parameters}, shape, order
        self.expressions = [value for value in self.parameters.values() if isinstance(value, cp.Expression)]
        if not all(value.is_constant() for value in self.expressions):
            raise ValueError("a parameter of a cone-gen atom must be constant: a number, an array or a cp.Parameter")
        self.is_fixed = not any(value.parameters() for value in self.expressions)
        self._cone = (self._create() if parameters or cone._array_length else cone) if self.is_fixed else None

    def _create(self) -> Any:
        values = {}
        for name, given in self.parameters.items():
            value = given.value if isinstance(given, cp.Expression) else given
            if self.shape is not None and np.ndim(value):
                try:
                    value = np.broadcast_to(dense(value), self.shape).ravel(self.order)
                except ValueError:
                    raise ValueError(
                        f"{name} has the shape {np.shape(value)}; it must broadcast to {self.shape}"
                    ) from None
            values[name] = value
        return self.type(values)

    @property
    def cone(self) -> Any:
        """For the values that the Parameters have now."""
        return self._cone or self._create()

    @property
    def name(self) -> str:
        return self.type.__module__.rpartition(".")[2]

    def modules(self, count: int) -> list[Module]:
        """For so many points: one module for all, or one for each if each has arrays of its own."""
        cone = self.cone
        if not cone._leading:
            return [_module_of(cone)]
        if prod(cone._leading) != count:
            raise ValueError(f"{self.name} has parameters for {cone._leading} points, but there are {count}")
        whole = *cone._leading, cone._table.shape[-2]
        arrays = {name: np.broadcast_to(value, whole) for name, value in cone._values.items() if value.ndim}
        return [
            _module_of(self.type({**cone._values, **{name: _own(value[at]) for name, value in arrays.items()}}))
            for at in np.ndindex(cone._leading)
        ]

    @cached_property
    def outline(self) -> Any:
        return _module_of(self.cone).outline()


def _own(values: Doubles) -> Any:
    return values if np.ptp(values) else values[0]


def _module_of(cone: Any) -> Module:
    key = type(cone), cone._table.tobytes(), cone._array_length
    return Module(cone._native.as_module(cone._handle), key, cone._array_length, cone)


def packed(cone: Any, matrix: cp.Expression) -> cp.Expression:
    """A matrix, or the Hermitian part of one, as the x of a point."""
    rows, columns = matrix.shape
    if cone._is_hermitian:
        if rows != columns:
            raise ValueError(f"the matrix has the shape {matrix.shape}; it must be square")
        matrix = matrix if matrix.is_hermitian() else (matrix + matrix.H) / 2
    _, factors, firsts = placement(cone, rows, columns)
    entries = cp.vec(matrix, order="C")
    numbers = cp.vec(cp.vstack([cp.real(entries), cp.imag(entries)]), order="F") if cone._parts == 2 else entries
    return cp.multiply(1 / factors[firsts], numbers[firsts])


def _as_vector(cone: Any, x: cp.Expression, parameters: dict[str, Any]) -> cp.Expression:
    """The x of one point. A rectangular matrix sets the parameter `rows`."""
    if not (isinstance(cone, BaseMatrixCone) and x.ndim == 2):
        return flat(x)
    if not cone._is_hermitian:
        parameters["rows"] = x.shape[0]
    return packed(cone, x)


class Function(Atom):
    """f(x), or with a second argument its perspective: entry by entry if f is scalar, and else of one vector."""

    def __init__(self, *arguments: Any) -> None:
        *expressions, _, self.family = arguments
        super().__init__(*expressions)
        self.is_entrywise = self.family.type.lift == "scalar"

    def get_data(self) -> list[Any]:
        # CVXPY merges atoms whose data are equal, and never those whose data it cannot compare.
        return [self.family.name, self.family]

    def name(self) -> str:
        return f"{self.family.name}({', '.join(argument.name() for argument in self.args)})"

    def parameters(self) -> list[cp.Parameter]:
        return list(
            {each.id: each for part in [*self.args, *self.family.expressions] for each in part.parameters()}.values()
        )

    def shape_from_args(self) -> tuple[int, ...]:
        shape: tuple[int, ...] = self.args[0].shape if self.family.type.lift == "scalar" else ()
        return shape

    def is_constant(self) -> bool:
        # To CVXPY's rules for Parameters a constant is a number, which one that has Parameters inside is not.
        is_parametric = cp.utilities.scopes.dpp_scope_active() and not self.family.is_fixed
        return not is_parametric and bool(super().is_constant())

    def _points(self, values: list[Any]) -> Doubles:
        columns = [dense(value).ravel("F") for value in values]
        return np.stack(columns, axis=1) if self.is_entrywise else np.concatenate(columns)

    def numeric(self, values: list[Any]) -> Doubles:
        cone, points = self.family.cone, self._points(values)
        if not np.isfinite(points).all():
            return np.full(self.shape, np.nan)
        return np.reshape((cone.value if len(values) == 2 else cone.value_f)(points), self.shape, order="F")

    def _holds(self, fact: str) -> bool:
        """Of f at all its parameters. Nothing is known if they may change."""
        return self.family.is_fixed and bool(self.family.outline[fact].all())

    def sign_from_args(self) -> tuple[bool, bool]:
        return self._holds("is_nonnegative"), self._holds("is_nonpositive")

    def is_atom_convex(self) -> bool:
        return True

    def is_atom_concave(self) -> bool:
        return False

    def _is_monotone(self, index: int, everywhere: str, on_one_side: str, is_on_that_side: bool) -> bool:
        """With f infinite outside its domain, as CVXPY's rules need."""
        if index > 0 or issubclass(self.family.type, BaseMatrixCone):
            return False
        return self._holds(everywhere) or (is_on_that_side and self._holds(on_one_side))

    def is_incr(self, idx: int) -> bool:
        return self._is_monotone(idx, "is_increasing", "increases_above_zero", self.args[0].is_nonneg())

    def is_decr(self, idx: int) -> bool:
        return self._is_monotone(idx, "is_decreasing", "decreases_below_zero", self.args[0].is_nonpos())

    def _domain(self) -> list[Constraint]:
        outline, (x, *eta) = _module_of(self.family.cone).outline(), self.args
        scale = flat(eta[0]) if eta else 1
        constraints = [each >= 0 for each in eta]
        if self.family.type.lift not in ("scalar", "separable"):
            is_bounded = np.isfinite(outline.low).any() or np.isfinite(outline.high).any()
            return constraints + [self <= np.inf] * bool(is_bounded)
        for sign, end in (1, outline.low), (-1, outline.high):
            if np.isfinite(end).any():
                constraints.append(sign * flat(x) >= cp.multiply(np.maximum(sign * end, -1e300), scale))
        return constraints

    def _grad(self, values: list[Any]) -> list[Any]:
        cone, (x, *eta) = self.family.cone, (dense(value).ravel("F") for value in values)
        if not np.isfinite(self.numeric(values)).all() or (eta and not np.all(eta[0] > 0)):
            return [None] * len(values)
        ratios = x / eta[0] if eta else x
        points = ratios[:, None] if self.is_entrywise else ratios
        slopes = cone.gradient_f(points)
        gradients = [slopes, cone.value_f(points) - np.sum(points * slopes, axis=-1)][: len(values)]
        if not all(np.isfinite(each).all() for each in gradients):
            return [None] * len(values)
        if self.is_entrywise:
            return [sp.diags_array(np.ravel(each), format="csc") for each in gradients]
        return [sp.csc_array(np.reshape(each, (-1, 1))) for each in gradients]


def atom(cone: Any, x: Any, eta: Any, parameters: dict[str, Any]) -> Function:
    x, others = cp.Expression.cast_to_const(x), [] if eta is None else [cp.Expression.cast_to_const(eta)]
    if cone.lift == "scalar":
        shape = np.broadcast_shapes(
            *(np.shape(each) for each in [x, *others, *{**cone.parameters, **parameters}.values()])
        )
        arguments = [each if each.shape == shape else cp.multiply(np.ones(shape), each) for each in [x, *others]]
        return Function(*arguments, None, Family(cone, parameters, shape))
    if others and others[0].size != 1:
        raise ValueError(f"eta has the shape {others[0].shape}; it must be a scalar")
    vector = _as_vector(cone, x, parameters)
    function = Function(vector, *others, None, Family(cone, parameters, x.shape if cone.lift == "separable" else None))
    if function.family.is_fixed:
        # This raises if no point has that length.
        function.numeric([np.zeros(each.shape) for each in function.args])
    return function


class Membership(Constraint):
    """The points along the last axis of an expression lie in a set."""

    def __init__(self, points: cp.Expression, family: Family, constr_id: Optional[int] = None) -> None:
        self.family = family
        super().__init__([points], constr_id)

    def get_data(self) -> list[Any]:
        return [self.family, self.id]

    def name(self) -> str:
        return f"{self.args[0]} in {self.family.name}"

    def save_dual_value(self, value: Any) -> None:
        # The points travel one after another, which is by rows.
        self.dual_variables[0].save_value(np.reshape(value, self.shape, order="C"))

    def is_dcp(self, dpp: bool = False) -> bool:
        if not dpp:
            return bool(self.args[0].is_affine())
        with cp.utilities.scopes.dpp_scope():
            return bool(self.args[0].is_affine())

    def is_dgp(self, dpp: bool = False) -> bool:
        return False

    def is_dqcp(self) -> bool:
        return self.is_dcp()

    @property
    def residual(self) -> Any:
        """Each point's distance from the set."""
        value = self.args[0].value
        if value is None:
            return None
        points = dense(value).reshape(-1, self.shape[-1]) if self.family.shape else dense(value)
        return np.reshape(self.family.cone.distance(points), self.shape[:-1])[()]

    def violation(self) -> Any:
        if self.residual is None:
            raise ValueError("the constraint's expression has no value")
        return self.residual


def constraint(cone: Any, v: Any, parameters: dict[str, Any]) -> Membership:
    """v has the points, or is a list with an expression for each block of one."""
    if isinstance(v, (list, tuple)):
        v = cp.hstack([_as_vector(cone, cp.Expression.cast_to_const(block), parameters) for block in v])
    v = cp.Expression.cast_to_const(v)
    if v.ndim == 0 or (v.ndim == 2 and isinstance(cone, BaseMatrixCone) and cone.layout == ("x",)):
        v = _as_vector(cone, v, parameters)
    if v.is_complex():
        raise ValueError("the points of a set must be real; only the matrix of a complex one may not be")
    # An array that goes by point may leave out its last axis of length 1.
    arrays = [each for each in {**cone.parameters, **parameters}.values() if np.ndim(each)]
    shape = v.shape[:-1] + (1,) * any(np.ndim(each) == v.ndim for each in arrays)
    family = Family(cone, parameters, shape if cone._by_point and arrays and v.ndim > 1 else None, "C")
    if family.is_fixed:
        # This raises if no point has that length.
        family.cone.project(np.zeros((v.size // v.shape[-1], v.shape[-1]) if family.shape else v.shape))
    return Membership(v, family)
