"""Layers, forward and backward, beside plain PyTorch and optax."""

import json
from functools import partial

import jax
import numpy as np
import optax
import torch
from timing import fastest

from cones import entmax, simplex

jax.config.update("jax_enable_x64", True)
torch.set_num_threads(1)
random = np.random.default_rng(1)
long, short = random.normal(size=(256, 1000)), random.normal(size=(4096, 128)).astype(np.float32)
causal = np.where(np.tile(np.tri(128, dtype=bool), (32, 1)), short, -np.inf)
totals = torch.tensor(random.uniform(1, 2, (len(short), 1)), dtype=torch.float32)


def by_sorting(v, total=1):
    ordered = v.sort(descending=True).values
    sums = ordered.cumsum(-1) - total
    count = (ordered * torch.arange(1, v.shape[-1] + 1) > sums).sum(-1, keepdim=True)
    return (v - sums.gather(-1, count - 1) / count).clamp(min=0)


class Bisection(torch.autograd.Function):
    """Entmax at alpha = 1.3, in the fifty steps that are usual."""

    @staticmethod
    def forward(context, v):
        scaled = 0.3 * (v - v.amax(-1, keepdim=True))
        tau, width = torch.full_like(v[:, :1], -1), 1.0
        for _ in range(50):
            width /= 2
            shares = (scaled - tau - width).clamp(min=0) ** (1 / 0.3)
            tau += width * (shares.sum(-1, keepdim=True) >= 1)
        context.save_for_backward(shares)
        return shares

    @staticmethod
    def backward(context, gradient):
        slopes = context.saved_tensors[0] ** 0.7
        return slopes * (gradient - (slopes * gradient).sum(-1, keepdim=True) / slopes.sum(-1, keepdim=True))


def in_torch(layer, points, weights):
    v, gradient = torch.tensor(points, requires_grad=True), torch.tensor(weights)
    return lambda: torch.autograd.grad(layer(v), v, gradient)[0]


def in_jax(layer, points, weights):
    v, gradient = jax.numpy.asarray(points), jax.numpy.asarray(weights)

    @jax.jit
    def both(v, gradient):
        value, backward = jax.vjp(layer, v)
        return value, backward(gradient)[0]

    return lambda: jax.block_until_ready(both(v, gradient))[1]


rows = []
for title, method, wrap, points, ours, peer in (
    ("simplex, 256 × 1000 doubles", "PyTorch, sorting", in_torch, long, simplex.project_torch, by_sorting),
    ("the same", "JAX, optax", in_jax, long, simplex.project_jax, jax.vmap(optax.projections.projection_simplex)),
    (
        "simplex, 4096 × 128 floats, causal mask",
        "PyTorch, sorting",
        in_torch,
        causal,
        simplex.project_torch,
        by_sorting,
    ),
    (
        "the same, no mask, a total for each row",
        "PyTorch, sorting",
        in_torch,
        short,
        partial(simplex.project_torch, total=totals),
        partial(by_sorting, total=totals),
    ),
    (
        "entmax at 1.3, 4096 × 128 floats",
        "PyTorch, bisection",
        in_torch,
        short,
        partial(entmax.argmax_torch, alpha=1.3),
        Bisection.apply,
    ),
):
    weights = random.normal(size=points.shape).astype(points.dtype)
    works = wrap(ours, points, weights), wrap(peer, points, weights)
    # In floats, rounding may put an entry on the other side of a threshold.
    assert np.quantile(np.abs(np.asarray(works[0]() - works[1]())), 0.999) < (1e-12 if points is long else 1e-4)
    own, other = fastest(*works) * 1e9 / points.size
    rows.append(
        {
            "layer": title,
            "peer": method,
            "its ns an entry": f"{other:.0f}",
            "ours": f"{own:.1f}",
            "ratio": f"{other / own:.1f}",
        }
    )
print(json.dumps(rows))
