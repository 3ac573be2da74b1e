"""What the layers of PyTorch and JAX share: their arguments in one form, and their work on NumPy arrays.

A layer maps points `v`, a step or a total (`given`), and the `table` of all parameters to a `value`. Its derivatives
are the Jacobian's `product` with a direction, which is symmetric; the `rate` of each entry in `given`; the `gradient`
in the table; and its transpose, the `shift` of the value along a direction of the table.
"""

from __future__ import annotations

from functools import lru_cache
from math import prod
from typing import Any, Mapping

import numpy as np

from ._arrays import Doubles, moved_last, summed_to
from ._masks import lenient
from ._parameters import require_known, require_one_a_point, values_in

SUFFIXES = {"cone": "", "dual": "_dual", "polar": "_polar"}
TRANSPOSES = {"product": "product", "gradient": "shift", "shift": "gradient"}
NO_SECOND = (
    "this layer has no second derivatives; only a polyhedral set has, in parameters only if they shift its faces"
)


def projection_onto(cone: Any, onto: str) -> str:
    if onto not in SUFFIXES:
        raise ValueError(f"onto is {onto!r}; it must be 'cone', 'dual' or 'polar'")
    if not hasattr(cone, "project" + SUFFIXES[onto]):
        raise ValueError(f"this set is not a cone, so it has no {onto}")
    return "project" + SUFFIXES[onto]


def is_constant(cone: Any, task: str, is_in_table: bool) -> bool:
    """Whether a derivative is piecewise constant in the table; or else in v and `given`."""
    return bool(cone._is_piecewise_affine or (cone._is_polyhedral and not is_in_table and task in ("product", "rate")))


def _require_fit(name: str, shape: Any, whole: Any) -> None:
    if len(shape) != len(whole) or any(size != 1 and size != most for size, most in zip(shape, whole)):
        raise ValueError(
            f"{name} does not broadcast to the points: "
            f"with their axis last it has the shape {tuple(shape)}, and not {tuple(whole)}"
        )


def column_of(library: Any, cone: Any, name: str, value: Any, shape: tuple[int, ...], axis: int) -> Any:
    """A parameter's column of the table, for a v of this shape whose `axis` is moved last."""
    leading = tuple(size for at, size in enumerate(shape) if at != axis % len(shape))
    if cone._by_point and value.ndim == 1 and value.shape[0] == prod(leading):
        value = value.reshape((*leading, 1))
    elif cone._by_point and (value.ndim == 1 or value.ndim < len(shape)):
        value = value[..., None]
    elif value.ndim > 1:
        value = moved_last(library, value, len(shape), axis)
    value = moved_last(library, value, len(shape), -1)
    _require_fit(name, value.shape, (*leading, value.shape[-1]))
    require_one_a_point(cone, name, value.shape)
    return value


def apply(
    framework: Any, cone: Any, operation: str, v: Any, given: Any, axis: int, parameters: Mapping[str, Any]
) -> Any:
    """`framework` has a `library` like NumPy, and makes the `points`, the `numbers` of `given`, and the `layer`."""
    library, v = framework.library, framework.points(v)
    require_known(cone, parameters)
    given = framework.numbers(given, v)
    if operation == "prox_f" and cone.lift == "scalar" and tuple(v.shape[-1:]) != (1,):
        return apply(framework, cone, operation, v[..., None], given[..., None], -1, parameters)[..., 0]
    shape = tuple(v.shape)
    v, given = moved_last(library, v, v.ndim, axis), moved_last(library, given, v.ndim, axis)
    if operation == "prox_f" and cone.lift == "groups" and given.shape[-1] not in (1, v.shape[-1]):
        given = given[
            ..., np.repeat(np.arange(given.shape[-1]), np.asarray(parameters.get("width", cone._values["width"]), int))
        ]
    _require_fit(
        "gamma" if operation == "prox_f" else "total",
        given.shape,
        v.shape if operation == "prox_f" else (*v.shape[:-1], 1),
    )
    result = framework.layer(cone, operation, v, given, shape, axis, parameters)
    return result if axis == -1 else library.moveaxis(result, -1, axis)


@lru_cache(maxsize=32)
def _cone_with(kind: Any, shape: tuple[int, ...], table: bytes) -> Any:
    """The passes of one step share their cone."""
    return kind(values_in(kind, np.frombuffer(table).reshape(shape)))


def _with_table(kind: Any, table: Doubles, leading: tuple[int, ...]) -> tuple[Any, tuple[int, ...]]:
    """The cone, and the leading axes that its parameters have."""
    while table.ndim > 2 and len(table) == 1:
        table = table[0]
    if kind._by_point and table.ndim > 3:
        table = np.broadcast_to(table, (*leading, *table.shape[-2:]))
    rows = table.reshape(prod(table.shape[:-1]), -1) if kind._by_point and table.size else table
    return _cone_with(kind, rows.shape, rows.tobytes()), table.shape[:-1]


def compute(task: str, kind: Any, operation: str, v: Any, direction: Any, given: Any, table: Any) -> Any:
    """Does a task, for the class of a cone."""
    table, given = np.asarray(table, np.float64), np.asarray(given, np.float64)
    if v.size == 0:
        return np.zeros(table.shape if task == "gradient" else v.shape)
    if task == "shift":
        own = np.broadcast_to(table, (*v.shape[:-1], *table.shape[-2:]))
        units = (np.broadcast_to(np.arange(v.shape[-1]) == at, v.shape) for at in range(v.shape[-1]))
        return np.stack(
            [
                (compute("gradient", kind, operation, v, unit, given, own) * direction).sum(axis=(-2, -1))
                for unit in units
            ],
            axis=-1,
        )
    cone, shape = _with_table(kind, table, v.shape[:-1])
    is_projection = operation.startswith("project")
    extra = [] if is_projection else [given.item() if given.size == 1 else given]
    if task == "value":
        return lenient(cone, operation, operation, [v], extra)[0]
    if task == "rate" and operation == "argmax":
        return lenient(cone, operation, "argmax_total_derivative", [v], extra)[0]
    if task == "rate":
        # From p + gamma g(p) = v.
        direction = (lenient(cone, operation, operation, [v], extra)[0] - v) / given
    if task != "gradient":
        name = operation.replace("project", "jacobian_product") if is_projection else f"{operation}_jacobian_product"
        return lenient(cone, operation, name, [v, direction], extra)[0]
    if not hasattr(cone, "parameter_gradient"):
        return np.zeros(table.shape)
    # By Moreau's decomposition, the polar part is v - p(v), and the dual one is v + p(-v).
    arrays = [-v if operation == "project_dual" else v, -1.0 * direction if operation == "project_polar" else direction]
    gradient, is_bad = lenient(
        cone, operation, "parameter_gradient" if is_projection else f"{operation}_parameter_gradient", arrays, extra
    )
    rows = np.zeros((*shape, table.shape[-1]))
    for column, name in enumerate(kind._names):
        found = np.reshape(gradient.get(name, np.zeros(shape)), (*shape[:-1], -1))
        rows[..., : found.shape[-1], column] = found
    rows = summed_to(rows.reshape((1,) * (table.ndim - rows.ndim) + rows.shape), table.shape)
    return np.where(summed_to(is_bad[..., None], (*table.shape[:-2], 1, 1)), np.nan, rows)
