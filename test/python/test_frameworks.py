"""The layers under PyTorch 2 and JAX. A derivative is right, or it raises."""

import os

os.environ["XLA_FLAGS"] = "--xla_force_host_platform_device_count=2"

import subprocess
import sys
from functools import partial
from itertools import product

import jax
import numpy as np
import pytest
import torch
from jax.sharding import AxisType, PartitionSpec
from jax.test_util import check_grads
from torch.autograd import functional, gradcheck, gradgradcheck

from cones import capped, entmax, group_norm, log_det, lorentz, named, p_ball, power, simplex

jax.config.update("jax_enable_x64", True)

CASES = [
    (lorentz, 4, {}),
    (power, 3, {"alpha": 0.3}),
    (simplex, 5, {"total": 1.5}),
    (p_ball, 4, {"p": 1.7, "radius": 0.8}),
    (log_det, 5, {}),
]
each_case = pytest.mark.parametrize("module, size, parameters", CASES)


def drawn(module, size, parameters):
    v, direction = np.random.default_rng(size).normal(size=(2, 3, size))
    return module.create(**parameters), v, direction


def same(got, want, tolerance=1e-12):
    np.testing.assert_allclose(np.asarray(got.detach() if isinstance(got, torch.Tensor) else got), want, atol=tolerance)


def learnt(*values):
    return [torch.tensor(value, dtype=torch.float64, requires_grad=True) for value in values]


def compiled(work):
    torch.compiler.reset()
    return torch.compile(work, fullgraph=True, backend="aot_eager")


V = np.random.default_rng(1).normal(size=(3, 4, 5))
COLUMN = np.linspace(1.2, 1.9, 4)[:, None]


@each_case
def test_reverse_mode_in_points_and_parameters(module, size, parameters):
    _, v, _ = drawn(module, size, parameters)
    inputs = [v, *parameters.values()]
    tensors = [torch.tensor(each, dtype=torch.float64, requires_grad=True) for each in inputs]
    assert gradcheck(lambda v, *values: module.project_torch(v, **dict(zip(parameters, values))), tensors)
    check_grads(
        jax.jit(lambda v, *values: module.project_jax(v, **dict(zip(parameters, values)))), inputs, 1, ["rev"], eps=1e-6
    )


@each_case
def test_forward_mode_and_transforms(module, size, parameters):
    cone, v, direction = drawn(module, size, parameters)
    point, move = torch.tensor(v), torch.tensor(direction)
    image = cone.jacobian_product(v, direction)
    same(functional.jvp(cone.project_torch, point, move)[1], image)
    same(torch.func.jvp(cone.project_torch, (point,), (move,))[1], image)
    same(torch.vmap(torch.func.jacrev(cone.project_torch))(point), cone.jacobian(v))
    same(jax.jvp(cone.project_jax, (v,), (direction,))[1], image)
    same(jax.jit(jax.vmap(jax.jacfwd(cone.project_jax)))(v), cone.jacobian(v))


def test_compiles_as_one_graph():
    v, total = torch.tensor([0.5, 0.25, -1.0], requires_grad=True), torch.tensor(1.0, requires_grad=True)
    layer = torch.compile(
        lambda v, total: simplex.project_torch(v, total=total)[0], fullgraph=True, backend="aot_eager"
    )
    layer(v, total).backward()
    assert (v.grad.tolist(), total.grad.item()) == ([0.5, -0.5, 0], 0.5)


@pytest.mark.parametrize(
    "second",
    [
        lambda f, v: functional.hessian(lambda v: f.project_torch(v).square().sum(), torch.tensor(v)),
        lambda f, v: torch.func.hessian(lambda v: f.project_torch(v).square().sum())(torch.tensor(v)),
        lambda f, v: torch.func.jacfwd(torch.func.jacfwd(f.project_torch))(torch.tensor(v)),
        lambda f, v: torch.func.jacrev(torch.func.jacfwd(f.project_torch))(torch.tensor(v)),
        lambda f, v: torch.func.jacrev(torch.func.jacrev(f.project_torch))(torch.tensor(v)),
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
    assert gradcheck(lambda x: log_det.unpack(log_det.pack(x)), torch.tensor(matrix, requires_grad=True))
    check_grads(lambda x: log_det.unpack(log_det.pack(jax.numpy.asarray(x))), [matrix], 1)


# A layer's name, its arguments after the points, and its parameters.
LAYERS = [
    (simplex, "project", [], {"total": COLUMN}),
    (capped, "project", [], {"low": -0.1 * np.arange(1, 6), "total": COLUMN}),
    (p_ball, "project", [], {"p": COLUMN, "radius": 0.8}),
    (p_ball, "prox_f", [np.exp(V[1])], {"p": 1.7}),
    (power, "prox_f", [0.6], {"alpha": 0.4 * COLUMN}),
    (lorentz, "prox_f", [COLUMN], {}),
    (entmax, "argmax", [COLUMN], {"alpha": 1.4}),
    (entmax, "argmax", [1.0], {"alpha": COLUMN}),
]
each_layer = pytest.mark.parametrize("module, name, given, parameters", LAYERS)


def layer_of(module, name, given, parameters, framework):
    method = getattr(module, f"{name}_{framework}")
    return lambda v, *rest: method(v, *rest[: len(given)], **dict(zip(parameters, rest[len(given) :]))), [
        V[0],
        *given,
        *parameters.values(),
    ]


@each_layer
def test_both_modes_in_every_argument(module, name, given, parameters):
    layer, inputs = layer_of(module, name, given, parameters, "torch")
    assert gradcheck(layer, learnt(*inputs), check_forward_ad=True, check_batched_grad=True)
    other, _ = layer_of(module, name, given, parameters, "jax")
    same(layer(*learnt(*inputs)), other(*inputs))
    check_grads(jax.jit(other), inputs, 1, eps=1e-6)


@each_layer
def test_transforms_in_pairs(module, name, given, parameters):
    layer, inputs = layer_of(module, name, given, parameters, "torch")
    tensors, every = [each.detach() for each in learnt(*inputs)], tuple(range(len(inputs)))
    stacks = [torch.stack([each, 1.1 * each]) for each in tensors]
    gradient = torch.func.grad(lambda *given: layer(*given).square().sum(), every)
    wanted = [torch.stack(pair) for pair in zip(*(gradient(*(each[at] for each in stacks)) for at in (0, 1)))]
    other, _ = layer_of(module, name, given, parameters, "jax")
    by_jax = jax.jit(jax.vmap(jax.grad(lambda *given: (other(*given) ** 2).sum(), every)))(
        *(each.numpy() for each in stacks)
    )
    for found in compiled(torch.vmap(gradient))(*stacks), by_jax:
        for got, want in zip(found, wanted):
            same(got, want)

    def forward(*given):
        return torch.func.jvp(layer, given, given)[1]

    same(compiled(forward)(*tensors), forward(*tensors))
    same(layer(tensors[0].float(), *tensors[1:]), layer(*tensors), 1e-6)


def test_each_point_has_its_own_parameters():
    want = [p_ball.create(p=p, radius=p / 2).project(v) for (p,), v in zip(COLUMN, V[0])]
    cone = p_ball.create(p=COLUMN, radius=COLUMN / 2)
    same(cone.project(V[0]), want)
    same(cone.project_torch(torch.tensor(V))[0], want)
    same(p_ball.project_jax(V[0].T, axis=0, p=COLUMN.T, radius=COLUMN.T / 2).T, want)
    assert cone.parameter_gradient(V, V)["p"].shape == COLUMN.shape
    with pytest.raises(ValueError, match=r"total\[2, 0\] is -1"):
        simplex.create(total=[[1], [2], [-1]])
    with pytest.raises(ValueError, match="total does not broadcast"):
        simplex.project_torch(torch.ones(3, 5), total=COLUMN)


def test_any_axis():
    want = entmax.argmax(V.swapaxes(0, 2)).swapaxes(0, 2)
    for got in entmax.argmax(V, axis=0), entmax.argmax_torch(torch.tensor(V), dim=0), entmax.argmax_jax(V, axis=-3):
        same(got, want)


def test_a_step_for_each_group():
    steps = [0.3, 0.9]
    same(group_norm.prox_f_torch(torch.tensor(V[0, :, :4]), steps), group_norm.prox_f(V[0, :, :4], steps))
    assert gradcheck(group_norm.prox_f_torch, learnt(V[0, :, :4], steps))


def test_parameters_keep_their_names():
    values, v = {"dim": 2.0, "axis": 3.0, "gamma": 0.5, "total": 0.7}, V[0]
    cone = named.create(**values)
    same(named.prox_f_torch(torch.tensor(v), 0.2, **values), cone.prox_f(v, 0.2))
    same(named.argmax_jax(v, 2.0, **values), cone.argmax(v, 2))
    same(entmax.argmax_jax(v, total=2.0), entmax.argmax(v, total=2))


def test_says_why_there_is_no_argmax():
    with pytest.raises(ValueError, match="not strictly convex"):
        simplex.argmax_torch(torch.ones(3))
    with pytest.raises(ValueError, match="lift: separable"):
        power.argmax([1, 2])


@pytest.mark.parametrize("dtype", [torch.float32, torch.float64, torch.bfloat16])
@pytest.mark.parametrize("layer", [simplex.project_torch, entmax.argmax_torch, partial(capped.project_torch, low=0.0)])
def test_masks(layer, dtype):
    v = torch.tensor([[0.5, -np.inf, 0.25], [-np.inf] * 3], dtype=dtype, requires_grad=True)
    kept = torch.tensor([0.5, 0.25], dtype=dtype, requires_grad=True)
    for rows in 1, 2:
        p = layer(v[:rows])
        same(p[0].double(), np.insert(layer(kept).detach().double().numpy(), 1, 0))
        (gradient,), (want,) = torch.autograd.grad(p[0].log()[0], v), torch.autograd.grad(layer(kept).log()[0], kept)
        same(gradient[0].double(), np.insert(want.double().numpy(), 1, 0))
    assert p[1].isnan().all()


def test_a_masked_entry_moves_with_its_bound():
    same(jax.jacrev(lambda low: capped.project_jax(np.array([0.5, -np.inf, 0.4]), low=low))(0.1), [-0.5, 1, -0.5])


def test_a_polyhedral_set_has_second_derivatives():
    assert gradgradcheck(lambda v, low, total: capped.project_torch(v, low=low, total=total), learnt(V[0], -0.2, 1.3))
    check_grads(lambda v, total: simplex.project_jax(v, total=total) ** 2, (V[0], 1.3), 2, eps=1e-6)
    half_square, point = lambda v: simplex.project_torch(v).square().sum() / 2, torch.tensor(V[0, 0])
    for outer, inner in product([torch.func.jacfwd, torch.func.jacrev], repeat=2):
        same(outer(inner(half_square))(point), simplex.jacobian(V[0, 0]))
    with pytest.raises(RuntimeError, match="second derivatives"):
        gradgradcheck(entmax.argmax_torch, learnt(V[0]))


def test_one_graph_serves_many_cones_and_packs_matrices():
    layer = compiled(lambda cone, v: cone.project_torch(v))
    for total in np.linspace(1, 2, 10):
        same(layer(simplex.create(total=total), torch.tensor(V)).sum(-1), total)
    same(compiled(lambda matrix: log_det.unpack(log_det.pack(matrix)))(torch.tensor(V[0].T @ V[0])), V[0].T @ V[0])


def test_a_saved_graph_means_the_same_in_another_process(tmp_path):
    cone = simplex.create(total=2)
    model = type("Model", (torch.nn.Module,), {"forward": lambda _, v: cone.project_torch(v)})()
    torch.export.save(torch.export.export(model, (torch.ones(3),)), tmp_path / "model.pt2")
    program = (
        "import torch, cones.power; v = torch.tensor([1., 2, -3]); "
        "print(*torch.func.jvp(torch.export.load('model.pt2').module(), (v,), (v,)))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, check=True, capture_output=True, text=True
    ).stdout
    assert printed.strip() == "tensor([0.5000, 1.5000, 0.0000]) tensor([-0.5000,  0.5000,  0.0000])"


@each_layer
def test_shards(module, name, given, parameters):
    layer, inputs = layer_of(module, name, given, parameters, "jax")
    mesh, rows = jax.make_mesh((2,), ("d",), axis_types=(AxisType.Auto,)), PartitionSpec("d")
    sharded = jax.shard_map(
        layer,
        mesh=mesh,
        in_specs=tuple(rows if np.ndim(each) == 2 else PartitionSpec() for each in inputs),
        out_specs=rows,
    )
    got, want = (jax.jit(jax.grad(lambda given: (f(*given) ** 2).sum()))(inputs) for f in (sharded, layer))
    for first, second in zip(got, want):
        same(first, second)


def test_under_jit_a_bad_parameter_gives_nan_and_a_bad_length_raises():
    sums = jax.jit(jax.vmap(lambda total: simplex.project_jax(V[0, 0], total=total).sum()))(np.array([2.0, -1, 3]))
    same(sums, [2, np.nan, 3])
    with pytest.raises(ValueError, match="it must be 3"):
        jax.eval_shape(power.project_jax, V)
    with pytest.raises(ValueError, match="have length 2"):
        jax.eval_shape(lambda low: capped.project_jax(V, low=low), np.zeros(2))
