"""Projections as operators of PyTorch. They are computed on the processor, in doubles."""

from typing import Any, List, Mapping, Optional, Sequence

import torch

from . import _layers

#: Older versions have reverse mode, and forward mode in v, but no operators.
HAS_OPERATORS = hasattr(torch.library, "register_vmap")


def _compute(task: str, key: int, onto: str, names: str, v: torch.Tensor, direction: Optional[torch.Tensor], values: List[torch.Tensor]) -> torch.Tensor:
    point, move, *numbers = (None if each is None else each.detach().cpu().to(torch.float64).numpy() for each in (v, direction, *values))
    result = torch.from_numpy(_layers.compute(task, _layers.CONES[key], onto, names.split(), point, move, numbers))
    return result if task == "gradient" else result.to(dtype=v.dtype).to(device=v.device)


def _shape_only(task: str, key: int, onto: str, names: str, v: Any, direction: Any, values: Sequence[Any]) -> Any:
    if task == "gradient":
        return v.new_empty(sum(value.numel() for value in values), dtype=torch.float64, device="cpu")
    return v.new_empty(v.shape)


def _batched(info: Any, axes: Any, task: str, key: int, onto: str, names: str, v: Any, direction: Any, values: Sequence[Any]) -> Any:
    """Points are one batch for the C. Parameters that differ, and their gradients, take a call each."""

    def in_front(tensor: Any, axis: Optional[int]) -> Any:
        return tensor if tensor is None else tensor.expand(info.batch_size, *tensor.shape) if axis is None else tensor.movedim(axis, 0)

    v, direction = in_front(v, axes[4]), in_front(direction, axes[5])
    if task != "gradient" and all(axis is None for axis in axes[6]):
        return operator(task, key, onto, names, v, direction, list(values)), 0
    rows = [in_front(value, axis) for value, axis in zip(values, axes[6])]
    return torch.stack([operator(task, key, onto, names, v[at], direction if direction is None else direction[at], [row[at] for row in rows]) for at in range(info.batch_size)]), 0


def _split(gradient: Any, values: Sequence[Any]) -> List[Any]:
    parts = gradient.split([value.numel() for value in values])
    return [part.reshape(value.shape).to(dtype=value.dtype, device=value.device) for part, value in zip(parts, values)]


def _save_compiled(ctx: Any, inputs: Any, output: Any) -> None:
    ctx.task, *ctx.which = inputs[:4]
    ctx.save_for_backward(inputs[4], *inputs[6])


def _backward_compiled(ctx: Any, gradient: Any) -> Any:
    v, *values = ctx.saved_tensors
    if ctx.task != "projection":
        _NoSecond.backward(ctx)
    parts = _split(operator("gradient", *ctx.which, v, gradient, values), values) if any(value.requires_grad for value in values) else [None] * len(values)
    return None, None, None, None, operator("product", *ctx.which, v, gradient, values), None, parts


operator: Any = _compute
if HAS_OPERATORS:
    library: Any = torch.library
    operator = library.custom_op("PACKAGE::layer", _compute, mutates_args=())
    operator.register_fake(_shape_only)
    operator.register_vmap(_batched)
    operator.register_autograd(_backward_compiled, setup_context=_save_compiled)


def _function(steps: Any) -> Any:
    """An autograd function from a class of its steps. An operator's own rule has no forward mode, and this has."""
    members = {name: getattr(steps, name) for name in ("forward", "setup_context", "backward", "jvp")}

    def forward_with_context(ctx: Any, *inputs: Any) -> Any:
        output = steps.forward(*inputs)
        steps.setup_context(ctx, inputs, output)
        return output

    if not HAS_OPERATORS:
        members = {"forward": forward_with_context, "backward": steps.backward, "jvp": steps.jvp}
    methods: Any = {name: staticmethod(step) for name, step in members.items()}
    return type(steps.__name__, (torch.autograd.Function,), {"generate_vmap_rule": True, **methods})


@_function
class _NoSecond:
    """The identity. It stands before whatever a derivative depends on, and raises if that is differentiated."""

    @staticmethod
    def forward(value: Any) -> Any:
        return value.clone()

    @staticmethod
    def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
        pass

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> Any:
        raise RuntimeError("a projection has no second derivatives here, and no forward mode in its parameters")

    jvp = backward


def _call(function: Any, *arguments: Any) -> Any:
    return function.apply(*arguments)


@_function
class _Layer:
    """The projection, or one of its derivatives. Those are linear in the direction, and the product is symmetric."""

    @staticmethod
    def forward(task: str, cone: Any, onto: str, names: str, v: Any, direction: Any, *values: Any) -> Any:
        return operator(task, cone._key, onto, names, v, direction, list(values))

    @staticmethod
    def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
        ctx.task, *ctx.which = inputs[:4]
        ctx.save_for_backward(inputs[4], *inputs[6:])
        ctx.save_for_forward(inputs[4], *inputs[6:])
        ctx.set_materialize_grads(False)

    @staticmethod
    def backward(ctx: Any, gradient: Any) -> Any:
        v, *values = (_call(_NoSecond, each) if torch.is_grad_enabled() else each for each in ctx.saved_tensors)
        if ctx.task == "gradient":
            _NoSecond.backward(ctx)
        moves, parts = [None, None], [None] * len(values)
        if gradient is not None:
            moves[ctx.task == "product"] = _call(_Layer, "product", *ctx.which, v, gradient, *values)
        if gradient is not None and ctx.task == "projection" and any(ctx.needs_input_grad[6:]):
            parts = _split(_call(_Layer, "gradient", *ctx.which, v, _call(_NoSecond, gradient), *values), values)
        return (None, None, None, None, *moves, *parts)

    @staticmethod
    def jvp(ctx: Any, *tangents: Any) -> Any:
        v, *values = ctx.saved_tensors
        moved = 4 if ctx.task == "projection" else 5
        if any(tangent is not None for at, tangent in enumerate(tangents) if at != moved):
            _NoSecond.backward(ctx)
        return _call(_Layer, "product" if moved == 4 else ctx.task, *ctx.which, _call(_NoSecond, v), tangents[moved], *(_call(_NoSecond, value) for value in values))


def project(cone: Any, v: torch.Tensor, onto: str, parameters: Mapping[str, Any]) -> torch.Tensor:
    if not (isinstance(v, torch.Tensor) and v.is_floating_point()):
        raise ValueError("v must be a tensor of floating-point numbers")
    _layers.require_side(cone, onto)
    values = [value if isinstance(value, torch.Tensor) else torch.tensor(value, dtype=torch.float64) for value in parameters.values()]
    if cone._by_point and any(value.ndim > 1 for value in values):
        values = [value.expand(v.shape[:-1]).reshape(-1) if value.ndim else value for value in values]
    names = " ".join(parameters)
    compiler: Any = getattr(torch, "compiler", None)
    is_compiled = HAS_OPERATORS and compiler.is_compiling()
    result: torch.Tensor = operator("projection", cone._key, onto, names, v, None, values) if is_compiled else _call(_Layer, "projection", cone, onto, names, v, None, *values)
    return result
