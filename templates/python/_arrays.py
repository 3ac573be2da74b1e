"""From what a caller gives to the arrays that the C takes, and back."""

from __future__ import annotations

from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

Doubles = NDArray[np.float64]


def _has_masked(values: Any) -> bool:
    if isinstance(values, (list, tuple)):
        return any(_has_masked(each) for each in values if not isinstance(each, (int, float)))
    return isinstance(values, np.ma.MaskedArray) and bool(np.any(values.mask))


def as_doubles(values: ArrayLike, name: str, dtype: Any = np.float64) -> Doubles:
    """The values themselves if they are contiguous and of this type, and else a copy."""
    if _has_masked(values):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiubO" + np.dtype(dtype).kind:
            raise ValueError(f"its entries are of the type {array.dtype}")
        doubles: Doubles = array.astype(dtype, order="C", copy=False)
        return doubles if doubles.flags.aligned else doubles.copy()
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None


def require_finite(values: Doubles, name: str) -> None:
    for index in np.argwhere(~np.isfinite(values))[:1]:
        raise ValueError(f"{name}[{', '.join(map(str, index))}] is {values[tuple(index)]}, not a finite number")


def room_for(out: Optional[NDArray[Any]], shape: tuple[int, ...], dtype: type = np.float64) -> Doubles:
    """`out` if the C can write to it, and else an array whose values `out` can hold."""
    if out is None:
        return np.empty(shape)
    if not (isinstance(out, np.ndarray) and out.flags.writeable and np.can_cast(dtype, out.dtype, "same_kind")):
        raise ValueError(f"out must be a writable array that can hold {np.dtype(dtype)}")
    if out.shape != shape:
        raise ValueError(f"out has the shape {out.shape}; it must be {shape}")
    return out if out.dtype == np.float64 and out.flags.c_contiguous and out.flags.aligned else np.empty(shape)


def summed_to(values: Any, shape: tuple[int, ...]) -> Any:
    """The transpose of broadcasting from this shape."""
    values = values.sum(axis=tuple(range(values.ndim - len(shape))))
    return values.sum(axis=tuple(at for at, size in enumerate(shape) if size == 1), keepdims=True)


def moved_last(library: Any, values: Any, ndim: int, axis: int) -> Any:
    """Values that broadcast against an array of `ndim` axes, for when that array's `axis` is moved last."""
    if not -ndim <= axis < ndim:
        raise ValueError(f"there is no axis {axis} in an array of {ndim} axes")
    padded = values if values.ndim >= ndim else values[(None,) * (ndim - values.ndim)]
    return padded if axis in (-1, ndim - 1) else library.moveaxis(padded, axis % ndim - ndim, -1)
