"""The layers as an operator of PyTorch. It is computed on the processor, in doubles.

Its arguments name a module and hold all parameters, so a saved graph means the same in another process, and one compiled
graph serves every cone of a module. It has its own rules for autograd, so that no transform can pass them by.
"""

from importlib import import_module
from typing import Any, Mapping

import torch

from . import _layers

library: Any = torch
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
    return table.new_empty(table.shape) if task == "gradient" else torch.empty_like(v) if task == "guard" else v.new_empty(v.shape)


def _batched(info: Any, axes: Any, task: str, module: str, operation: str, *tensors: Any) -> Any:
    """The mapped axis is one more leading axis of the points."""
    v, direction, given, table = (each[None] if axis is None else each.movedim(axis, 0) for each, axis in zip(tensors, axes[3:]))
    v, direction, own = (each.expand(info.batch_size, *each.shape[1:]) for each in (v, direction, table))
    return operator(task, module, operation, v, direction, given, own if task == "gradient" else table), 0


def _guarded(tensor: Any) -> Any:
    """The tensor, behind a step that raises if a gradient reaches it. One that is not asked for does no harm."""
    nothing = tensor.new_empty(0)
    return operator("guard", "", "", tensor, nothing, nothing, nothing) if torch.is_grad_enabled() else tensor


def _derivative(ctx: Any, task: str, direction: Any) -> Any:
    kind = _class_of(ctx.module)
    v, given, table = (each if _layers.is_constant(kind, task, at == 2) else _guarded(each) for at, each in enumerate(ctx.saved_tensors))
    return operator(task, ctx.module, ctx.operation, v, direction, given, table)


_Function: Any = torch.autograd.function._SingleLevelFunction if HAS_OPERATORS else torch.autograd.Function


class _Rules(_Function):  # type: ignore[misc]
    @staticmethod
    def forward(ctx: Any, below: Any, task: str, module: str, operation: str, v: Any, direction: Any, given: Any, table: Any) -> Any:
        ctx.task, ctx.module, ctx.operation = task, module, operation
        ctx.save_for_backward(v, given, table)
        ctx.save_for_forward(v, given, table)
        ctx.set_materialize_grads(False)
        return below(task, module, operation, v, direction, given, table)

    @staticmethod
    def backward(ctx: Any, gradient: Any) -> Any:
        moves: list[Any] = [None] * 4
        if ctx.task == "guard":
            raise RuntimeError(_layers.NO_SECOND)
        needs = [gradient is not None and each for each in ctx.needs_input_grad[4:]]
        if ctx.task in _layers.TRANSPOSES and needs[1]:
            moves[1] = _derivative(ctx, _layers.TRANSPOSES[ctx.task], gradient)
        if ctx.task == "value":
            given = ctx.saved_tensors[1]
            moves[0] = _derivative(ctx, "product", gradient) if needs[0] else None
            moves[2] = (_derivative(ctx, "rate", given.new_empty(0)) * gradient).sum_to_size(given.shape) if needs[2] else None
            moves[3] = _derivative(ctx, "gradient", gradient) if needs[3] else None
        # A derivative that is piecewise constant has zeros, which `autograd.grad` tells from none.
        elif gradient is not None:
            moves[0], moves[2], moves[3] = (torch.zeros_like(each) if needs[at] else None for at, each in zip((0, 2, 3), ctx.saved_tensors))
        return (None, None, None, None, *moves)

    @staticmethod
    def jvp(ctx: Any, *tangents: Any) -> Any:
        (v, given, table), (of_v, of_direction, of_given, of_table) = ctx.saved_tensors, tangents[4:]
        if ctx.task == "guard":
            raise RuntimeError(_layers.NO_SECOND)
        total = torch.zeros_like(table if ctx.task == "gradient" else v)
        for task, tangent in [("product", of_v), ("shift", of_table)] if ctx.task == "value" else [(ctx.task, of_direction)]:
            total = total if tangent is None else total + _derivative(ctx, task, tangent)
        if ctx.task == "value":
            return total if of_given is None else total + _derivative(ctx, "rate", given.new_empty(0)) * of_given.to(v.dtype)
        if any(each is not None and not _layers.is_constant(_class_of(ctx.module), ctx.task, at == 2) for at, each in enumerate((of_v, of_given, of_table))):
            raise RuntimeError(_layers.NO_SECOND)
        return total


def _with_autograd(*arguments: Any) -> Any:
    """Serves one level of `torch.func`, as the kernel of a built-in operator does. The levels below it see the caller's modes."""
    modes = torch.is_grad_enabled(), library._C._is_fwd_grad_enabled()

    def below(*same: Any) -> Any:
        with torch.set_grad_enabled(modes[0]), library.autograd.forward_ad._set_fwd_grad_enabled(modes[1]), library._C._AutoDispatchBelowAutograd():
            return operator(*same)

    with import_module("torch._functorch.utils").enable_single_level_autograd_function():
        return _Rules.apply(below, *arguments)


def _without_operators(*arguments: Any) -> Any:
    return _Rules.apply(_compute, *arguments)


def _packing(module: str, packs: bool, rows: int, size: int) -> Any:
    """A compiler cannot trace the C that finds these, so they come from an operator too."""
    return tuple(torch.tensor(each, device="cpu") for each in import_module("._matrices", __package__).maps(module, packs, rows, size))


operator: Any = _without_operators
packing: Any = _packing
if HAS_OPERATORS:
    _registry = library.library.Library("PACKAGE", "FRAGMENT")
    _registry.define("layer(str task, str module, str operation, Tensor v, Tensor direction, Tensor given, Tensor table) -> Tensor")
    _registry.impl("layer", _compute, "CompositeExplicitAutograd")
    _registry.impl("layer", _with_autograd, "Autograd")
    library.library.register_fake("PACKAGE::layer", _shape_only, lib=_registry)
    library.library.register_vmap("PACKAGE::layer", _batched, lib=_registry)
    _registry.define("packing(str module, bool packs, int rows, int size) -> (Tensor, Tensor)")
    _registry.impl("packing", _packing, "CompositeExplicitAutograd")
    library.library.register_fake("PACKAGE::packing", lambda *key: tuple(map(torch.empty_like, _packing(*key))), lib=_registry)
    operator, packing = library.ops.PACKAGE.layer.default, library.ops.PACKAGE.packing.default


def points(v: Any) -> Any:
    if not (isinstance(v, torch.Tensor) and v.is_floating_point()):
        raise ValueError("the points must be a tensor of floating-point numbers")
    return v


def numbers(given: Any, v: Any) -> Any:
    return given.to(v.device) if isinstance(given, torch.Tensor) else torch.as_tensor(given, dtype=torch.float64, device="cpu")


def layer(cone: Any, operation: str, v: Any, given: Any, shape: tuple[int, ...], axis: int, parameters: Mapping[str, Any]) -> Any:
    values = {name: torch.as_tensor(value, dtype=torch.float64, device="cpu") for name, value in {**cone._tensors, **parameters}.items()}
    columns = [_layers.column_of(torch, cone, name, value, shape, axis) for name, value in values.items()]
    table = torch.stack(library.broadcast_tensors(*columns), -1) if columns else torch.zeros((1,) * v.ndim + (0,), dtype=torch.float64, device="cpu")
    return operator("value", cone._module, operation, v, v.new_empty(0), given, table)
