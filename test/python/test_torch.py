import numpy as np
import pytest
import torch

from cones import box, exponential, log, log_det, lorentz, nuclear_norm, power


def passes_gradcheck(cone, points, onto):
    v = torch.tensor(points, dtype=torch.float64, requires_grad=True)
    return torch.autograd.gradcheck(lambda each: cone.project_torch(each, onto), v)


@pytest.mark.parametrize("onto", ["cone", "dual", "polar"])
@pytest.mark.parametrize(
    "cone, size",
    [
        (exponential, 3),
        (power.create(alpha=[0.2, 0.4, 0.6, 0.8]), 3),
        (lorentz, 5),
        (box, 4),
        (log, 6),
        (log_det, 8),
        (nuclear_norm.create(rows=2), 7),
    ],
)
def test_gradients(cone, size, onto):
    assert passes_gradcheck(cone, np.random.default_rng(size).normal(size=(4, size)), onto)


@pytest.mark.parametrize(
    "cone, v",
    [(power, [2, -3, 0]), (lorentz, [1, 0, 0]), (box, [-1, 0, 0]), (log, [0, 0, 1, 0]), (log_det, [0, 1, 0, 0, 0])],
)
def test_gradients_at_zeros(cone, v):
    assert passes_gradcheck(cone, v, "cone")
    assert passes_gradcheck(cone, np.negative(v), "dual")


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
def test_keeps_the_dtype(dtype):
    v = torch.tensor([0, 3, 4], dtype=dtype, requires_grad=True)
    p = lorentz.project_torch(v)
    p[0].backward()
    assert (p.dtype, p.device, v.grad.dtype) == (dtype, v.device, dtype)
    assert p.tolist() == [2.5, 1.5, 2]
    assert v.grad.tolist() == pytest.approx([0.5, 0.3, 0.4], abs=0.01)
