"""Projections as a primitive of JAX. They are computed on the host, in doubles."""

from __future__ import annotations

from importlib import import_module
from typing import Any, Mapping, Sequence

import numpy as np

from . import _layers

# By name, so that a type checker needs no JAX.
jax, jnp, core, ad, batching, mlir = map(import_module, ("jax", "jax.numpy", "jax.extend.core", "jax.interpreters.ad", "jax.interpreters.batching", "jax.interpreters.mlir"))

#: Takes (v, direction, *values). Its `task` is one of those of `_layers.compute`; or `shift`, which is linear in a
#: direction of the parameters, and which reverse mode transposes into `gradient`.
layer = core.Primitive("PACKAGE_layer")
UNSUPPORTED = "a projection has no second derivatives here, and no forward mode in its parameters"


def _flat(values: Sequence[Any]) -> tuple[int, Any]:
    return sum(value.size for value in values), jnp.result_type(*(value.dtype for value in values))


def _abstract(v: Any, direction: Any, *values: Any, task: str, **_: Any) -> Any:
    length, dtype = _flat(values) if task == "gradient" else (None, v.dtype)
    return jax.core.ShapedArray(v.shape if length is None else (length,), dtype)


def _compute(*arrays: Any, task: str, cone: Any, onto: str, names: Sequence[str]) -> Any:
    if task == "shift":
        raise NotImplementedError(UNSUPPORTED)
    v, direction, *values = arrays
    return _layers.compute(task, cone, onto, names, v, direction, values).astype(_abstract(*arrays, task=task).dtype)


def _on_host(*arrays: Any, **which: Any) -> Any:
    if which["task"] == "shift":
        raise NotImplementedError(UNSUPPORTED)
    result = _abstract(*arrays, **which)
    return jax.pure_callback(lambda *given: _compute(*given, **which), jax.ShapeDtypeStruct(result.shape, result.dtype), *arrays)


def _jvp(primals: Sequence[Any], tangents: Sequence[Any], *, task: str, **which: Any) -> Any:
    v, _, *values = primals
    is_moved = [type(tangent) is not ad.Zero for tangent in tangents]
    result = layer.bind(*primals, task=task, **which)
    if task != "projection":
        if is_moved[0] or any(is_moved[2:]):
            raise NotImplementedError(UNSUPPORTED)
        return result, layer.bind(v, tangents[1], *values, task=task, **which)
    terms = [layer.bind(v, tangents[0], *values, task="product", **which)] if is_moved[0] else []
    if any(is_moved[2:]):
        moves = jnp.concatenate([jnp.ravel(ad.instantiate_zeros(tangent)) for tangent in tangents[2:]])
        terms.append(layer.bind(v, moves, *values, task="shift", **which))
    return result, sum(terms[1:], terms[0])


def _transpose(cotangent: Any, v: Any, _: Any, *values: Any, task: str, **which: Any) -> Any:
    other = {"product": "product", "shift": "gradient", "gradient": "shift"}[task]
    return [None, layer.bind(v, ad.instantiate_zeros(cotangent), *values, task=other, **which), *[None] * len(values)]


def _batched(arrays: Sequence[Any], axes: Sequence[Any], *, task: str, **which: Any) -> Any:
    """Points are one batch for the C. Parameters that differ, and their gradients, take a call each."""
    size = next(array.shape[axis] for array, axis in zip(arrays, axes) if axis is not None)
    rows = [jnp.broadcast_to(array, (size, *array.shape)) if axis is None else jnp.moveaxis(array, axis, 0) for array, axis in zip(arrays, axes)]
    if task == "gradient" or any(axis is not None for axis in axes[1 if task == "shift" else 2 :]):
        return jax.lax.map(lambda row: layer.bind(*row, task=task, **which), rows), 0
    return layer.bind(rows[0], rows[1] if task == "product" else arrays[1], *arrays[2:], task=task, **which), 0


layer.def_abstract_eval(_abstract)
layer.def_impl(lambda *arrays, **which: jnp.asarray(_compute(*arrays, **which)))
mlir.register_lowering(layer, mlir.lower_fun(_on_host, multiple_results=False))
ad.primitive_jvps[layer] = _jvp
ad.primitive_transposes[layer] = _transpose
batching.primitive_batchers[layer] = _batched


def project(cone: Any, v: Any, onto: str, parameters: Mapping[str, Any]) -> Any:
    points = jnp.asarray(v)
    if not jnp.issubdtype(points.dtype, jnp.floating):
        raise ValueError("v must be an array of floating-point numbers")
    _layers.require_side(cone, onto)
    # Plain numbers stay doubles, whatever JAX would round them to.
    plain = {name: value for name, value in parameters.items() if not isinstance(value, jax.Array) and np.ndim(value) < 2}
    traced = {name: jnp.asarray(value) * 1.0 for name, value in parameters.items() if name not in plain}
    values = list(traced.values())
    if cone._by_point and any(value.ndim > 1 for value in values):
        values = [jnp.broadcast_to(value, points.shape[:-1]).ravel() if value.ndim else value for value in values]
    return layer.bind(points, jnp.zeros(()), *values, task="projection", cone=_layers.with_values(cone, plain), onto=onto, names=tuple(traced))
