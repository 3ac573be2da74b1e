"""`problem.solve(method="cone-gen")`: the checks before a solve, and of the user's own expressions after it."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Any, Iterator

import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom

from .atoms import dense
from .canonical import ACTIVE, METHOD
from .translation import NotFinite, Solver

#: A point that rounding leaves outside a domain is sought again so many times, each with a wider margin.
RETRIES = 3


def _blame(problem: cp.Problem) -> str:
    """Where the data have a NaN; or else an infinity."""
    parts = {"the objective": problem.objective}
    parts.update({f"constraint {at}": each for at, each in enumerate(problem.constraints)})
    for is_bad in np.isnan, np.isinf:
        for name, part in parts.items():
            for leaf in part.constants() + part.parameters():
                values = np.atleast_1d(dense(leaf.value))
                for index in np.argwhere(is_bad(values))[:1]:
                    label = leaf.name() if isinstance(leaf, cp.Parameter) else "a constant"
                    value = str(values[tuple(index)]).replace("nan", "NaN")
                    return f"in {name}, {label} of the shape {leaf.shape} has {value} at {index.tolist()}"
    return "the data overflow"


def _solve(problem: cp.Problem, options: dict[str, Any]) -> None:
    ours = vars(problem).setdefault("_cone_gen_solver", Solver())
    leaves = problem.variables() + problem.parameters() + problem.constants()
    ours.is_complex, ours.bisection = any(each.is_complex() for each in leaves), None
    if options.get("qcp") and not problem.is_dcp():
        ours = Solver()
        ours.bisection = {name: options.pop(name) for name in ["time_limit"] if name in options}
    if ours.cache.key is None:
        for leaf in leaves:
            # A deep copy has new ids but its original's linear operators, on which CVXPY's C++ aborts.
            vars(leaf).pop("_lazy_canonical_form", None)
    theirs, problem._cache = problem._cache, ours.cache
    problem._construct_chain = partial(ours.blocks.chain_for, problem)
    token = ACTIVE.set(ours.blocks)
    try:
        with np.errstate(all="ignore"):
            cp.Problem._solve(problem, solver=ours, **options)
    except NotFinite:
        raise ValueError(f"Problem data contains NaN or Inf: {_blame(problem)}") from None
    finally:
        ACTIVE.reset(token)
        problem._cache = theirs
        del problem._construct_chain


def _nested(expression: cp.Expression) -> Iterator[cp.Expression]:
    """The curved arguments of curved atoms, which may hide an infinity: 1 / (1 - inf) is finite."""
    if isinstance(expression, Atom):
        for each in (each for each in expression.args if not each.is_affine()):
            if not expression.is_atom_affine():
                yield each
            yield from _nested(each)


def _undefined(problem: cp.Problem) -> Iterator[cp.Expression]:
    """The parts of the objective and of the constraints that have no finite value at the solution."""
    if problem.value is not None and not np.isfinite(problem.value):
        yield problem.objective.expr
    sides = [side for each in problem.constraints for side in each.args if not side.is_affine()]
    for side in sides + [part for each in [problem.objective.expr, *sides] for part in _nested(each)]:
        values = dense(side.value)
        if np.any(np.isnan(values) | (values == (np.inf if side.is_convex() else -np.inf))):
            yield side


def _varies(expression: cp.Expression) -> Any:
    """Which entries may depend on a variable. No point could meet a margin on the others."""
    if not expression.is_affine():
        return True
    random = np.random.default_rng(0)
    elsewhere = {id(each): cp.Constant(random.normal(size=each.shape)) for each in expression.variables()}
    return dense(expression.tree_copy(elsewhere).value) != dense(expression.value)


def _inside(limit: cp.Constraint, share: float) -> cp.Constraint:
    """A constraint of a domain, with a margin beyond what the solution misses it by."""
    if isinstance(limit, cp.constraints.PSD):
        values = np.linalg.eigvalsh(dense(limit.expr.value + limit.expr.value.T) / 2)
        return limit.expr >> (2 * max(-values[0], 0) + share * np.abs(values).max()) * np.eye(len(values))
    if not isinstance(limit, cp.constraints.Inequality):
        return limit
    values = dense(limit.expr.value)
    size = max(np.abs(each.value).max(initial=0) for each in limit.variables()) or 1
    is_close = np.isfinite(values) & (values > -share * size) & _varies(limit.expr)
    return limit.expr <= -np.where(is_close, 2 * np.maximum(values, 0) + share * size, 0)


def _mend(problem: cp.Problem, options: dict[str, Any]) -> None:
    """An atom that went through CVXPY's cones is met only to a tolerance, which may be just outside its domain."""
    solution, margins = problem.solution, []
    for turn in range(RETRIES + 1):
        undefined = list(_undefined(problem))
        if not undefined:
            return
        if turn == RETRIES:
            break
        limits = [limit for each in undefined for limit in each.domain if limit.variables()]
        margins += [_inside(limit, 1e-12 * 100**turn) for limit in limits]
        narrower = cp.Problem(problem.objective, problem.constraints + [each for each in margins if each.is_dcp()])
        for each in problem.variables():
            # Some of CVXPY's reductions would start from the value, and fail.
            each.save_value(None)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _solve(narrower, options)
        if narrower.status != cp.OPTIMAL:
            break
        problem.unpack(narrower.solution)
    solution.status = cp.OPTIMAL_INACCURATE
    problem.unpack(solution)
    warnings.warn("The solution lies just outside the domain of an atom, which has no value there.", stacklevel=4)


def solve(problem: cp.Problem, solver: None = None, **options: Any) -> Any:
    if solver is not None:
        raise ValueError(f'method="{METHOD}" is a solver itself; leave out solver={solver!r}')
    if problem.is_mixed_integer():
        raise cp.SolverError(
            f"{METHOD} solves continuous problems only; relax the integer variables, or use a solver such as HiGHS"
        )
    _solve(problem, dict(options))
    if problem.status == cp.OPTIMAL and problem.is_dcp():
        with np.errstate(all="ignore"):
            _mend(problem, options)
    return problem.value
