"""Sparse inverse covariance by ADMM over the log-determinant cone, checked against its optimality conditions.

    minimise  trace(S X) - log det X + weight Σ |X_ij|

The point (delta, 1, X) is in the cone when -log det X <= delta. First build and install the cone:

    npx cone-gen build log-det --target python --out python && pip install ./python
"""

import numpy as np

from cones import log_det

n, weight = 12, 0.05
chain = np.eye(n) + 0.4 * (np.eye(n, k=1) + np.eye(n, k=-1))
samples = np.random.default_rng(0).multivariate_normal(np.zeros(n), np.linalg.inv(chain), 2000)
S = np.cov(samples.T)

inside = multipliers = np.zeros(2 + n * (n + 1) // 2)
for _ in range(3000):
    target = inside - multipliers
    moved = log_det.unpack(target[2:]) - S
    X = np.sign(moved) * np.maximum(np.abs(moved) - weight, 0)
    point = np.concatenate([[target[0] - 1, 1], log_det.pack(X)])
    inside = log_det.project(point + multipliers)
    multipliers = multipliers + point - inside

# At the optimum, inv(X) - S is weight times a subgradient of Σ |X_ij|.
slopes = (np.linalg.inv(X) - S) / weight
violation = np.where(X != 0, np.abs(slopes - np.sign(X)), np.abs(slopes) - 1).max()
print(f"{np.count_nonzero(X)} of {n * n} entries are not 0; the optimality conditions hold to {violation:.0e}")
assert violation < 1e-8
