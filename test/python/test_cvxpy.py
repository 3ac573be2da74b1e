"""The method "cone-gen", held to other solvers, to known answers, and to what its statuses promise."""

import copy
import pickle
import signal

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import log_ndtr

from cones import huber, hyperbolic, log_det, p_ball, power, probit, simplex, solver

RANDOM = np.random.default_rng(0)
A, B, S = RANDOM.normal(size=(12, 4)), RANDOM.normal(size=12), np.cov(RANDOM.normal(size=(3, 9)))


def solved(objective, constraints=(), **settings):
    problem = cp.Problem(cp.Minimize(objective), constraints)
    problem.solve(method=solver.METHOD, **{"eps": 1e-8, "max_iters": 5000, **settings})
    return problem


def same(got, want, tolerance=1e-6):
    np.testing.assert_allclose(got, want, rtol=tolerance, atol=tolerance)


def matrix(r):
    return cp.reshape(r, (4, 3), order="F")


def definite(r):
    return 4 * np.eye(3) + (matrix(r)[:3] + matrix(r)[:3].T) / 2


def perspective(r):
    y, s = cp.Variable(), cp.Variable(nonneg=True)
    return cp.perspective(cp.exp(y), s) + cp.square(y - r[0]) + cp.square(s - 1)


ATOMS = {
    "abs": lambda r: cp.sum(cp.abs(r)),
    "norm1 by columns": lambda r: cp.max(cp.norm1(matrix(r), axis=0)),
    "maximum": lambda r: cp.sum(cp.maximum(r, -2 * r + 1)),
    "minimum": lambda r: -cp.sum(cp.minimum(r, 0.3)),
    "exp": lambda r: cp.sum(cp.exp(r)),
    "log": lambda r: -cp.sum(cp.log(r + 3) + cp.log1p(4 - r)),
    "entr": lambda r: -cp.sum(cp.entr(r + 2)),
    "logistic": lambda r: cp.sum(cp.logistic(r)),
    "huber": lambda r: cp.sum(cp.huber(r, 0.4)),
    "kl_div": lambda r: cp.sum(cp.kl_div(r + 3, 2) + cp.kl_div(1, r + 3) + cp.rel_entr(r + 3, 4 - r)),
    "powers": lambda r: cp.sum(cp.power(r, 4) + cp.power(r + 3, 1.5) - cp.sqrt(r + 3) + cp.inv_pos(r + 3)),
    "p-norms": lambda r: cp.pnorm(r, 3) + cp.norm(r, "inf") - cp.pnorm(r + 3, 0.5) / 50,
    "norms by rows": lambda r: cp.sum(cp.norm(matrix(r), 2, axis=1)),
    "geo_mean": lambda r: -cp.geo_mean(r[:3] + 3, [1, 2, 3]),
    "log_sum_exp": lambda r: cp.log_sum_exp(r) + cp.sum(cp.log_sum_exp(matrix(r), axis=0)),
    "quad_over_lin": lambda r: cp.quad_over_lin(r, r[0] + 3) + cp.sum_squares(r),
    "log_det": lambda r: -cp.log_det(definite(r)),
    "normNuc": lambda r: cp.normNuc(matrix(r)),
    "lambda_max": lambda r: cp.lambda_max(definite(r)) + cp.sum_largest(r, 3),
    "complex": lambda r: cp.norm1(r[:6] + 1j * r[6:]),
    "nested": lambda r: cp.sum(cp.exp(cp.abs(r) / 3)),
    "perspective": perspective,
}


@pytest.mark.parametrize("name", ATOMS)
def test_agrees_with_clarabel_in_the_objective_and_in_a_constraint(name):
    x = cp.Variable(4)
    # Clarabel itself is off by 3e-6 where it splits a p-norm.
    atom = ATOMS[name](A @ x - B)
    first = solved(atom + cp.sum_squares(x))
    same(first.value, cp.Problem(first.objective).solve(solver="CLARABEL"), 1e-5)
    bound = atom <= atom.value + 0.2
    second = solved(cp.sum(x), [bound, cp.abs(x) <= 5])
    value, dual = second.value, bound.dual_value
    same(value, cp.Problem(second.objective, second.constraints).solve(solver="CLARABEL"), 1e-5)
    same(dual, bound.dual_value, 1e-3)
    assert (first.status, second.status) == ("optimal", "optimal")


def test_a_formula_that_no_cone_of_cvxpy_holds():
    x = cp.Variable(4)
    want = minimize(lambda x: x @ x - log_ndtr(A @ x - B).sum(), np.zeros(4), tol=1e-12)
    same(solved(cp.sum(probit.atom(A @ x - B)) + cp.sum_squares(x)).value, want.fun)
    same(x.value, want.x, 1e-5)


def test_array_parameters_perspectives_and_matrices():
    x, X, k = cp.Variable(4), cp.Variable((3, 3), symmetric=True), np.linspace(0.1, 1, 12)
    want = cp.Problem(cp.Minimize(sum(cp.huber(each, bend) for each, bend in zip(A @ x - B, k)))).solve(
        solver="CLARABEL"
    )
    same(solved(cp.sum(huber.atom(A @ x - B, k=k))).value, want / 2)
    same(solved(cp.sum(huber.perspective(A @ x - B, 2, k=k / 2))).value, want / 4)
    solved(log_det.atom(X) + cp.trace(S @ X))
    same(X.value, np.linalg.inv(S), 1e-5)


def test_a_constraint_has_its_violation_and_its_dual():
    x = cp.Variable(12)
    ball = p_ball.constraint(x, p=3, radius=0.5)
    solved(cp.sum_squares(x - B) / 2, [ball])
    same(x.value, p_ball.create(p=3, radius=0.5).project(B))
    same(ball.dual_value, x.value - B)
    assert ball.violation() < 1e-7
    points = cp.Variable((4, 3))
    solved(cp.sum_squares(points - A[:4, :3]), [power.constraint(points, alpha=[0.2, 0.4, 0.6, 0.8])])
    same(points.value, power.create(alpha=[0.2, 0.4, 0.6, 0.8]).project(A[:4, :3]))


def test_the_rules_of_composition():
    x = cp.Variable()
    assert probit.atom(cp.sqrt(x)).is_convex() and not probit.atom(cp.square(x)).is_dcp()
    assert huber.atom(cp.abs(x)).is_convex() and not huber.atom(cp.abs(x) - 1).is_dcp()
    assert cp.square(probit.atom(x)).is_convex()


def test_an_argument_that_ends_on_its_domain_has_a_finite_value():
    x, weights = cp.Variable(4, nonneg=True), np.abs(A) * (A > 0.5)
    problem = solved(
        np.arange(4) @ x + cp.sum(cp.power(weights @ x, 3)) / 100, [cp.sum(x) == 1], eps=1e-5, max_iters=200
    )
    assert problem.status == "optimal"
    same(x.value, [1, 0, 0, 0], 1e-4)


@pytest.mark.parametrize(
    "on_its_edge",
    [
        lambda x: cp.Parameter(nonneg=True, value=0) * cp.norm(x),
        lambda x: cp.sum(cp.Parameter((4, 4), PSD=True, value=np.diag([1e-3, 0, 0, 0])) @ x),
        lambda x: cp.sum(cp.power(np.diag([1.0, 0, 0, 0]) @ x, 1.5)) / 1000,
    ],
)
def test_constants_on_the_edge_of_a_domain_do_not_keep_the_solution_outside_another(on_its_edge):
    for seed in range(15):
        x = cp.Variable(4)
        y = np.random.default_rng(seed).normal(size=(4, 4)) @ (x - 3)
        problem = solved(5 * cp.sum(y) - cp.harmonic_mean(y) + cp.sum_squares(x - 3) + on_its_edge(x))
        assert problem.status == "optimal"
        same(problem.value, problem.solution.opt_val)


def test_an_outer_atom_does_not_hide_that_an_inner_one_is_outside_its_domain():
    for seed in range(15):
        x = cp.Variable(4)
        y = np.random.default_rng(seed).normal(size=(4, 4)) @ (x - 3)
        problem = solved(5 * cp.sum(y) + cp.inv_pos(1 + cp.harmonic_mean(y)) + cp.sum_squares(x - 3))
        assert problem.status == "optimal"
        same(problem.value, 1)


@pytest.mark.parametrize(
    "status, objective, constraints",
    [
        ("infeasible", lambda x: 0, lambda x: [simplex.constraint(x), x >= 0.6]),
        ("infeasible", lambda x: -x[0], lambda x: [cp.exp(x[1]) <= 1, x[1] >= 1]),
        ("unbounded", lambda x: cp.logistic(x[0]) - 2 * x[0], lambda x: []),
        ("optimal", lambda x: -x[0], lambda x: [1e-9 * x <= 1]),
        ("optimal", lambda x: x[0], lambda x: [x >= 1e9]),
    ],
)
def test_statuses(status, objective, constraints):
    x = cp.Variable(2)
    assert solved(objective(x), constraints(x), eps=1e-5).status == status


def test_a_geometric_program():
    x = cp.Variable(2, pos=True)
    same(solved(x[0] + 4 * x[1], [x[0] * x[1] >= 1], gp=True).value, 4)


def test_parameters_and_warm_starts():
    x, k, target = cp.Variable(4), cp.Parameter(pos=True, value=0.5), cp.Parameter(12, value=B)
    problem = solved(cp.sum(huber.atom(A @ x - target, k=k)))
    cold = problem.solver_stats.num_iters
    problem.solve(method=solver.METHOD, eps=1e-8, warm_start=True)
    assert problem.solver_stats.num_iters < cold / 3
    k.value, target.value = 0.2, -2 * B
    same(problem.solve(method=solver.METHOD, eps=1e-8), solved(cp.sum(cp.huber(A @ x + 2 * B, 0.2)) / 2).value)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_limits_progress_and_interrupts(capsys):
    x = cp.Variable(4)
    objective = cp.norm1(A @ x - B)
    assert solved(objective, max_iters=2, verbose=True).status == "user_limit"
    assert "interior point" in capsys.readouterr().out
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(KeyboardInterrupt):
        while True:
            solved(objective, eps=1e-300, max_iters=10**9)


def test_errors_name_their_cause():
    x = cp.Variable(2)
    with pytest.raises(ValueError, match=r"constraint 0.*NaN at \[1\]"):
        solved(0, [x >= [0, np.nan]])
    with pytest.raises(cp.SolverError, match="continuous problems only"):
        solved(cp.Variable(integer=True))
    with pytest.raises(ValueError, match="has no setting tol"):
        solved(cp.norm(x), tol=1)
    for problem in (
        cp.Problem(cp.Minimize(cp.sum(probit.atom(x)))),
        cp.Problem(cp.Minimize(x[0]), [simplex.constraint(x)]),
    ):
        with pytest.raises(cp.SolverError, match='method="cone-gen"'):
            problem.solve(solver="SCS")


EXPONENTS = [-2, -0.7, 0.3, 1, 1.5, 2, 3, 4, 4.0, 6, 6.0]
BOX = RANDOM.uniform(0.2, 2, size=(2, 3, 2))
AXES = [{"axis": axis, "keepdims": keepdims} for axis in (None, 0, 1) for keepdims in (False, True)]
AT_POINTS = {
    **{f"power {p!r} {a}": (lambda x, p=p, a=a: cp.power(x, p, approx=a)) for p in EXPONENTS for a in (True, False)},
    **{each.__name__: each for each in (cp.abs, cp.exp, cp.log, cp.log1p, cp.entr, cp.logistic, cp.huber)},
    **{f"{f.__name__} {o}": (lambda x, f=f, o=o: f(x, **o)) for f in (cp.norm1, cp.log_sum_exp) for o in AXES},
    **{f"2-norm {o}": (lambda x, o=o: cp.pnorm(x, 2, **o)) for o in AXES},
    "3.5-norm": lambda x: cp.pnorm(x, 3.5),
    "sum_squares": cp.sum_squares,
    "geo_mean": lambda x: cp.geo_mean(cp.vec(x, order="F")),
    "rel_entr": lambda x: cp.rel_entr(x, 0.7) + cp.rel_entr(0.4, x),
    "kl_div": lambda x: cp.kl_div(x, cp.sum(x)),
    "minimum": lambda x: cp.minimum(x, 1e20),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", AT_POINTS)
def test_a_rule_keeps_the_value_and_the_domain_of_its_atom(name):
    compared = 0
    for point in BOX, BOX[0], BOX[:1, :1, 0], -BOX[0] - 1:
        x = cp.Variable(point.shape)
        atom = AT_POINTS[name](x)
        cost = cp.sum(atom) if atom.is_convex() else -cp.sum(atom)
        theirs = cp.Problem(cp.Minimize(cost), [x == point])
        is_inside = point.min() > 0 or not atom.domain or theirs.solve(solver="CLARABEL") != np.inf
        ours = solved(cost, [x == point])
        assert ours.status == ("optimal" if is_inside else "infeasible")
        if is_inside:
            x.value = point
            same(ours.solution.opt_val, cost.value)
            compared += 1
    assert compared >= 3


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "shape, attributes",
    [
        *[((3, 3), {name: True}) for name in ["symmetric", "PSD", "NSD", "diag", "hermitian", "nonneg"]],
        ((3, 3), {"sparsity": ([0, 1, 2], [1, 1, 0])}),
        ((3,), {"sparsity": ([0, 2],)}),
    ],
)
def test_a_quadratic_objective_counts_for_a_variable_of_any_structure(shape, attributes):
    squares = [cp.sum_squares, lambda x: cp.quad_over_lin(x, 1.7)]
    if "hermitian" not in attributes:
        squares.append(lambda x: cp.sum(cp.square(x)))
        is_vector = len(shape) == 1
        squares.append(lambda x: cp.quad_form(x, S) if is_vector else np.arange(1, 4) @ cp.sum_squares(x, axis=0))
    for square in squares:
        x = cp.Variable(shape, **attributes)
        entries = cp.real(x) if x.is_complex() else x
        linear = cp.sum(cp.multiply(B[: x.size].reshape(shape), entries))
        ours = solved(square(x) + linear, [entries <= 5, entries >= -5])
        assert ours.status == "optimal"
        same(ours.value, cp.Problem(ours.objective, ours.constraints).solve(solver="CLARABEL", use_quad_obj=False))


@pytest.mark.parametrize("order", [3, 13])
def test_small_and_large_functions_of_a_spectrum(order):
    M, X = RANDOM.normal(size=(order, order + 1)), cp.Variable((order, order + 1))
    same(solved(cp.normNuc(X), [X == M]).solution.opt_val, np.linalg.norm(M, "nuc"))
    Y, definite = cp.Variable((order, order), symmetric=True), M @ M.T + np.eye(order)
    same(solved(cp.trace(definite @ Y) - cp.log_det(Y)).value, order + np.linalg.slogdet(definite)[1])


def test_a_threshold_that_changes_gives_the_same_optimum_warm():
    x, first, second = cp.Variable(4), cp.Parameter(pos=True, value=1), cp.Parameter(pos=True, value=1)
    objective = cp.sum(cp.huber(A[:6] @ x - B[:6], first)) + 9 * cp.sum(cp.huber(A[6:] @ x - 5 * B[6:], second))
    problem = solved(objective)
    for first.value, second.value in (0.1, 3), (2, 2), (3, 0.1):
        same(problem.solve(method=solver.METHOD), solved(objective).value)


def test_an_atom_of_constant_data_is_not_relaxed():
    x, k = cp.Variable(), cp.Parameter(pos=True, value=1)
    same(solved(-x, [x <= huber.atom(3.0, k=k)]).value, -2.5)


def test_atoms_state_their_signs_and_gradients():
    x = cp.Variable(2, value=[0.5, -1])
    assert not hyperbolic.atom(x).is_nonpos() and not cp.square(-hyperbolic.atom(x)).is_dcp()
    same(cp.sum(hyperbolic.atom(x)).grad[x].toarray().ravel(), [4, 0.25])


def test_a_solved_problem_can_be_copied_and_pickled():
    x = cp.Variable(4)
    problem = solved(cp.sum(cp.logistic(x)) + cp.sum(probit.atom(A @ x - B)), time_limit=None)
    for twin in copy.deepcopy(problem), pickle.loads(pickle.dumps(problem)):
        same(twin.solve(method=solver.METHOD), problem.value)


def test_empty_selections_perspectives_and_bisection():
    x, y, s = cp.Variable(3), cp.Variable(), cp.Variable(nonneg=True)
    same(solved(cp.sum_squares(x - 2), [cp.abs(x)[np.zeros(3, bool)] <= 1]).value, 0)
    same(solved(cp.perspective(y + 1, s), [y >= 1, s >= 1]).value, 2)
    same(solved(cp.perspective(huber.atom(y), s), [y >= 3, s <= 2]).value, 2)
    problem = cp.Problem(cp.Minimize(cp.ceil(y)), [y >= 1.5, huber.atom(y) <= 5])
    same(problem.solve(method=solver.METHOD, qcp=True), 2)


def test_the_problem_that_typescript_and_c_solve_too():
    loads = cp.Variable(3, nonneg=True)
    demand = np.array([1, 2, 4]) @ loads == 5
    problem = solved(cp.sum(hyperbolic.atom(loads)), [demand])
    # The delays are 1 / (1 - load) - 1, and their slopes are a multiple of the rates.
    roots = np.sqrt([1, 2, 4]).sum()
    same([problem.value, -demand.dual_value], [roots**2 / 2 - 3, roots**2 / 4], 1e-5)
