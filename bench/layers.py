"""The simplex as a layer, beside sparsemax by sorting in PyTorch and beside optax."""

import json

import jax
import numpy as np
import optax
import torch

from cones import simplex
from timing import fastest

jax.config.update("jax_enable_x64", True)
torch.set_num_threads(1)
points, weights = np.random.default_rng(1).normal(size=(2, 256, 1000))


def sparsemax(v):
    ordered = v.sort(descending=True).values
    sums = ordered.cumsum(-1) - 1
    count = (ordered * torch.arange(1, v.shape[-1] + 1) > sums).sum(-1, keepdim=True)
    return (v - sums.gather(-1, count - 1) / count).clamp(min=0)


def in_torch(layer):
    v, gradient = torch.tensor(points, requires_grad=True), torch.tensor(weights)
    return lambda: torch.autograd.grad(layer(v), v, gradient)[0]


def in_jax(layer):
    v, gradient = jax.numpy.asarray(points), jax.numpy.asarray(weights)

    @jax.jit
    def both(v, gradient):
        value, backward = jax.vjp(layer, v)
        return value, backward(gradient)[0]

    return lambda: jax.block_until_ready(both(v, gradient))[1]


rows = []
for title, wrap, ours, peer in (
    (f"PyTorch {torch.__version__}, sorting", in_torch, simplex.project_torch, sparsemax),
    (f"JAX {jax.__version__}, optax", in_jax, simplex.project_jax, jax.vmap(optax.projections.projection_simplex)),
):
    works = wrap(ours), wrap(peer)
    np.testing.assert_allclose(works[0](), works[1](), atol=1e-12)
    own, other = fastest(*works) * 1e9 / points.size
    rows.append({"framework and peer": title, "peer, ns an entry": f"{other:.0f}", "ours": f"{own:.1f}", "ratio": f"{other / own:.1f}"})
print(json.dumps(rows))
