"""What the layers of PyTorch and JAX share: the same operations on NumPy arrays, but lenient with input that is not finite."""

from __future__ import annotations

from itertools import count
from typing import Any, Mapping, Optional, Sequence
from weakref import WeakValueDictionary

import numpy as np

from ._arrays import Doubles

#: An operator's arguments are plain values, so it finds its cone by a number.
CONES: WeakValueDictionary[int, Any] = WeakValueDictionary()
_keys = count()

SUFFIXES = {"cone": "", "dual": "_dual", "polar": "_polar"}
#: A masked entry is tried this many times farther out than the rest, and then as many times farther again.
FARTHER = 2.0**10


def register(cone: Any) -> int:
    key = next(_keys)
    CONES[key] = cone
    return key


def require_side(cone: Any, onto: str) -> None:
    if onto not in SUFFIXES:
        raise ValueError(f"onto is {onto!r}; it must be 'cone', 'dual' or 'polar'")
    if not hasattr(cone, "project" + SUFFIXES[onto]):
        raise ValueError(f"this set is not a cone, so it has no {onto}")


def with_values(cone: Any, values: Mapping[str, Any]) -> Any:
    """The cone with these values in place of its own. The last one is kept, since a step's two passes share it."""
    if not values:
        return cone
    arrays = {name: np.asarray(value, np.float64) for name, value in values.items()}
    mark = [(name, array.shape, array.tobytes()) for name, array in arrays.items()]
    last = getattr(cone, "_last_variant", None)
    if last is None or last[0] != mark:
        last = cone._last_variant = mark, type(cone)({**cone.parameters, **arrays})
    return last[1]


def _unmasked(cone: Any, v: Doubles) -> tuple[Doubles, Any, Doubles]:
    """v with each -inf that the domain bounds replaced by a number which also ends on the bound; those places; the bounds."""
    start = cone.layout.index("x")
    entries = slice(start, start + v.shape[-1] + 1 - len(cone.layout))
    ends, bounds = cone._outline().low, np.full(v.shape[-1], -np.inf)
    # Against any bound of a cone but 0, the entry would push eta out without end.
    bounds[entries] = np.where(ends == 0, 0, -np.inf) if "eta" in cone.layout else ends
    masked = (v == -np.inf) & np.isfinite(bounds)
    bounds = np.where(masked, bounds, 0)
    rest = np.where(np.isfinite(v), v, 0)
    size = np.abs(rest).max(axis=-1, keepdims=True) + np.abs(bounds) + 1
    result, is_open = v.copy(), masked.any(axis=-1)
    # Only with a level does the solver's accuracy not depend on how far out they are.
    for power in (1, 3, 9) if cone._has_level else (1,):
        if is_open.any():
            trial = np.where(masked, bounds - size * FARTHER**power, rest)
            arrives = is_open & np.all(~masked | (np.abs(cone.project(trial) - bounds) <= 1e-16 * size), axis=-1)
            result = np.where(masked & arrives[..., None], trial, result)
            is_open = is_open & ~arrives
    return result, masked, bounds


def _lenient(cone: Any, name: str, onto: str, v: Doubles, direction: Optional[Doubles]) -> Any:
    method = getattr(cone, name)
    arguments = [v] if direction is None else [v, direction]
    try:
        return method(*arguments)
    except ValueError:
        if all(np.isfinite(each).all() for each in arguments):
            raise
    masked, bounds = np.zeros(v.shape, bool), v
    if cone._by_entry and onto == "cone":
        v, masked, bounds = _unmasked(cone, v)
    arguments = [v] if direction is None else [v, np.where(masked, 0, direction)]
    is_bad = ~np.all([np.isfinite(each).all(axis=-1, keepdims=True) for each in arguments], axis=0)
    result = method(*(np.where(is_bad, 0, each) for each in arguments))
    if not isinstance(result, dict):
        return np.where(is_bad, np.nan, np.where(masked, bounds if direction is None else 0, result))
    by_point = is_bad.reshape(-1, cone._array_length).any(axis=0) if not cone._is_plain else is_bad.any()
    return {key: np.where(by_point if np.ndim(value) else is_bad.any(), np.nan, value) for key, value in result.items()}


def compute(task: str, cone: Any, onto: str, names: Sequence[str], v: Any, direction: Any, values: Sequence[Any]) -> Doubles:
    """The `projection`, the Jacobian's `product` with a direction, or the `gradient` in the named parameters, end to end."""
    cone = with_values(cone, dict(zip(names, values)))
    v = np.asarray(v, np.float64)
    if task == "projection":
        result: Doubles = _lenient(cone, "project" + SUFFIXES[onto], onto, v, None)
    elif task == "product":
        result = _lenient(cone, "jacobian_product" + SUFFIXES[onto], onto, v, np.asarray(direction, np.float64))
    else:
        # By Moreau's decomposition, the polar part is v - p(v), and the dual one is v + p(-v).
        moved = np.asarray(direction, np.float64) * (-1 if onto == "polar" else 1)
        gradient = _lenient(cone, "parameter_gradient", onto, -v if onto == "dual" else v, moved)
        result = np.concatenate([np.ravel(gradient.get(name, np.zeros_like(value))) for name, value in zip(names, values)])
    return result
