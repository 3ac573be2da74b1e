"""Huber's regression with a concomitant scale, by ADMM over the Huber cone, checked against SciPy.

    minimise  Σ sigma huber(r_i / sigma) + n sigma / 2   over the coefficients and sigma >= 0, where r = y - A b

Each term is the delta of a point (r_i, sigma, delta_i) of the cone. First build and install the cone:

    npx cone-gen build huber --target python --out python && pip install ./python
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import huber as huber_loss

from cones import huber

K = 1.345
random = np.random.default_rng(0)
n, width = 200, 4
A = random.normal(size=(n, width))
y = A @ [1, -2, 0.5, 3] + 0.3 * random.normal(size=n)
y[:20] += 15


def cost(unknowns):
    b, sigma = unknowns[:-1], unknowns[-1]
    return sigma * huber_loss(K, (y - A @ b) / sigma).sum() + n * sigma / 2


def solve_by_admm():
    cone, least_squares = huber.create(k=K), np.linalg.pinv(A)
    inside, multipliers = np.zeros((n, 3)), np.zeros((n, 3))
    for _ in range(5000):
        r, eta, delta = (inside - multipliers).T
        b, sigma = least_squares @ (y - r), eta.mean() - 1 / 2
        points = np.column_stack([y - A @ b, np.full(n, sigma), delta - 1])
        cone.project(points + multipliers, out=inside)
        multipliers += points - inside
    return np.append(b, sigma)


ours = solve_by_admm()
bounds = [(None, None)] * width + [(1e-6, None)]
theirs = minimize(cost, np.ones(width + 1), bounds=bounds, tol=1e-15).x
print("coefficients and scale by ADMM: ", ours.round(5))
print("coefficients and scale by SciPy:", theirs.round(5))
np.testing.assert_allclose(ours, theirs, atol=1e-5)
