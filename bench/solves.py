"""Times whole calls of `solve`, with each solver's defaults, for `npm run bench -- solves`."""

import json
import time
import warnings

import cvxpy as cp
import numpy as np
from problems import PROBLEMS

import cones.solver

LIMIT = 60
SOLVERS = {
    "cone-gen": {"method": cones.solver.METHOD, "time_limit": LIMIT},
    "SCS": {"solver": "SCS", "time_limit_secs": LIMIT},
    "Clarabel": {"solver": "CLARABEL", "time_limit": LIMIT},
}
warnings.simplefilter("ignore")


def timed(problem, settings):
    start = time.process_time()
    try:
        problem.solve(**settings)
    except cp.SolverError:
        pass
    return {
        "seconds": time.process_time() - start,
        "status": problem.status or "error",
        "value": problem.value if problem.status == "optimal" else None,
    }


# Each solver's first call imports it.
for settings in SOLVERS.values():
    timed(cp.Problem(cp.Minimize(cp.exp(cp.abs(cp.Variable())))), settings)
rows = []
for make in PROBLEMS:
    runs = {name: timed(make(np.random.default_rng(1)), settings) for name, settings in SOLVERS.items()}
    ours, *others = (run["value"] for run in runs.values())
    known = [
        abs(ours - other) / (1 + abs(ours)) for other in others if None not in (ours, other) and np.isfinite(other)
    ]
    rows.append(
        {
            "title": make.__name__.replace("_", " "),
            "difference": min(known, default=None),
            "runs": {name: [run["seconds"], run["status"]] for name, run in runs.items()},
        }
    )
print(json.dumps(rows))
