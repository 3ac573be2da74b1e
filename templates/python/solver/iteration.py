"""Douglas-Rachford splitting, with penalties that follow the curvature and with Anderson's acceleration."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import Optional

import numpy as np
from scipy.linalg.lapack import dposv

from .._arrays import Doubles
from .linear import LinearSystem
from .program import Program, Prox
from .scaling import Scaling
from .stopping import Errors, Judge

RELAXATION, MEMORY = 1.6, 10


@dataclass(frozen=True)
class Settings:
    eps: float = 1e-5
    max_iters: int = 100_000
    time_limit: float = np.inf
    verbose: bool = False

    def __post_init__(self) -> None:
        for name in "eps", "max_iters", "time_limit":
            if not getattr(self, name) > 0:
                raise ValueError(f"{name} is {getattr(self, name)}; it must be above 0")


@dataclass
class Result:
    """For an infeasible problem, y is its certificate."""

    status: str
    value: float
    x: Doubles
    y: Doubles
    iterations: int
    #: What a later solve can start from, with x and y.
    z: Doubles
    rho: Doubles
    level: float


class Anderson:
    """Extrapolates from the last steps of a fixed-point iteration, and takes that back if the next step is longer."""

    def __init__(self, size: int) -> None:
        self.images, self.steps = np.empty((MEMORY, size)), np.empty((MEMORY, size))
        self.gram = np.empty((MEMORY, MEMORY))
        self.last_image = self.last_step = np.zeros(size)
        self.restart(np.ones(size))

    def restart(self, weights: Doubles) -> None:
        self.weights, self.count, self.length = weights, -1, np.inf

    def retreat(self) -> Doubles:
        """The plain step that the last extrapolation replaced."""
        self.count = -1
        return self.last_image

    def next(self, point: Doubles, step: Doubles) -> Doubles:
        image, step = point + step, step * self.weights
        length = float(step @ step)
        if self.count > 0 and not length <= self.length:
            return self.retreat()
        self.count += 1
        used, slot = min(self.count, MEMORY), (self.count - 1) % MEMORY
        if used > 0:
            np.subtract(image, self.last_image, out=self.images[slot])
            np.subtract(step, self.last_step, out=self.steps[slot])
            self.gram[slot, :used] = self.gram[:used, slot] = self.steps[:used] @ self.steps[slot]
        self.last_image, self.last_step, self.length = image, step, length
        if used == 0:
            return image
        gram = self.gram[:used, :used]
        _, shares, failure = dposv(gram + (1e-10 * np.trace(gram) + 1e-8 * length) * np.eye(used), self.steps[:used] @ step)
        extrapolated: Doubles = image - shares @ self.images[:used]
        return image if failure else extrapolated


class Splitting:
    """The iterates: x; z, which Ax + b must become; and a subgradient y at z, which Aᵀ must take to -Px - q."""

    def __init__(self, program: Program, start: Optional[Result]) -> None:
        m, n = program.A.shape
        self.program, self.scaling, self.system = program, Scaling(program), LinearSystem(program)
        self.prox, self.anderson = Prox(program), Anderson(n + m)
        self.x, self.z, self.y = np.zeros(n), np.zeros(m), np.zeros(m)
        if start:
            self.x, self.z, self.y, self.scaling.rho, self.scaling.level = start.x, start.z, start.y, start.rho, start.level
        #: b, moved so that Ax + b lands inside the terms' domains and not just outside.
        self.b = program.b
        self.at_update = self.previous = self.x, self.z, self.y

    def update_penalties(self, count: int) -> None:
        _, z, y = self.at_update
        if count > 0:
            self.scaling.update(self.z, self.y, self.z - z, self.y - y, count)
        self.at_update = self.x, self.z, self.y
        self.system.factorise(self.scaling.rho, self.scaling.sigma)
        self.anderson.restart(np.sqrt(np.concatenate([self.scaling.sigma, self.scaling.rho])))

    def step(self) -> None:
        program, rho = self.program, self.scaling.rho
        x, z, y = self.previous = self.x, self.z, self.y
        primal = program.A @ x + self.b - z
        x_step = self.system.solve(primal, program.P @ x + program.q + program.transposed @ y)
        state = self.anderson.next(np.concatenate([x, z + y / rho]), np.concatenate([x_step, RELAXATION * (program.A @ x_step + primal)]))
        try:
            self.z, self.y = self.prox(state[len(x) :], rho)
        except (ValueError, ArithmeticError):
            # An extrapolation may go where f overflows.
            state = self.anderson.retreat()
            self.z, self.y = self.prox(state[len(x) :], rho)
        self.x = state[: len(x)]

    def result(self, status: str, errors: Errors, count: int) -> Result:
        return Result(status, errors.value, errors.x, self.y, count, self.z, self.scaling.rho, self.scaling.level)


def _without_objective(program: Program) -> Program:
    return replace(program, P=0 * program.P, q=0 * program.q, terms=[replace(terms, cost=0 * terms.cost) for terms in program.terms])


def iterate(program: Program, settings: Settings, start: Optional[Result] = None) -> Result:
    began, method = time.perf_counter(), Splitting(program, start)
    judge = Judge(program, method.scaling)
    errors = earlier = Errors(method.x, np.nan, np.inf, np.inf, np.nan)
    count = next_check = next_update = 0
    if settings.verbose:
        print(f"cone-gen: {len(program.q)} variables, {len(program.b)} rows, {program.A.nnz} entries")
        print(f"{'iteration':>9} {'primal':>9} {'dual':>9} {'gap':>9} {'objective':>15} {'seconds':>8}")
    while True:
        if count == next_update:
            method.update_penalties(count)
            next_update = count + 4 + count // 10
        try:
            method.step()
            has_failed = not np.isfinite(method.x).all()
        except (ValueError, ArithmeticError):
            has_failed = True
        if has_failed:
            # The iterates have left the range of doubles, as they do where the objective has no least value and no ray.
            method.x, method.z, method.y = method.previous
        count, seconds = count + 1, time.perf_counter() - began
        is_last = has_failed or count >= settings.max_iters or seconds > settings.time_limit
        if count < min(next_check, next_update) and not is_last:
            continue
        x, z, y = method.x, method.z, method.y
        next_check = count + 3 + count // 16
        errors = judge.errors(x, z, y, np.inf if is_last or settings.verbose else settings.eps)
        is_solved = errors.worst <= settings.eps
        if settings.verbose and (count == next_update or is_solved or is_last):
            print(f"{count:9} {errors.primal:9.1e} {errors.dual:9.1e} {errors.gap:9.1e} {errors.value:15.8e} {seconds:8.3f}", flush=True)
        if is_solved or is_last:
            return method.result("optimal" if is_solved else "user_limit", errors, count)
        if count < next_update:
            continue
        if max(errors.primal, errors.dual) <= settings.eps and not np.isfinite(errors.value):
            method.b = method.b + 2 * judge.beyond_domains(x, z)
        # A residual that has stopped falling may have a certificate.
        if count > 20 and not errors.primal < earlier.primal / 2:
            certificate = judge.infeasibility(x, z, y, y - method.previous[2])
            if certificate is not None:
                return replace(method.result("infeasible", errors, count), y=certificate)
        if count > 20 and errors.dual > earlier.dual / 2 and judge.has_ray(x, z, y, x - method.previous[0]):
            found = iterate(_without_objective(program), replace(settings, time_limit=max(settings.time_limit - seconds, 1e-9)))
            status = {"optimal": "unbounded", "user_limit": "unbounded_inaccurate"}.get(found.status, found.status)
            return replace(found, status=status, iterations=count + found.iterations)
        earlier = errors
