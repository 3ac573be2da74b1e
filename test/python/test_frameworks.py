"""The layers under PyTorch 2 and JAX. A derivative is right, or it raises."""

import jax
import numpy as np
import pytest
import torch
from jax.test_util import check_grads

from cones import log_det, lorentz, p_ball, power, simplex

jax.config.update("jax_enable_x64", True)

CASES = [(lorentz, 4, {}), (power, 3, {"alpha": 0.3}), (simplex, 5, {"total": 1.5}), (p_ball, 4, {"p": 1.7, "radius": 0.8}), (log_det, 5, {})]
each_case = pytest.mark.parametrize("module, size, parameters", CASES)


def drawn(module, size, parameters):
    v, direction = np.random.default_rng(size).normal(size=(2, 3, size))
    return module.create(**parameters), v, direction


def same(got, want):
    np.testing.assert_allclose(np.asarray(got.detach() if isinstance(got, torch.Tensor) else got), want, atol=1e-12)


@each_case
def test_reverse_mode_in_points_and_parameters(module, size, parameters):
    _, v, _ = drawn(module, size, parameters)
    inputs = [v, *parameters.values()]
    tensors = [torch.tensor(each, dtype=torch.float64, requires_grad=True) for each in inputs]
    assert torch.autograd.gradcheck(lambda v, *values: module.project_torch(v, **dict(zip(parameters, values))), tensors)
    check_grads(jax.jit(lambda v, *values: module.project_jax(v, **dict(zip(parameters, values)))), inputs, 1, ["rev"], eps=1e-6)


@each_case
def test_forward_mode_and_transforms(module, size, parameters):
    cone, v, direction = drawn(module, size, parameters)
    point, move = torch.tensor(v), torch.tensor(direction)
    product = cone.jacobian_product(v, direction)
    same(torch.autograd.functional.jvp(cone.project_torch, point, move)[1], product)
    same(torch.func.jvp(cone.project_torch, (point,), (move,))[1], product)
    same(torch.vmap(torch.func.jacrev(cone.project_torch))(point), cone.jacobian(v))
    same(jax.jvp(cone.project_jax, (v,), (direction,))[1], product)
    same(jax.jit(jax.vmap(jax.jacfwd(cone.project_jax)))(v), cone.jacobian(v))


def test_compiles_as_one_graph():
    v, total = torch.tensor([0.5, 0.25, -1.0], requires_grad=True), torch.tensor(1.0, requires_grad=True)
    layer = torch.compile(lambda v, total: simplex.project_torch(v, total=total)[0], fullgraph=True, backend="aot_eager")
    layer(v, total).backward()
    assert (v.grad.tolist(), total.grad.item()) == ([0.5, -0.5, 0], 0.5)


@pytest.mark.parametrize(
    "second",
    [
        lambda f, v: torch.autograd.functional.hessian(lambda v: f.project_torch(v).square().sum(), torch.tensor(v)),
        lambda f, v: torch.func.hessian(lambda v: f.project_torch(v).square().sum())(torch.tensor(v)),
        lambda f, v: torch.func.jacfwd(torch.func.jacfwd(f.project_torch))(torch.tensor(v)),
        lambda f, v: jax.hessian(lambda v: (f.project_jax(v) ** 2).sum())(v),
    ],
)
def test_second_derivatives_raise(second):
    with pytest.raises((RuntimeError, NotImplementedError), match="second derivatives"):
        second(lorentz, np.array([1.0, 3, 4]))


def test_a_bad_point_spoils_no_other():
    v = torch.tensor([[1.0, 3, 4], [1, np.nan, 4], [1, 3, 4]], dtype=torch.float64, requires_grad=True)
    lorentz.project_torch(v).backward(torch.tensor([[1.0, 0, 0], [1, 0, 0], [np.inf, 0, 0]]))
    same(v.grad, [[0.5, 0.3, 0.4], [np.nan] * 3, [np.nan] * 3])


def test_a_masked_entry_gives_its_bound():
    v = np.array([0.5, -np.inf, 0.25])
    same(simplex.project_torch(torch.tensor(v)), [0.625, 0, 0.375])
    same(jax.grad(lambda v: simplex.project_jax(v)[0])(v), [0.5, 0, -0.5])


def test_packing_is_differentiable():
    matrix = np.array([[1.0, 2], [2, 3]])
    assert torch.autograd.gradcheck(lambda x: log_det.unpack(log_det.pack(x)), torch.tensor(matrix, requires_grad=True))
    check_grads(lambda x: log_det.unpack(log_det.pack(jax.numpy.asarray(x))), [matrix], 1)
