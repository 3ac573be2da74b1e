"""A cone's function as an atom of CVXPY, and its set as a constraint."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any, Mapping, Optional

import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom
from cvxpy.constraints.constraint import Constraint

from .._arrays import Doubles
from .._core import OUTLINE
from .._matrices import BaseMatrixCone, placement


def shaped(x: cp.Expression, shape: tuple[int, ...]) -> cp.Expression:
    return x if x.shape == shape else cp.reshape(x, shape, order="F")


def flat(x: cp.Expression) -> cp.Expression:
    return shaped(x, (x.size,))


class Family:
    """A cone with some of its parameters replaced, by numbers, arrays or CVXPY's Parameters."""

    def __init__(self, cone: Any, parameters: Mapping[str, Any], shape: Optional[tuple[int, ...]] = None) -> None:
        """With a `shape`, each entry of an array of that shape is a point, in CVXPY's order, and arrays broadcast to it."""
        self.type, self.parameters, self.shape = type(cone), {**cone.parameters, **parameters}, shape
        self.expressions = [value for value in self.parameters.values() if isinstance(value, cp.Expression)]
        if not all(value.is_constant() for value in self.expressions):
            raise ValueError("a parameter of a cone-gen atom must be constant: a number, an array or a cp.Parameter")
        self.is_fixed = not any(value.parameters() for value in self.expressions)
        self._cone = (self._create() if parameters or cone._array_length else cone) if self.is_fixed else None

    def _create(self) -> Any:
        values = {name: value.value if isinstance(value, cp.Expression) else value for name, value in self.parameters.items()}
        if self.shape is not None:
            values = {name: np.broadcast_to(value, self.shape).ravel("F") if np.ndim(value) else value for name, value in values.items()}
        return self.type(values)

    @property
    def cone(self) -> Any:
        """For the values that the Parameters have now."""
        return self._cone or self._create()

    @property
    def name(self) -> str:
        return self.type.__module__.rpartition(".")[2]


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
        return list({each.id: each for part in [*self.args, *self.family.expressions] for each in part.parameters()}.values())

    def shape_from_args(self) -> tuple[int, ...]:
        shape: tuple[int, ...] = self.args[0].shape if self.family.type.lift == "scalar" else ()
        return shape

    def numeric(self, values: list[Any]) -> Doubles:
        cone, columns = self.family.cone, [np.ravel(value.toarray() if hasattr(value, "toarray") else value, "F") for value in values]
        points = np.stack(columns, axis=1) if self.is_entrywise else np.concatenate(columns)
        if not np.isfinite(points).all():
            return np.full(self.shape, np.nan)
        return np.reshape((cone.value if len(values) == 2 else cone.value_f)(points), self.shape, order="F")

    def _outline(self) -> Any:
        """What holds of f at these parameters. Nothing is known if they may change."""
        return self.family.cone._outline if self.family.is_fixed else SimpleNamespace(**dict.fromkeys(OUTLINE, np.nan))

    def sign_from_args(self) -> tuple[bool, bool]:
        outline = self._outline()
        return bool(np.all(outline.least >= 0)), bool(np.all(outline.greatest <= 0))

    def is_atom_convex(self) -> bool:
        return True

    def is_atom_concave(self) -> bool:
        return False

    def _is_monotone(self, index: int, sign: int) -> bool:
        """With f infinite outside its domain, as CVXPY's rules need."""
        outline, argument = self._outline(), self.args[0]
        if index > 0 or issubclass(self.family.type, BaseMatrixCone):
            return False
        end, slope = (outline.low, outline.first_slope) if sign > 0 else (outline.high, outline.last_slope)
        has_sign = argument.is_nonneg() if sign > 0 else argument.is_nonpos()
        return bool(np.all(((sign * end == -np.inf) & (sign * slope >= 0)) | (has_sign & (sign * outline.bottom <= 0))))

    def is_incr(self, idx: int) -> bool:
        return self._is_monotone(idx, 1)

    def is_decr(self, idx: int) -> bool:
        return self._is_monotone(idx, -1)

    def _domain(self) -> list[Constraint]:
        outline, (x, *eta) = self.family.cone._outline, self.args
        scale = flat(eta[0]) if eta else 1
        constraints = [each >= 0 for each in eta]
        if self.family.type.lift not in ("scalar", "separable"):
            is_bounded = np.isfinite(outline.low).any() or np.isfinite(outline.high).any()
            return constraints + [self <= np.inf] * bool(is_bounded)
        for sign, end in (1, outline.low), (-1, outline.high):
            if np.isfinite(end).any():
                constraints.append(sign * flat(x) >= cp.multiply(np.maximum(sign * end, -1e300), scale))
        return constraints

    def _grad(self, values: list[Any]) -> list[None]:
        return [None] * len(values)


def atom(cone: Any, x: Any, eta: Any, parameters: dict[str, Any]) -> Function:
    x, others = cp.Expression.cast_to_const(x), [] if eta is None else [cp.Expression.cast_to_const(eta)]
    if cone.lift == "scalar":
        shape = np.broadcast_shapes(*(np.shape(each) for each in [x, *others, *{**cone.parameters, **parameters}.values()]))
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
        return None if value is None else self.family.cone.distance(value)

    def violation(self) -> Any:
        if self.residual is None:
            raise ValueError("the constraint's expression has no value")
        return self.residual


def constraint(cone: Any, v: Any, parameters: dict[str, Any]) -> Membership:
    """v has the points, or is a list with an expression for each block of one."""
    if isinstance(v, (list, tuple)):
        v = cp.hstack([_as_vector(cone, cp.Expression.cast_to_const(block), parameters) for block in v])
    elif v.ndim == 0 or (v.ndim == 2 and isinstance(cone, BaseMatrixCone) and cone.layout == ("x",)):
        v = _as_vector(cone, v, parameters)
    if v.is_complex():
        raise ValueError("the points of a set must be real; only the matrix of a complex one may not be")
    family = Family(cone, parameters)
    if family.is_fixed:
        # This raises if no point has that length.
        family.cone.project(np.zeros(v.shape))
    return Membership(v, family)
