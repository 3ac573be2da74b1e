"""From CVXPY's cone program to the solver, and back. This and canonical.py assume the private parts of CVXPY 1.9."""

from __future__ import annotations

import time
from typing import Any, Optional

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy import constraints as kinds
from cvxpy import settings as keys
from cvxpy.problems.problem import Cache
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.conic_solvers.scs_conif import SCS

from .assembly import Points, assemble
from .canonical import METHOD, Blocks
from .native import SET, NativeSolver, Result, standard

USUAL_MAX_ITERS = 100_000
STANDARD_SETS = {kinds.SOC: "lorentz", kinds.ExpCone: "exponential"}


class NotFinite(ValueError):
    pass


def _settings(eps: Optional[float] = None, max_iters: Any = None, time_limit: Any = None, **others: Any) -> Any:
    for name in others.keys() - {"use_quad_obj"}:
        raise ValueError(f"{METHOD} has no setting {name}; it has eps, max_iters, time_limit, verbose and warm_start")
    for name, value in ("eps", eps), ("max_iters", max_iters), ("time_limit", time_limit):
        if value is not None and not value > 0:
            raise ValueError(f"{name} is {value}; it must be above 0")
    return eps or 0, int(np.ceil(min(max_iters or USUAL_MAX_ITERS, 2**31 - 1))), time_limit or np.inf


def _without_rounding(A: Any, b: Any, constraints: list[Any]) -> list[Any]:
    """The rows of equalities. CVXPY parts a complex one in two, and one part may be only the rounding of the other."""
    sizes, kept = abs(A) @ np.ones(A.shape[1]) + np.abs(b), list(constraints)
    for at, (real, imaginary) in enumerate(zip(constraints, constraints[1:])):
        if len(real) == len(imaginary):
            is_rounding = np.array([sizes[real] < 1e-15 * sizes[imaginary], sizes[imaginary] < 1e-15 * sizes[real]])
            kept[at] = np.setdiff1d(kept[at], real[is_rounding[0]])
            kept[at + 1] = imaginary[~is_rounding[1]]
    return kept


class Solver(ConicSolver):
    """One for each problem, with CVXPY's compilation of it. A copy or a pickle of it starts afresh."""

    SUPPORTED_CONSTRAINTS = SCS.SUPPORTED_CONSTRAINTS
    PSD_TRIANGLE_KIND, PSD_SQRT2_SCALING = SCS.PSD_TRIANGLE_KIND, SCS.PSD_SQRT2_SCALING

    def __init__(self) -> None:
        self.blocks, self.cache, self.native = Blocks(), Cache(), NativeSolver()
        self.is_complex = False
        #: A bisection has its settings here, since CVXPY hands it none.
        self.bisection: Optional[dict[str, Any]] = None

    def __reduce__(self) -> Any:
        return Solver, ()

    def name(self) -> str:
        return METHOD

    def import_solver(self) -> None:
        pass

    def cite(self, data: Any) -> str:
        return ""

    def supports_quad_obj(self) -> bool:
        return True

    def _points_of(self, constraint: Any, rows: Any, columns: dict[int, int]) -> list[Points]:
        """`rows` has those of the constraint's arguments, one after another and each by columns."""
        if constraint.id in self.blocks:
            family, kind, size, values = self.blocks[constraint.id]
            points = rows.reshape(-1, size)
            modules = family.modules(len(points))
            runs = np.split(np.arange(len(points)), len(modules))
            first = 0 if values is None else columns[values.id]
            return [Points(each, kind, points[run], first + run) for each, run in zip(modules, runs)]
        parts = np.split(rows, np.cumsum([each.size for each in constraint.args])[:-1])
        points = np.hstack([part.reshape(constraint.num_cones(), -1) for part in parts])
        if isinstance(constraint, kinds.PowCone3D):
            return [Points(standard("power", np.ravel(constraint.alpha.value, "F")), SET, points)]
        return [Points(standard(STANDARD_SETS.get(type(constraint), "psd")), SET, points)]

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        *quadratic, q, offset, A, b = problem.apply_parameters(quad_obj=problem.P is not None)
        P = sp.csc_array(quadratic[0]) if quadratic else None
        linear: dict[type, list[Any]] = {kinds.Zero: [np.zeros(0, int)], kinds.NonNeg: [np.zeros(0, int)]}
        blocks: list[Points] = []
        places, end, columns = {}, 0, dict(problem.var_id_to_col)
        for stale in self.blocks.keys() - {each.id for each in problem.constraints}:
            del self.blocks[stale]
        for values in (each.values for each in self.blocks.values() if each.values is not None):
            # CVXPY drops an empty constraint, and with it what may be the only use of a term.
            if values.id not in columns:
                columns[values.id], q = len(q), np.append(q, np.zeros(values.size))
        for constraint in problem.constraints:
            rows = np.arange(end, end := end + sum(each.size for each in constraint.args))
            if type(constraint) in linear and constraint.id not in self.blocks:
                linear[type(constraint)].append(rows)
            elif len(rows):
                found = self._points_of(constraint, rows, columns)
                blocks.extend(found)
                rows = np.concatenate([each.rows.ravel() for each in found])
            places[constraint.id] = rows, 1 if type(constraint) is kinds.Zero else -1
        A, b = sp.csc_array(A if end else (0, len(q))), np.ravel(b)[:end]
        A.resize(end, len(q))
        if P is not None:
            P.resize(len(q), len(q))
        finite = [q, offset, A.data, [] if P is None else P.data, *(b[block.rows] for block in blocks)]
        if np.isnan(b).any() or not all(np.isfinite(each).all() for each in finite):
            raise NotFinite
        if self.is_complex:
            linear[kinds.Zero] = _without_rounding(A, b, linear[kinds.Zero])
        equalities, inequalities = map(np.concatenate, linear.values())
        assembly = assemble(P, q, float(offset), A, b, equalities, inequalities, blocks)
        inverse = {
            "x": problem.x,
            "rows": assembly.rows,
            "columns": assembly.columns,
            "places": places,
            "end": end,
            "width": len(q),
        }
        return {keys.PARAM_PROB: problem, "assembly": assembly}, inverse

    def solve_via_data(self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, _: Any = None) -> Any:
        began, (structure, numbers, *_) = time.perf_counter(), data["assembly"]
        settings = _settings(**(self.bisection or solver_opts))
        try:
            result = self.native.solve(structure, numbers, *settings, verbose, warm_start and self.bisection is None)
        except ArithmeticError as error:
            raise cp.SolverError(f"{METHOD} failed: {error}") from None
        if self.bisection is not None and result.status == "user_limit":
            raise cp.SolverError(f"{METHOD} could not tell whether a level of the bisection is feasible")
        return result, time.perf_counter() - began

    def invert(self, solution: tuple[Result, float], inverse_data: Any) -> Solution:
        result, seconds = solution
        x, y = np.zeros(inverse_data["width"]), np.zeros(inverse_data["end"] + 1)
        x[inverse_data["columns"]], y[inverse_data["rows"]] = result.x, result.y
        places = inverse_data["places"].items()
        duals = {key: sign * y[rows if len(rows) != 1 else rows[0]] for key, (rows, sign) in places}
        reached = {name: getattr(result, name) for name in ("primal", "dual", "gap", "interior_iterations")}
        reached["method"] = "interior point" if result.is_interior else "splitting"
        stats = {keys.SOLVE_TIME: seconds, keys.NUM_ITERS: result.iterations, keys.EXTRA_STATS: reached}
        if result.status in keys.SOLUTION_PRESENT:
            return Solution(
                result.status, result.value, {inverse_data["x"].id: x[: inverse_data["x"].size]}, duals, stats
            )
        return failure_solution(result.status, stats, duals if result.status == "infeasible" else {})
