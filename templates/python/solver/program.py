"""The problem as the method sees it, and its prox.

    minimise  xᵀPx / 2 + qᵀx + offset + Σ cost_i f_i(z_i)   where  z = Ax + b,

subject to: the first rows of z are 0; each of the next is at least Σ weight_i f_i(z_i) over the terms that it owns, or 0
if it owns none; and the rest are the terms' arguments z_i, and points of sets.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from .._arrays import Doubles

#: A step this short makes a prox the projection onto the domain.
LEAST_STEP = 1e-30
MOST_TURNS = 60


@dataclass
class Block:
    """Rows that are points of one size, end to end. Those of a point share their penalty, unless f is a sum over them."""

    rows: slice
    size: int
    is_separable: bool = False

    def of(self, values: Doubles) -> Doubles:
        return values[self.rows].reshape(-1, self.size)


@dataclass
class Set:
    block: Block
    project: Callable[..., Doubles]


@dataclass
class Terms:
    """One function at several points. `owner` has the place of each one's inequality, where its weight is not 0."""

    block: Block
    prox: Callable[..., Doubles]
    value: Callable[[Doubles], Doubles]
    cost: Doubles
    weight: Doubles
    owner: Any

    def apply_prox(self, v: Doubles, rho: Doubles, factor: Doubles, z: Doubles) -> None:
        block = self.block
        steps = factor[:, None] / (block.of(rho) if block.is_separable else block.of(rho)[:, :1])
        z[block.rows] = self.prox(block.of(v), np.maximum(steps, LEAST_STEP)).ravel()


@dataclass
class Program:
    P: Any
    q: Doubles
    offset: float
    A: Any
    b: Doubles
    equalities: slice
    inequalities: slice
    terms: list[Terms]
    sets: list[Set]

    def __post_init__(self) -> None:
        self.transposed = self.A.T.tocsr()
        #: The terms that constraints hold, and those that only the objective does.
        self.owned = [terms for terms in self.terms if terms.weight.any()]
        self.free = [terms for terms in self.terms if not terms.weight.any()]
        self.inequality_count = self.inequalities.stop - self.inequalities.start
        self.owners = np.unique(np.concatenate([[], *(terms.owner[terms.weight > 0] for terms in self.owned)])).astype(int)

    def owned_sums(self, z: Doubles, size: Callable[[Doubles], Doubles] = np.positive) -> Doubles:
        """For each inequality, the sum of its terms."""
        sums = np.zeros(self.inequality_count)
        for terms in self.owned:
            values = np.where(terms.weight > 0, size(terms.value(terms.block.of(z))), 0)
            sums += np.bincount(terms.owner, terms.weight * values, self.inequality_count)
        return sums

    def cost_of(self, z: Doubles) -> float:
        """The terms of the objective. It is infinite or NaN if any term, of any cost, is outside its domain."""
        return sum(float(terms.cost @ terms.value(terms.block.of(z))) for terms in self.terms)


class Prox:
    """From v to z and y = rho (v - z), where y is a subgradient at z of the costs and constraints on z."""

    def __init__(self, program: Program, has_costs: bool = True) -> None:
        self.program, self.cost = program, float(has_costs)
        #: The multiplier of each inequality that owns terms, and how fast its violation falls as that grows.
        self.mu = np.zeros(len(program.owners))
        self.slope = np.zeros(len(program.owners))

    def __call__(self, v: Doubles, rho: Doubles) -> tuple[Doubles, Doubles]:
        program, z = self.program, np.empty(len(v))
        z[program.equalities] = 0
        np.maximum(v[program.inequalities], 0, out=z[program.inequalities])
        for each in program.sets:
            each.project(each.block.of(v), each.block.of(z))
        for terms in program.free:
            terms.apply_prox(v, rho, self.cost * terms.cost, z)
        rows = program.inequalities.start + program.owners
        if program.owned:
            z[rows] = self._find_multipliers(v, rho, rows, z)
        y = rho * (v - z)
        y[rows] = -self.mu
        return z, y

    def _find_multipliers(self, v: Doubles, rho: Doubles, rows: Any, z: Doubles) -> Doubles:
        """Solves Σ weight f(prox) = v + mu / rho for each row's mu >= 0, by the secant method within a bracket. It may
        stop early, since any mu gives a point and a normal there. Returns the rows' own entries of z."""
        program, mu, least_slope = self.program, self.mu, 1 / rho[rows]
        multipliers = np.zeros(program.inequality_count)
        low, high = np.full(len(mu), -1.0), np.full(len(mu), np.inf)
        last_mu, last_excess = mu, mu
        for turn in range(MOST_TURNS):
            multipliers[program.owners] = mu
            for terms in program.owned:
                terms.apply_prox(v, rho, self.cost * terms.cost + multipliers[terms.owner] * terms.weight, z)
            sums = program.owned_sums(z)[program.owners]
            excess = sums - v[rows] - mu * least_slope
            if turn == 0:
                size = np.abs(v[rows]) + mu * least_slope
                # An iteration needs only a share of what has changed since the last. A certificate needs all digits.
                tolerance = self.cost * 1e-4 * np.minimum(np.abs(excess), size) + 1e-14 * size
            else:
                secant = (last_excess - excess) / (mu - last_mu)
                self.slope = np.where(np.isfinite(secant), secant, self.slope)
            low, high = np.where(excess > 0, mu, low), np.where(excess > 0, high, mu)
            is_done = (np.abs(excess) <= tolerance) | (high == 0) | (high - low <= 1e-14 * mu)
            if is_done.all() or turn == MOST_TURNS - 1:
                break
            step = np.maximum(mu + excess / np.maximum(self.slope, least_slope), 0)
            is_trusted = (step > low) & (step < high) & (turn < 6 or turn % 2 == 0)
            middle = np.where(high < np.inf, np.sqrt(np.maximum(low, 1e-8 * high) * high), 16 * mu + rho[rows] * (1 + np.abs(v[rows])))
            last_mu, last_excess, mu = mu, excess, np.where(is_done, mu, np.where(is_trusted, step, middle))
        self.mu = mu
        entries: Doubles = np.where(mu > 0, sums, np.maximum(v[rows], sums))
        return entries
