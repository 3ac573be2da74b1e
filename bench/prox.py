"""The prox of f on 20,000 entries with a step for each, beside what one would write in NumPy and SciPy."""

import json

import numpy as np
from scipy.special import expit, log_ndtr, wrightomega
from timing import fastest

from cones import ell1, huber, probit, relative_entropy, softplus

random = np.random.default_rng(1)
x, gamma = 3 * random.standard_normal(20_000), np.exp(random.standard_normal(20_000))


def by_newton(derivatives, p):
    """From a start at which the steps never overshoot."""
    step = np.inf
    while np.abs(step).max() > 1e-9:
        g, k = derivatives(p)
        step = (p + gamma * g - x) / (1 + gamma * k)
        p = p - step
    return p


def of_softplus(p):
    g = expit(p)
    return g, g * (1 - g)


def of_probit(p):
    ratio = np.exp(-p * p / 2 - log_ndtr(p)) / np.sqrt(2 * np.pi)
    return -ratio, ratio * (p + ratio)


rows = []
for title, cone, method, peer in (
    ("softplus", softplus, "Newton on `expit`", lambda: by_newton(of_softplus, np.clip(0, x - gamma, x))),
    ("probit", probit, "Newton on `log_ndtr`", lambda: by_newton(of_probit, np.maximum(x, x / (1 + gamma)))),
    ("x log x", relative_entropy, "`wrightomega`", lambda: gamma * wrightomega(x / gamma - 1 - np.log(gamma))),
    ("Huber", huber, "closed form", lambda: x - gamma * np.clip(x / (1 + gamma), -1, 1)),
    ("abs", ell1, "closed form", lambda: x - np.clip(x, -gamma, gamma)),
):
    np.testing.assert_allclose(cone.prox_f(x, gamma), peer(), rtol=1e-10, atol=1e-12)
    own, other = fastest(lambda: cone.prox_f(x, gamma), peer) * 1e9 / x.size
    rows.append(
        {
            "f": title,
            "peer": method,
            "its ns an entry": f"{other:.1f}",
            "ours": f"{own:.1f}",
            "ratio": f"{other / own:.2g}",
        }
    )
print(json.dumps(rows))
