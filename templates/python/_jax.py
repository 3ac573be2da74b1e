"""The layers as a primitive of JAX. It is computed on the host, in doubles."""

from __future__ import annotations

from importlib import import_module
from typing import Any, Mapping, Sequence

import numpy as np

from . import _layers
from ._arrays import Doubles, summed_to
from ._parameters import table_of

# By name, so that a type checker needs no JAX.
jax, library, core, ad, batching, mlir = map(
    import_module,
    (
        "jax",
        "jax.numpy",
        "jax.extend.core",
        "jax.interpreters.ad",
        "jax.interpreters.batching",
        "jax.interpreters.mlir",
    ),
)

#: Takes (v, direction, given, table), where the table has only the parameters that are JAX's arrays.
primitive = core.Primitive("PACKAGE_layer")


class _Constants:
    """The rest of a call. Plain numbers stay doubles here, whatever JAX would round them to."""

    def __init__(self, kind: Any, operation: str, table: Doubles, traced: list[int]) -> None:
        self.kind, self.operation, self.table, self.traced = kind, operation, table, traced

    def merged(self, table: Any, rest: Doubles) -> Doubles:
        whole = np.broadcast_to(rest, (*np.broadcast_shapes(rest.shape[:-1], table.shape[:-1]), rest.shape[-1])).copy()
        whole[..., self.traced] = table
        return whole

    def compute(self, task: str, v: Any, direction: Any, given: Any, table: Any) -> Any:
        v, direction = (
            each if each.dtype == np.float64 else each.astype(np.float32, copy=False) for each in (v, direction)
        )
        direction = self.merged(direction, 0 * self.table) if task == "shift" else direction
        result = _layers.compute(task, self.kind, self.operation, v, direction, given, self.merged(table, self.table))
        return summed_to(result[..., self.traced], table.shape) if task == "gradient" else result

    def compute_or_nan(self, task: str, *arrays: Any) -> Any:
        """Compiled code cannot raise. Halving the batch confines NaN to the points whose own values are refused."""
        v, _, given, table = arrays
        try:
            return self.compute(task, *arrays)
        except ValueError:
            rest = (1,) * (table.ndim - self.table.ndim) + self.table.shape
            for axis in range(v.ndim - 1):
                if max(given.shape[axis], table.shape[axis]) > 1 and rest[axis] == 1:
                    halves = zip(
                        *(
                            np.array_split(each, 2, axis)
                            if each.ndim >= v.ndim and each.shape[axis] > 1
                            else [each] * 2
                            for each in arrays
                        )
                    )
                    joined = np.concatenate([self.compute_or_nan(task, *half) for half in halves], axis)
                    return summed_to(joined, table.shape) if task == "gradient" else joined
            return np.full((table if task == "gradient" else v).shape, np.nan)

    def require_length(self, size: int, shapes: int) -> None:
        """Raises unless points can have this length, whatever the values of the parameters are."""
        kind = self.kind
        values = {
            name: usual if name in kind._numbers_only or shapes == 1 else np.full(shapes, usual)
            for name, usual in kind.defaults.items()
        }
        if kind._extent:
            values[kind._extent[0]] = self.table[(0,) * (self.table.ndim - 2)][:, -1].squeeze()
        getattr(kind(values), self.operation)(np.zeros((0, size)), *[1.0] * (self.operation == "prox_f"))


def _bind(*arrays: Any, **which: Any) -> Any:
    """Under `shard_map` all operands must vary over the same axes. Casting one makes its gradient their sum."""
    axes = [frozenset(_axes_of(array)) for array in arrays]
    lacking = [tuple(frozenset.union(*axes) - own) for own in axes]
    return primitive.bind(*(_varying(array, more) if more else array for array, more in zip(arrays, lacking)), **which)


def _axes_of(array: Any) -> Any:
    kind: Any = jax.typeof(array) if hasattr(jax, "typeof") else None
    return kind.mat.varying if hasattr(kind, "mat") else getattr(kind, "vma", ())


def _varying(array: Any, axes: Sequence[Any]) -> Any:
    return jax.lax.pcast(array, axes, to="varying") if hasattr(jax.lax, "pcast") else jax.lax.pvary(array, axes)


def _abstract(v: Any, direction: Any, given: Any, table: Any, *, task: str, constants: _Constants) -> Any:
    if task == "value":
        constants.require_length(v.shape[-1], max(table.shape[-2], constants.table.shape[-2]))
    return (table if task == "gradient" else v).update(weak_type=False)


def _at_once(*arrays: Any, task: str, constants: _Constants) -> Any:
    like = arrays[3 if task == "gradient" else 0]
    result = constants.compute(task, *map(np.asarray, arrays)).astype(like.dtype)
    return jax.device_put(result, like.sharding) if getattr(like, "committed", False) else library.asarray(result)


def _on_host(*arrays: Any, task: str, constants: _Constants) -> Any:
    like = arrays[3 if task == "gradient" else 0]
    dtype = like.dtype
    return jax.pure_callback(
        lambda *given: constants.compute_or_nan(task, *map(np.asarray, given)).astype(dtype),
        jax.ShapeDtypeStruct(like.shape, dtype),
        *arrays,
    )


def _jvp(primals: Sequence[Any], tangents: Sequence[Any], *, task: str, constants: _Constants) -> Any:
    v, nothing, given, table = primals
    result = _bind(*primals, task=task, constants=constants)
    moved = {at: tangent for at, tangent in enumerate(tangents) if type(tangent) is not ad.Zero}
    if task != "value" and any(at != 1 and not _layers.is_constant(constants.kind, task, at == 3) for at in moved):
        raise NotImplementedError(_layers.NO_SECOND)
    tasks = {0: "product", 3: "shift"} if task == "value" else {1: task}
    terms = [
        _bind(v, moved[at], given, table, task=each, constants=constants) for at, each in tasks.items() if at in moved
    ]
    if task == "value" and 2 in moved:
        terms.append(_bind(v, nothing, given, table, task="rate", constants=constants) * moved[2].astype(v.dtype))
    return result, sum(terms[1:], terms[0]) if terms else library.zeros_like(result)


def _transpose(
    cotangent: Any, v: Any, direction: Any, given: Any, table: Any, *, task: str, constants: _Constants
) -> Any:
    return [
        None,
        _bind(v, ad.instantiate_zeros(cotangent), given, table, task=_layers.TRANSPOSES[task], constants=constants),
        None,
        None,
    ]


def _batched(arrays: Sequence[Any], axes: Sequence[Any], *, task: str, constants: _Constants) -> Any:
    """The mapped axis is one more leading axis of the points."""
    size = next(array.shape[axis] for array, axis in zip(arrays, axes) if axis is not None)
    v, direction, given, table = (
        array[None] if axis is None else library.moveaxis(array, axis, 0) for array, axis in zip(arrays, axes)
    )
    v, direction, own = (library.broadcast_to(array, (size, *array.shape[1:])) for array in (v, direction, table))
    return _bind(v, direction, given, own if task == "gradient" else table, task=task, constants=constants), 0


primitive.def_abstract_eval(_abstract)
primitive.def_impl(_at_once)
mlir.register_lowering(primitive, mlir.lower_fun(_on_host, multiple_results=False))
ad.primitive_jvps[primitive] = _jvp
ad.primitive_transposes[primitive] = _transpose
batching.primitive_batchers[primitive] = _batched


def points(v: Any) -> Any:
    array = library.asarray(v)
    if not library.issubdtype(array.dtype, library.floating):
        raise ValueError("the points must be an array of floating-point numbers")
    return array


def numbers(given: Any, v: Any) -> Any:
    return library.asarray(given, float)


def layer(
    cone: Any, operation: str, v: Any, given: Any, shape: tuple[int, ...], axis: int, parameters: Mapping[str, Any]
) -> Any:
    is_traced = {
        name: any(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(value)) for name, value in parameters.items()
    }
    names = [name for name in cone.defaults if is_traced.get(name)]
    plain = {**cone._values, **parameters, **dict.fromkeys(names, 0.0)}
    rest = table_of(
        {
            name: _layers.column_of(np, cone, name, np.asarray(value, np.float64), shape, axis)
            for name, value in plain.items()
        }
    )
    columns = [_layers.column_of(library, cone, name, numbers(parameters[name], v), shape, axis) for name in names]
    table = library.stack(library.broadcast_arrays(*columns), -1) if columns else library.zeros((1,) * v.ndim + (0,))
    constants = _Constants(type(cone), operation, rest, [list(cone.defaults).index(name) for name in names])
    return _bind(v, library.zeros(()), given, table, task="value", constants=constants)
