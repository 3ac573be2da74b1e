"""Solves two regressions with SCS, and times our projectors on the points that its cone step meets at the solution."""

import json

import numpy as np
import scipy.sparse as sparse
import scs

from cones import exponential, power
from timing import fastest

random = np.random.default_rng(1)
COUNT, FEATURES = 5000, 20
data = random.normal(size=(COUNT, FEATURES))
signal = data @ random.normal(size=FEATURES)
ONE, NONE, ZEROS, ONES = sparse.eye(COUNT), sparse.csr_matrix((COUNT, COUNT)), np.zeros(COUNT), np.ones(COUNT)
BLANK = sparse.csr_matrix(data.shape)


def triples(*blocks):
    """Rows and constants of cones, from three blocks that each have one entry of every cone."""
    order = np.arange(3 * COUNT).reshape(3, COUNT).T.ravel()
    return sparse.bmat([row for row, _ in blocks], "csr")[order], np.concatenate([constant for _, constant in blocks])[order]


def logistic():
    """min Σ t over (w, t, a, b), where exp(-t) <= a, exp(-margin - t) <= b and a + b <= 1."""
    margins = np.sign(signal + 2 * random.logistic(size=COUNT))[:, None] * data
    unit = ([BLANK, NONE, NONE, NONE], ONES)
    parts = [
        (sparse.hstack([BLANK, NONE, -ONE, -ONE]), ONES),
        triples(([BLANK, -ONE, NONE, NONE], ZEROS), unit, ([BLANK, NONE, ONE, NONE], ZEROS)),
        triples(([-margins, -ONE, NONE, NONE], ZEROS), unit, ([BLANK, NONE, NONE, ONE], ZEROS)),
    ]
    return parts, np.r_[np.zeros(FEATURES), ONES, ZEROS, ZEROS], {"l": COUNT, "ep": 2 * COUNT}, exponential


def p_norm():
    """min Σ t over (w, t), where |residual|^1.5 <= t."""
    targets = signal + random.standard_t(3, size=COUNT)
    parts = [triples(([BLANK, ONE], ZEROS), ([BLANK, NONE], ONES), ([data, NONE], -targets))]
    return parts, np.r_[np.zeros(FEATURES), ONES], {"p": [2 / 3] * COUNT}, power.create(alpha=2 / 3)


def row_for(title, parts, cost, cones, cone):
    problem = {"A": -sparse.vstack([rows for rows, _ in parts], "csc"), "b": np.concatenate([b for _, b in parts]), "c": cost}
    solutions = [scs.solve(problem, cones, verbose=False, eps_abs=1e-6, eps_rel=1e-6) for _ in range(3)]
    best = min(solutions, key=lambda each: each["info"]["cone_time"])
    info = best["info"]
    assert info["status"] == "solved"
    slacks, duals = (best[key][cones.get("l", 0) :].reshape(-1, 3) for key in "sy")
    points, out = duals - slacks, np.empty(duals.shape)
    assert np.abs(cone.project_dual(points) - duals).max() < 1e-4
    ours = fastest(lambda: cone.project_dual(points, out=out))[0] * 1e9 / len(points)
    theirs = info["cone_time"] * 1e6 / info["iter"] / len(points)
    share = info["cone_time"] / info["solve_time"]
    return {
        "regression": title,
        "SCS": scs.__version__,
        "its cone step, ns a cone": f"{theirs:.0f}",
        "share of its solve": f"{share:.0%}",
        "ours, ns a cone": f"{ours:.0f}",
        "ratio": f"{theirs / ours:.1f}",
    }


print(json.dumps([row_for("logistic", *logistic()), row_for("p-norm, p = 1.5", *p_norm())]))
