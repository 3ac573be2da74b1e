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
from .scaling import T, Scaling
from .stopping import Errors, Judge

RELAXATION = T("ALPHA", 1.6)
MEMORY = int(T("MEM", 10))


@dataclass(frozen=True)
class Settings:
    eps: float = 1e-5
    max_iters: int = 100_000
    time_limit: float = np.inf
    verbose: bool = False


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
        self.restart(np.ones(size))

    def restart(self, weights: Doubles) -> None:
        self.weights, self.count, self.length = weights, -1, np.inf

    def next(self, point: Doubles, step: Doubles) -> Doubles:
        image, step = point + step, step * self.weights
        length = float(step @ step)
        if self.count > 0 and not length <= T("SAFE", 1) * self.length:
            self.count = -1
            return self.last_image
        self.count += 1
        used, slot = min(self.count, MEMORY), (self.count - 1) % MEMORY
        if used > 0:
            np.subtract(image, self.last_image, out=self.images[slot])
            np.subtract(step, self.last_step, out=self.steps[slot])
            self.gram[slot, :used] = self.gram[:used, slot] = self.steps[:used] @ self.steps[slot]
        self.last_image: Doubles = image
        self.last_step: Doubles = step
        self.length = length
        if used == 0:
            return image
        gram = self.gram[:used, :used]
        _, shares, failure = dposv(gram + (1e-10 * np.trace(gram) + T("REG", 1e-8) * length) * np.eye(used), self.steps[:used] @ step)
        return image if failure else image - shares @ self.images[:used]


def iterate(program: Program, settings: Settings, start: Optional[Result] = None) -> Result:
    began = time.perf_counter()
    (m, n), A, P = program.A.shape, program.A, program.P
    scaling, system, prox, anderson = Scaling(program), LinearSystem(program), Prox(program), Anderson(n + m)
    judge = Judge(program, scaling)
    x, z, y = np.zeros(n), np.zeros(m), np.zeros(m)
    if start:
        x, z, y, scaling.rho, scaling.level = start.x, start.z, start.y, start.rho, start.level
    last = x, z, y
    next_update, next_check, best = 0, 0, None

    def result(status: str, errors: Errors, duals: Doubles) -> Result:
        return Result(status, errors.value, errors.x, duals, count, z, scaling.rho, scaling.level)

    for count in range(settings.max_iters + 1):
        is_last = count == settings.max_iters or time.perf_counter() - began > settings.time_limit
        if count > 0 and count >= min(next_check, next_update) or is_last:
            next_check = count + 3 + count // 16
            errors = judge.errors(x, z, y, settings.eps)
            if settings.verbose:
                print(f"{count:9} {errors.primal:9.1e} {errors.dual:9.1e} {errors.gap:9.1e} {errors.value:15.8e} {time.perf_counter() - began:8.3f} {scaling.level:8.1e}", flush=True)
            if count > 0 and errors.worst <= settings.eps:
                return result("optimal", errors, y)
            if is_last:
                return result("user_limit", judge.errors(x, z, y, np.inf), y)
        if count >= next_update:
            if count > 20:
                certificate = judge.infeasibility(x, z, y - previous[2])
                if certificate is not None:
                    return result("infeasible", errors, certificate)
                if judge.has_ray(x, z, x - previous[0]):
                    plain = replace(program, P=0 * P, q=np.zeros(n), terms=[replace(terms, cost=0 * terms.cost) for terms in program.terms])
                    found = iterate(plain, replace(settings, time_limit=settings.time_limit - (time.perf_counter() - began)))
                    return replace(found, status={"optimal": "unbounded", "user_limit": "unbounded_inaccurate"}.get(found.status, found.status))
            if count > 0:
                scaling.update(z, y, z - last[1], y - last[2])
            next_update, last, rho = count + int(T("FIRST", 4) + count * T("GROW", 0.1)), (x, z, y), scaling.rho
            system.factorise(rho, scaling.sigma)
            anderson.restart(np.sqrt(np.concatenate([scaling.sigma, rho])))
            centre, image = x, A @ x + program.b
        previous = x, z, y
        primal = A @ centre + program.b - z
        x_step = system.solve(primal, P @ centre + program.q + program.transposed @ y)
        x, v_step = centre + x_step, A @ x_step + primal
        state = anderson.next(np.concatenate([centre, z + y / rho]), np.concatenate([x_step, RELAXATION * v_step]))
        centre = x = state[:n]
        z, y = prox(state[n:], rho)
    raise AssertionError("the last iteration returns")
