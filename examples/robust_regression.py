"""Huber's regression with a concomitant scale, through CVXPY, checked against SciPy.

    minimise  Σ sigma huber(r_i / sigma) + n sigma / 2   over the coefficients and sigma >= 0, where r = y - A b

Each term is the perspective of Huber's loss. First build and install the cone:

    npx cone-gen build huber --target cvxpy --out python && pip install ./python
"""

import cvxpy as cp
import numpy as np
from scipy.optimize import minimize
from scipy.special import huber as huber_loss

from cones import huber, solver

K = 1.345
random = np.random.default_rng(0)
n, width = 200, 4
A = random.normal(size=(n, width))
y = A @ [1, -2, 0.5, 3] + 0.3 * random.normal(size=n)
y[:20] += 15

b, sigma = cp.Variable(width), cp.Variable()
cp.Problem(cp.Minimize(cp.sum(huber.perspective(y - A @ b, sigma, k=K)) + n * sigma / 2)).solve(
    method=solver.METHOD, eps=1e-9
)
ours = np.append(b.value, sigma.value)


def cost(unknowns):
    return unknowns[-1] * (huber_loss(K, (y - A @ unknowns[:-1]) / unknowns[-1]).sum() + n / 2)


theirs = minimize(cost, np.ones(width + 1), bounds=[(None, None)] * width + [(1e-6, None)], tol=1e-15).x
print("coefficients and scale by cone-gen:", ours.round(5))
print("coefficients and scale by SciPy:   ", theirs.round(5))
np.testing.assert_allclose(ours, theirs, atol=1e-5)
