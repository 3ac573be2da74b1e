"""From CVXPY to the method and back. All that touches CVXPY's private parts is here; those of 1.9 are assumed."""

from __future__ import annotations

import copy
import time
from functools import partial
from typing import Any, Callable, Optional

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy import constraints as kinds
from cvxpy import settings as keys
from cvxpy.reductions.dcp2cone.canonicalizers import CANON_METHODS
from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.conic_solvers.scs_conif import SCS

from .assembly import Assembly, Points, assemble
from .atoms import Family, Function, Membership, flat, shaped
from .iteration import Result, Settings, iterate
from .rewriting import RULES, bundled

METHOD = "cone-gen"


def _refuse(part: Any, *_: Any, **__: Any) -> None:
    raise cp.SolverError(f'{part.family.name} comes from cone-gen, and no other solver knows it; use problem.solve(method="{METHOD}")')


# Without these, CVXPY would drop our constraints silently, and would not say why SCS cannot solve a problem.
CANON_METHODS.update(dict.fromkeys([Function, Membership], _refuse))
cp.atoms.NONPOS_ATOMS.append(Function)


class NotFinite(ValueError):
    pass


class Solver(ConicSolver):
    """One for each problem. A block travels through CVXPY as a constraint of a built-in type, known here by its id."""

    SUPPORTED_CONSTRAINTS = [*SCS.SUPPORTED_CONSTRAINTS, kinds.PowConeND]
    PSD_TRIANGLE_KIND, PSD_SQRT2_SCALING = SCS.PSD_TRIANGLE_KIND, SCS.PSD_SQRT2_SCALING

    def __init__(self) -> None:
        self.placeholders: dict[int, tuple[Family, int, Optional[cp.Variable], bool]] = {}
        self.pending: list[Any] = []
        self.last: Optional[Result] = None

    def name(self) -> str:
        return METHOD

    def import_solver(self) -> None:
        pass

    def cite(self, data: Any) -> str:
        return ""

    def supports_quad_obj(self) -> bool:
        return True

    def _hold(self, family: Family, points: cp.Expression, size: int, values: Optional[cp.Variable] = None, is_perspective: bool = False) -> None:
        self.pending.append(kinds.NonNeg(points))
        self.placeholders[self.pending[-1].id] = family, size, values, is_perspective

    def terms(self, family: Family, points: cp.Expression, size: int, is_perspective: bool = False) -> cp.Expression:
        values = cp.Variable(points.size // size)
        self._hold(family, points, size, values, is_perspective)
        return values

    def require(self, family: Family, points: cp.Expression, size: int) -> None:
        self._hold(family, points, size)

    def _rewrite(self, rule: Callable[..., Any], atom: Any, arguments: list[Any], solver_context: Any = None) -> tuple[Any, list[Any]]:
        self.pending = []
        stand_in = rule(atom, *arguments, keep=self) if all(each.size for each in arguments) else None
        return CANON_METHODS[type(atom)](atom, arguments, solver_context=solver_context) if stand_in is None else (stand_in, self.pending)

    def _function(self, atom: Function, *arguments: cp.Expression, keep: Any) -> cp.Expression:
        columns = [flat(each) for each in arguments]
        points = columns[0] if len(columns) == 1 else cp.vec(cp.vstack(columns), order="F") if atom.is_entrywise else cp.hstack(columns)
        return shaped(self.terms(atom.family, points, points.size // atom.size, len(columns) == 2), atom.shape)

    def _membership(self, constraint: Membership, arguments: list[Any], solver_context: Any = None) -> tuple[Any, list[Any]]:
        self._hold(constraint.family, arguments[0].T, constraint.shape[-1])
        return self.pending.pop(), []

    def chain_for(self, problem: cp.Problem, **options: Any) -> Any:
        chain = cp.Problem._construct_chain(problem, **options)

        def perspective(atom: Any, arguments: list[Any], solver_context: Any) -> Any:
            # It compiles a problem of its own, for a solver that it finds by name. SCS has our form of matrices.
            context = copy.copy(solver_context)
            context.solver_name = "SCS"
            return CANON_METHODS[cp.perspective](atom, arguments, solver_context=context)

        def quadratic(theirs: Any, ours: Any, atom: Any, arguments: list[Any], solver_context: Any) -> Any:
            # CVXPY would give any other argument a variable and an equality of its own.
            is_plain = ours is None or isinstance(arguments[0], cp.Variable) or any(each.parameters() for each in arguments[1:])
            return (theirs if is_plain else ours)(atom, arguments, solver_context=solver_context)

        rules = {kind: partial(self._rewrite, RULES[kind.__name__]) for kind in CANON_METHODS if kind.__name__ in RULES}
        own = {Function: partial(self._rewrite, self._function), Membership: self._membership, cp.perspective: perspective}
        for step in chain.reductions:
            if isinstance(step, Dcp2Cone):
                step.cone_canon_methods = {**CANON_METHODS, **rules, **own}
                step.quad_canon_methods = {kind: partial(quadratic, rule, rules.get(kind)) for kind, rule in step.quad_canon_methods.items() if kind is not cp.huber}
        return chain

    def _points_of(self, constraint: Any, rows: Any, problem: Any) -> list[Points]:
        """`rows` has those of the constraint's arguments, one after another and each by columns."""
        if constraint.id in self.placeholders:
            family, size, values, is_perspective = self.placeholders[constraint.id]
            columns = None if values is None else problem.var_id_to_col[values.id] + np.arange(values.size)
            return [Points(family.cone, rows.reshape(-1, size), columns, is_perspective)]
        count = constraint.num_cones()
        parts = np.split(rows, np.cumsum([each.size for each in constraint.args])[:-1])
        points = np.hstack([part.reshape(count, -1) for part in parts])
        if isinstance(constraint, kinds.PowConeND):
            alphas = constraint.alpha.value.reshape(-1, count).T
            return [Points(bundled("mean", alpha=alpha).cone, point[None]) for alpha, point in zip(alphas, points)]
        if isinstance(constraint, kinds.PowCone3D):
            return [Points(bundled("power", alpha=np.broadcast_to(constraint.alpha.value, count)).cone, points)]
        return [Points(bundled({kinds.SOC: "norm", kinds.ExpCone: "exp"}.get(type(constraint), "psd")).cone, points)]

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        *quadratic, q, offset, A, b = problem.apply_parameters(quad_obj=problem.P is not None)
        P = sp.csr_array(quadratic[0] if quadratic else (len(q), len(q)))
        linear: dict[type, list[Any]] = {kinds.Zero: [np.zeros(0, int)], kinds.NonNeg: [np.zeros(0, int)]}
        blocks: list[Points] = []
        places, end = {}, 0
        for constraint in problem.constraints:
            rows = np.arange(end, end := end + sum(each.size for each in constraint.args))
            if type(constraint) in linear and constraint.id not in self.placeholders:
                linear[type(constraint)].append(rows)
            else:
                found = self._points_of(constraint, rows, problem)
                blocks, rows = blocks + found, np.concatenate([each.rows.ravel() for each in found])
            places[constraint.id] = rows, 1 if type(constraint) is kinds.Zero else -1
        self.placeholders = {key: value for key, value in self.placeholders.items() if key in places}
        equalities, inequalities = (np.concatenate(each) for each in linear.values())
        if np.isnan(b).any() or not all(np.isfinite(each).all() for each in [P.data, q, A.data, *(b[block.rows] for block in blocks)]):
            raise NotFinite
        A = A if end else sp.csc_array((0, len(q)))
        assembly = assemble((P + P.T) / 2, q, float(offset), A, b[:end], equalities, inequalities, blocks)
        return {keys.PARAM_PROB: problem, "assembly": assembly}, {"x": problem.x, "assembly": assembly, "places": places, "rows": end}

    def solve_via_data(self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None) -> tuple[Result, float]:
        began, program, start = time.perf_counter(), data["assembly"].program, self.last if warm_start else None
        fits = start is not None and start.status in ("optimal", "user_limit") and (len(start.y), len(start.x)) == program.A.shape
        options = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        for name in options.keys() - {"eps", "max_iters", "time_limit"}:
            raise ValueError(f"{METHOD} has no setting {name}; it has eps, max_iters, time_limit, verbose and warm_start")
        with np.errstate(all="ignore"):
            self.last = iterate(program, Settings(verbose=verbose, **options), start if fits else None)
        return self.last, time.perf_counter() - began

    def invert(self, solution: tuple[Result, float], inverse_data: Any) -> Solution:
        (result, seconds), assembly = solution, inverse_data["assembly"]
        assert isinstance(assembly, Assembly)
        x, y = np.zeros(inverse_data["x"].size), np.zeros(inverse_data["rows"] + 1)
        x[assembly.columns], y[assembly.rows] = result.x, result.y
        duals = {key: sign * (y[rows] if len(rows) > 1 else y[rows[0]]) for key, (rows, sign) in inverse_data["places"].items()}
        stats = {keys.SOLVE_TIME: seconds, keys.NUM_ITERS: result.iterations}
        if result.status in keys.SOLUTION_PRESENT:
            return Solution(result.status, result.value, {inverse_data["x"].id: x}, duals, stats)
        return failure_solution(result.status, stats, duals if result.status == "infeasible" else {})


def _blame(problem: cp.Problem) -> str:
    """Where the data have a NaN; or else an infinity."""
    parts = {"the objective": problem.objective, **{f"constraint {at}": each for at, each in enumerate(problem.constraints)}}
    for is_bad in np.isnan, np.isinf:
        for name, part in parts.items():
            for leaf in part.constants() + part.parameters():
                values = np.atleast_1d(leaf.value.toarray() if sp.issparse(leaf.value) else leaf.value)
                for index in np.argwhere(is_bad(values))[:1]:
                    label = leaf.name() if isinstance(leaf, cp.Parameter) else "a constant"
                    return f"in {name}, {label} of the shape {leaf.shape} has {str(values[tuple(index)]).replace('nan', 'NaN')} at {index.tolist()}"
    return "the data overflow"


def solve(problem: cp.Problem, solver: None = None, **options: Any) -> Any:
    if solver is not None:
        raise ValueError(f'method="{METHOD}" is a solver itself; leave out solver={solver!r}')
    if problem.is_mixed_integer():
        raise cp.SolverError(f"{METHOD} solves continuous problems only; relax the integer variables, or use a solver such as HiGHS")
    ours = problem.__dict__.setdefault("_cone_gen_solver", Solver())
    problem._construct_chain = partial(ours.chain_for, problem)
    try:
        return problem._solve(solver=ours, **options)
    except NotFinite:
        raise ValueError(f"{METHOD} needs finite data, but {_blame(problem)}") from None
    finally:
        del problem._construct_chain
