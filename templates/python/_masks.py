"""The operations for layers: -inf masks an entry that is bounded below, and a point that is not finite gives NaN."""

from __future__ import annotations

from typing import Any, Optional, Sequence

import numpy as np

from ._arrays import Doubles

#: A masked entry is tried this many times farther out than the rest, and then as many times farther again.
FARTHER = 2.0**10
#: Where its distance costs no digits, it is simply put here.
FARTHEST = -(2.0**200)


def _rests_anywhere(cone: Any, operation: str, name: str) -> bool:
    """Whether a masked entry ends on its bound from `FARTHEST`, and leaves others of moderate size their digits."""
    if operation.startswith("project") or not cone._by_entry:
        return bool(cone._by_entry and cone._is_threshold and name != "parameter_gradient")
    return bool(np.isfinite(cone._domain.low).all() and (operation == "prox_f" or np.all(cone._domain.high == np.inf)))


def _on_floats(cone: Any, operation: str, name: str, arrays: Sequence[Any], extra: Sequence[Any]) -> Optional[Any]:
    """The usual call of a model. The C converts and masks a few points at a time, which is twice as fast."""
    fits = all(each.dtype == np.float32 for each in arrays) and not any(map(np.ndim, extra))
    if not (fits and (cone._is_plain or cone._leading)) or name.endswith("gradient"):
        return None
    v, direction, *_ = *map(np.ascontiguousarray, arrays), None
    floor, out = FARTHEST if _rests_anywhere(cone, operation, name) else -np.inf, np.empty(v.shape, np.float32)
    status = cone._native.apply(
        cone._handle,
        cone._operations.index(name),
        v,
        direction,
        out,
        float(sum(extra)),
        -1,
        floor,
        *cone._own_cones(v.shape),
    )
    return out if status == 0 else None


def _unmasked(cone: Any, operation: str, v: Doubles, extra: Sequence[Any]) -> tuple[Doubles, Any, Doubles]:
    """v with a number that ends on the bound for each -inf that the domain bounds; those places; and the bounds."""
    layout = cone.layout if operation == "project" else ("x",)
    start = layout.index("x")
    ends, bounds = cone._domain.low, np.full(v.shape, -np.inf)
    # Against any bound of a cone but 0, the entry would push eta out without end.
    bounds[..., start : start + v.shape[-1] + 1 - len(layout)] = (
        np.where(ends == 0, 0, -np.inf) if "eta" in layout else ends
    )
    masked = (v == -np.inf) & np.isfinite(bounds)
    bounds = np.where(masked, bounds, 0)
    rest = np.where(np.isfinite(v), v, 0)
    size = np.abs(rest).max(axis=-1, keepdims=True) + np.abs(bounds) + 1
    result, is_open = v.copy(), masked.any(axis=-1)
    # Without a level, a projection's accuracy depends on how far out they are.
    for power in (1, 3, 9) if cone._has_level or operation != "project" else (1,):
        if is_open.any():
            trial = np.where(masked, bounds - size * FARTHER**power, rest)
            arrives = is_open & np.all(
                ~masked | (np.abs(getattr(cone, operation)(trial, *extra) - bounds) <= 1e-16 * size), axis=-1
            )
            result = np.where(masked & arrives[..., None], trial, result)
            is_open = is_open & ~arrives
    return result, masked, bounds


def lenient(cone: Any, operation: str, name: str, arrays: Sequence[Any], extra: Sequence[Any]) -> tuple[Any, Any]:
    """Calls an operation, or its derivative of this name, on v and perhaps a direction. Marks the bad points."""
    method, result = getattr(cone, name), _on_floats(cone, operation, name, arrays, extra)
    v, *directions = arrays
    if result is None:
        has_masks = cone._by_entry and operation in ("project", "prox_f", "argmax") and not v.min() > -np.inf
        is_far = has_masks and _rests_anywhere(cone, operation, name) and v.max(axis=-1).min() > -(2.0**99)
        points = np.maximum(v, FARTHEST, dtype=np.float64) if is_far else v
        if all(np.isfinite(each).all() for each in [points, *directions]):
            result = method(points, *directions, *extra)
    if result is not None:
        return result, np.zeros((*v.shape[:-1], 1), bool)
    v = np.asarray(v, np.float64)
    v, masked, bounds = _unmasked(cone, operation, v, extra) if has_masks else (v, np.zeros(v.shape, bool), v)
    # What reaches a masked entry counts only for the gradient in its bound.
    arrays = [v, *(np.where(masked & ~np.isfinite(each), 0, each) for each in directions)]
    is_bad = ~np.all([np.isfinite(each).all(axis=-1, keepdims=True) for each in arrays], axis=0)
    result = method(*(np.where(is_bad, 0, each) for each in arrays), *extra)
    if not isinstance(result, dict):
        result = np.where(is_bad, np.nan, np.where(masked, bounds if name == operation else 0, result))
    return result, is_bad
