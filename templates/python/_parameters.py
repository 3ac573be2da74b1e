"""A set's parameters, as the C's table: (leading axes, a row for each shape, a column for each parameter)."""

from __future__ import annotations

from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import _statuses
from ._arrays import Doubles, as_doubles


def require_known(cone: Any, given: Mapping[str, Any]) -> None:
    for name in given:
        if name not in cone._names:
            raise ValueError(f"there is no parameter {name}; this cone has {', '.join(cone._names) or 'none'}")


def require_one_a_point(cone: Any, name: str, shape: tuple[int, ...]) -> None:
    """Raises for a value for each entry, where a point can have one only."""
    if shape[-1] != 1 and name in cone._numbers_only:
        raise ValueError(
            f"{name} is an array, but the level depends on it, "
            "so it must be one number, or have a last axis of length 1"
        )
    if shape[-1] != 1 and cone._by_point and len(shape) > 1:
        raise ValueError(f"{name} has the shape {tuple(shape)}; it must be a number, a list of them, or a column")


def checked(cone: Any, given: Mapping[str, ArrayLike]) -> dict[str, Doubles]:
    """Copies of the given values, over the defaults."""
    require_known(cone, given)
    values = {name: as_doubles(given.get(name, usual), name).copy() for name, usual in cone.defaults.items()}
    lists = [name for name, value in values.items() if value.ndim == 1]
    for name, value in values.items():
        if value.size == 0 or (cone._by_point and value.ndim > 2):
            raise ValueError(f"{name} has the shape {value.shape}; it must be a number or a list of them")
        if value.ndim == 1 and len(value) != len(values[lists[0]]):
            raise ValueError(f"{name} has length {len(value)}, but {lists[0]} has {len(values[lists[0]])}")
        if value.ndim > 0:
            require_one_a_point(cone, name, value.shape)
    if cone._extent:
        name, least, rule = cone._extent
        extent = values[name]
        if extent.ndim > 1 or not np.all((extent >= least) & (extent < 2**31) & (extent == np.floor(extent))):
            raise ValueError(f"{name} is {extent}; it must be {rule}")
    return {name: value[:, 0] if cone._by_point and value.ndim == 2 else value for name, value in values.items()}


def table_of(values: Mapping[str, Doubles]) -> Doubles:
    try:
        shape = np.broadcast_shapes((1,), *(value.shape for value in values.values()))
    except ValueError:
        listed = ", ".join(f"{name} {value.shape}" for name, value in values.items())
        raise ValueError(f"the shapes of the parameters do not broadcast together: {listed}") from None
    table = np.empty((*shape, len(values)))
    for column, value in enumerate(values.values()):
        table[..., column] = value
    return table


def values_in(cone: Any, table: Doubles) -> dict[str, Doubles]:
    """The inverse of `table_of`."""
    values = {}
    for column, name in enumerate(cone._names):
        value = table[..., :1, column] if name in cone._numbers_only else table[..., column]
        if cone._extent and name == cone._extent[0] and np.all(value == value[(0,) * (value.ndim - 1)]):
            value = value[(0,) * (value.ndim - 1)]
        values[name] = value[0] if value.shape == (1,) else value
    return values


def refusal(values: Mapping[str, Doubles], table: Doubles, status: int, index: int, place: float, message: str) -> str:
    """Why the C refused the row at this index."""
    where = np.unravel_index(index, table.shape[:-1])
    labels = [
        name + str([int(at % size) for at, size in zip(where[-value.ndim :], value.shape)]) * (value.ndim > 0)
        for name, value in values.items()
    ]
    row = table[where]
    if status >= _statuses.BAD_PARAMETER:
        at = (status - _statuses.BAD_PARAMETER) // 2
        reason = message.partition(" is refused")[2] if np.isfinite(row[at]) else ", not a finite number"
        return f"{labels[at]} is {float(row[at])}{reason}"
    listed = ", ".join(f"{label} = {float(value)}" for label, value in zip(labels, row))
    return f"with {listed},{'' if np.isnan(place) else f' near x = {place:.6g},'} {message}"
