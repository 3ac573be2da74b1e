"""Solves a folder of public problems beside Clarabel, for `npm run bench -- public --folder <folder>`."""

import json
import sys
import time
import warnings
from pathlib import Path

import cvxpy as cp
from libraries import read

import cones.solver

LIMIT = 20
KINDS = {
    cp.ExpCone: "exponential and power",
    cp.PowCone3D: "exponential and power",
    cp.SOC: "second-order",
    cp.PSD: "semidefinite",
}
warnings.simplefilter("ignore")


def attempt(problem, known, **settings):
    start, error = time.process_time(), None
    try:
        problem.solve(time_limit=LIMIT, **settings)
    except cp.SolverError:
        pass
    seconds, status = time.process_time() - start, problem.status or "error"
    if status == known:
        error = 0
    elif status.startswith("optimal") and not isinstance(known, str):
        error = abs(problem.solution.opt_val - known) / (1 + abs(known))
    return {"seconds": seconds, "error": error, "isVerdict": status in ("optimal", "infeasible", "unbounded")}


folder, rows = Path(sys.argv[1]), []
for name, known in json.loads((folder / "optima.json").read_text()).items():
    first, second = read(folder / name), read(folder / name)
    present = set(map(type, first.constraints))
    rows.append(
        {
            "kind": next((title for kind, title in KINDS.items() if kind in present), "linear and quadratic"),
            "ours": attempt(first, known, method=cones.solver.METHOD),
            "peer": attempt(second, known, solver="CLARABEL"),
        }
    )
print(json.dumps(rows))
