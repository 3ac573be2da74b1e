"""Projections for PyTorch's autograd. They are computed on the processor, in doubles."""

from __future__ import annotations

from typing import Any

import torch

from ._core import BaseCone


def _apply(cone: BaseCone, onto: int, like: torch.Tensor, **tensors: torch.Tensor) -> torch.Tensor:
    arrays = {name: tensor.detach().cpu().to(torch.float64).numpy() for name, tensor in tensors.items()}
    return torch.from_numpy(cone._apply(onto, arrays, None)).to(dtype=like.dtype).to(device=like.device)


def _pull_back(ctx: Any, gradient: torch.Tensor) -> Any:
    # The Jacobian of a projection is symmetric.
    (v,) = ctx.saved_tensors
    return _apply(ctx.cone, ctx.onto, v, v=v, direction=gradient), None, None


class _Projection(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> torch.Tensor:
        v, ctx.cone, ctx.onto = args
        ctx.save_for_backward(v)
        return _apply(ctx.cone, ctx.onto, v, v=v)

    @staticmethod
    def backward(ctx: Any, *grad_outputs: Any) -> Any:
        once_differentiable: Any = torch.autograd.function.once_differentiable
        return once_differentiable(_pull_back)(ctx, *grad_outputs)


def project(v: torch.Tensor, cone: BaseCone, onto: int) -> torch.Tensor:
    if not (isinstance(v, torch.Tensor) and v.is_floating_point()):
        raise ValueError("v must be a tensor of floating-point numbers")
    result: torch.Tensor = _Projection.apply(v, cone, onto)
    return result
