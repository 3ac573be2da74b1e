"""The layers as an operator of PyTorch. It is computed on the processor, in doubles.

Its arguments name a module and hold all parameters, so a saved graph means the same in another process, and one
compiled graph serves every cone of a module. It has its own rules for autograd, so that no transform can pass them by.
"""

from contextlib import contextmanager, nullcontext
from functools import partial
from importlib import import_module
from typing import Any, Iterator, Mapping

import torch

from . import _layers
from ._packing import maps

library: Any = torch
forward_ad: Any = import_module("torch.autograd.forward_ad")
#: Older versions have plain autograd, but no operators.
HAS_OPERATORS = hasattr(torch.library, "register_vmap")


def _class_of(module: str) -> Any:
    return import_module(f"{__package__}.{module}").Cone


def _compute(task: str, module: str, operation: str, v: Any, direction: Any, given: Any, table: Any) -> Any:
    if task == "guard":
        return v.clone()
    tensors = (each.detach().cpu() for each in (v, direction, given, table))
    arrays = ((each if each.dtype == torch.float64 else each.float()).numpy() for each in tensors)
    result = torch.from_numpy(_layers.compute(task, _class_of(module), operation, *arrays)).contiguous()
    return result if task == "gradient" else result.to(dtype=v.dtype).to(device=v.device)


def _shape_only(task: str, module: str, operation: str, v: Any, direction: Any, given: Any, table: Any) -> Any:
    return (
        table.new_empty(table.shape)
        if task == "gradient"
        else torch.empty_like(v)
        if task == "guard"
        else v.new_empty(v.shape)
    )


def _batched(info: Any, axes: Any, task: str, module: str, operation: str, *tensors: Any) -> Any:
    """The mapped axis is one more leading axis of the points."""
    v, direction, given, table = (
        each[None] if axis is None else each.movedim(axis, 0) for each, axis in zip(tensors, axes[3:])
    )
    v, direction, own = (each.expand(info.batch_size, *each.shape[1:]) for each in (v, direction, table))
    return operator(task, module, operation, v, direction, given, own if task == "gradient" else table), 0


def _guarded(tensor: Any) -> Any:
    """The tensor, behind a step that raises if a gradient reaches it. One that is not asked for does no harm."""
    nothing = tensor.new_empty(0)
    return operator("guard", "", "", tensor, nothing, nothing, nothing) if torch.is_grad_enabled() else tensor


def _derivative(ctx: Any, saved: Any, task: str, direction: Any) -> Any:
    kind = _class_of(ctx.module)
    v, given, table = (
        each if _layers.is_constant(kind, task, at == 2) else _guarded(each) for at, each in enumerate(saved)
    )
    return operator(task, ctx.module, ctx.operation, v, direction, given, table)


def _tangent(ctx: Any, saved: Any, of_v: Any, of_direction: Any, of_given: Any, of_table: Any) -> Any:
    v, given, table = saved
    moved = [at for at, each in enumerate((of_v, of_given, of_table)) if each is not None]
    if ctx.task == "guard" or (
        ctx.task != "value" and not all(_layers.is_constant(_class_of(ctx.module), ctx.task, at == 2) for at in moved)
    ):
        raise RuntimeError(_layers.NO_SECOND)
    tasks = [("product", of_v), ("shift", of_table)] if ctx.task == "value" else [(ctx.task, of_direction)]
    terms = [_derivative(ctx, saved, task, tangent) for task, tangent in tasks if tangent is not None]
    if ctx.task == "value" and of_given is not None:
        terms.append(_derivative(ctx, saved, "rate", given.new_empty(0)) * of_given.to(v.dtype))
    return sum(terms[1:], terms[0]) if terms else torch.zeros_like(table if ctx.task == "gradient" else v)


@contextmanager
def _in_modes(is_reverse: bool, is_forward: bool) -> Iterator[None]:
    """PyTorch turns differentiation off inside a rule, where the outer levels of `torch.func` still need it."""
    with (
        torch.set_grad_enabled(is_reverse),
        forward_ad._set_fwd_grad_enabled(is_forward) if HAS_OPERATORS else nullcontext(),
    ):
        yield


_Function: Any = library.autograd.function._SingleLevelFunction if HAS_OPERATORS else torch.autograd.Function


class _Rules(_Function):  # type: ignore[misc]
    @staticmethod
    def forward(
        ctx: Any, modes: Any, task: str, module: str, operation: str, v: Any, direction: Any, given: Any, table: Any
    ) -> Any:
        ctx.modes, ctx.task, ctx.module, ctx.operation = modes, task, module, operation
        ctx.save_for_backward(v, given, table)
        ctx.save_for_forward(v, given, table)
        ctx.set_materialize_grads(False)
        with _in_modes(*modes), library._C._AutoDispatchBelowAutograd() if HAS_OPERATORS else nullcontext():
            return (operator if HAS_OPERATORS else _compute)(task, module, operation, v, direction, given, table)

    @staticmethod
    def backward(ctx: Any, gradient: Any) -> Any:
        if ctx.task == "guard":
            raise RuntimeError(_layers.NO_SECOND)
        saved = v, given, table = ctx.saved_tensors
        needs = [gradient is not None and each for each in ctx.needs_input_grad[4:]]
        rules: list[Any] = [
            lambda: _derivative(ctx, saved, "product", gradient),
            lambda: None,
            lambda: (_derivative(ctx, saved, "rate", given.new_empty(0)) * gradient).sum_to_size(given.shape),
            lambda: _derivative(ctx, saved, "gradient", gradient),
        ]
        if ctx.task != "value":
            # A derivative is linear in its direction. In the rest it is piecewise constant, or has a guard before it.
            rules = [partial(torch.zeros_like, each) for each in (v, v, given, table)]
            rules[1] = lambda: _derivative(ctx, saved, _layers.TRANSPOSES[ctx.task], gradient)
        return (None, None, None, None, *(rule() if is_needed else None for rule, is_needed in zip(rules, needs)))

    @staticmethod
    def jvp(ctx: Any, *tangents: Any) -> Any:
        with _in_modes(*ctx.modes):
            primals = [
                None if each is None else forward_ad.unpack_dual(each, level=0).primal
                for each in (*ctx.saved_tensors, *tangents[4:])
            ]
            return _tangent(ctx, primals[:3], *primals[3:])


def _with_autograd(*arguments: Any) -> Any:
    """Serves one level of `torch.func`, as the kernel of a built-in operator does."""
    if not HAS_OPERATORS:
        return _Rules.apply((torch.is_grad_enabled(), False), *arguments)
    with import_module("torch._functorch.utils").enable_single_level_autograd_function():
        return _Rules.apply((torch.is_grad_enabled(), library._C._is_fwd_grad_enabled()), *arguments)


def _packing(module: str, packs: bool, rows: int, size: int) -> Any:
    """A compiler cannot trace the C that finds these, so they come from an operator too."""
    return tuple(torch.tensor(each, device="cpu") for each in maps(module, packs, rows, size))


operator: Any = _with_autograd
packing: Any = _packing
if HAS_OPERATORS:
    _registry = library.library.Library("PACKAGE", "FRAGMENT")
    _registry.define(
        "layer(str task, str module, str operation, Tensor v, Tensor direction, Tensor given, Tensor table) -> Tensor"
    )
    _registry.impl("layer", _compute, "CompositeExplicitAutograd")
    _registry.impl("layer", _with_autograd, "Autograd")
    library.library.register_fake("PACKAGE::layer", _shape_only, lib=_registry)
    library.library.register_vmap("PACKAGE::layer", _batched, lib=_registry)
    _registry.define("packing(str module, bool packs, int rows, int size) -> (Tensor, Tensor)")
    _registry.impl("packing", _packing, "CompositeExplicitAutograd")
    library.library.register_fake(
        "PACKAGE::packing", lambda *key: tuple(map(torch.empty_like, _packing(*key))), lib=_registry
    )
    operator, packing = library.ops.PACKAGE.layer.default, library.ops.PACKAGE.packing.default


def points(v: Any) -> Any:
    if not (isinstance(v, torch.Tensor) and v.is_floating_point()):
        raise ValueError("the points must be a tensor of floating-point numbers")
    return v


def numbers(given: Any, v: Any) -> Any:
    return (
        given.to(v.device)
        if isinstance(given, torch.Tensor)
        else torch.as_tensor(given, dtype=torch.float64, device="cpu")
    )


def layer(
    cone: Any, operation: str, v: Any, given: Any, shape: tuple[int, ...], axis: int, parameters: Mapping[str, Any]
) -> Any:
    values = {
        name: torch.as_tensor(value, dtype=torch.float64, device="cpu")
        for name, value in {**cone._tensors, **parameters}.items()
    }
    columns = [_layers.column_of(torch, cone, name, value, shape, axis) for name, value in values.items()]
    table = (
        torch.stack(library.broadcast_tensors(*columns), -1)
        if columns
        else torch.zeros((1,) * v.ndim + (0,), dtype=torch.float64, device="cpu")
    )
    return operator("value", cone._module, operation, v, v.new_empty(0), given, table)
