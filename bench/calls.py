"""Prints the costs of the Python package as JSON. `npm run bench -- python` builds the package and runs this."""

import json

import numpy as np
from timing import fastest

from cones import complex_psd, exponential, log_det, nuclear_norm

random = np.random.default_rng(1)


def bare_eigenvalues(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values) @ vectors.conj().T


def bare_singular_values(matrix):
    left, values, right = np.linalg.svd(matrix)
    return (left * values) @ right


points = random.normal(size=(50_000, 3))
few = list(points[:1000])
batch, calls = fastest(lambda: exponential.project(points), lambda: [exponential.project(v) for v in few])
costs = {
    "exponential, a point of a batch": f"{batch / len(points) * 1e9:.0f} ns",
    "exponential, one call on one point": f"{calls / len(few) * 1e6:.2f} µs",
}
for name, cone, bare in (
    ("log-det", log_det, bare_eigenvalues),
    ("nuclear-norm", nuclear_norm, bare_singular_values),
    ("complex-psd", complex_psd, bare_eigenvalues),
):
    for n in (5, 200):
        x = random.normal(size=cone.pack(np.eye(n)).size)
        v, matrix = np.concatenate([random.normal(size=len(cone.layout) - 1), x]), cone.unpack(x)
        ours, theirs = fastest(lambda: cone.project(v), lambda: bare(matrix))
        costs[f"{name}, n = {n}"] = f"{ours * 1e6:.0f} µs ({ours / theirs:.2f})"
print(json.dumps([{"what": what, "cost": cost} for what, cost in costs.items()]))
