"""The data are never scaled. Each row has a penalty rho of its own instead, and each column a small weight sigma."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays import Doubles
from .program import Program

#: How far a penalty may move in one update, and how far it may be from the level of the whole problem.
LONGEST_MOVE, WIDEST_RANGE = 10, 1e6
#: An equality's first penalty and a column's weight, beside the level.
EQUALITY, SIGMA = 1e3, 1e-8


def _groups_of(program: Program) -> Any:
    """For each row, the first of the rows that must have its penalty."""
    groups = np.arange(len(program.b))
    for block in [each.block for each in program.terms] + [each.block for each in program.sets]:
        if not block.is_separable:
            groups[block.rows] = np.repeat(groups[block.rows][:: block.size], block.size)
    return groups


def _inverse(values: Doubles) -> Doubles:
    return 1 / np.where(values > 0, values, 1)


def _geometric_scaling(A: Any) -> Doubles:
    """The squared factors of the columns with which those of the rows bring the logarithms of A's entries nearest to 0.
    That finds the units in which a user wrote the problem, which norms alone do not."""
    pattern, logarithms = A.copy(), A.copy()
    pattern.data[:], logarithms.data[:] = 1, np.log(np.abs(A.data))
    transposed = pattern.T
    row_sums, column_sums = logarithms.sum(axis=1), logarithms.sum(axis=0)
    row_shares, column_shares = _inverse(pattern.sum(axis=1)), _inverse(pattern.sum(axis=0))
    rows = np.zeros(A.shape[0])
    for _ in range(6):
        columns = -(column_sums + transposed @ rows) * column_shares
        rows = -(row_sums + pattern @ columns) * row_shares
    factors: Doubles = np.exp(2 * np.clip(columns, -50, 50))
    return factors


def typical(values: Doubles) -> float:
    """The size of the larger entries, which a few vast ones do not change. 0 if all are."""
    sizes = np.abs(values[values != 0])
    return float(np.partition(sizes, 3 * (len(sizes) - 1) // 4)[3 * (len(sizes) - 1) // 4]) if len(sizes) else 0.0


class Scaling:
    def __init__(self, program: Program) -> None:
        self.program, self.groups = program, _groups_of(program)
        self.is_shared = bool((self.groups != np.arange(len(self.groups))).any())
        squares, members = program.A.power(2), self.totals(np.ones(len(program.b)))
        columns = _geometric_scaling(program.A)
        # Sinkhorn's iteration on the squares of A then gives its rows, and its columns, equal norms.
        for _ in range(2):
            rows = _inverse(self.totals(squares @ columns) / members)
            sums = squares.T @ rows
            columns = _inverse(sums / (np.mean(sums * columns) or 1))
        #: The squares of the factors that would equilibrate A.
        self.rows, self.columns = rows, columns
        slopes = np.zeros(len(program.b))
        for terms in program.terms:
            slopes[terms.block.rows] = np.repeat(terms.cost, terms.block.size)
        #: In those units, the sizes of x and of the objective's gradient that the data suggest.
        self.primal_size = typical(program.b * np.sqrt(rows)) or typical(np.sqrt(rows))
        curvature = program.P.diagonal() * columns * self.primal_size
        self.dual_size = typical(np.sqrt((program.q**2 + squares.T @ slopes**2) * columns) + curvature) or 1.0
        #: The ratio of the size of y to that of z, in the same units.
        self.level = self.dual_size / (self.primal_size or 1) / (np.mean(sums * columns) or 1)
        self.rho = self.level * rows
        self.rho[program.equalities] *= EQUALITY

    @property
    def sigma(self) -> Doubles:
        return SIGMA * self.level / self.columns

    def totals(self, values: Doubles) -> Doubles:
        """For each row, the sum over its group."""
        return np.bincount(self.groups, values, len(values))[self.groups] if self.is_shared else values

    def update(self, z: Doubles, y: Doubles, z_move: Doubles, y_move: Doubles, count: int) -> None:
        """Moves each penalty towards the secant |Δy| / |Δz|. That is the curvature where f is smooth, and with it a step
        is nearly Newton's. It is infinite for an active constraint, and 0 for an inactive one."""
        primal, dual = np.sqrt(np.sum(np.minimum(z * z * self.rows, (1e3 * self.primal_size) ** 2))), np.sqrt(np.sum(y * y / self.rows))
        if primal > 0 and dual > 0:
            self.level *= float(np.clip(dual / primal / self.level, 1 / LONGEST_MOVE, LONGEST_MOVE))
        noise = 1e-13 * (np.abs(z) * self.rho + np.abs(y)) + 1e-150
        ratio = np.sqrt(self.totals(y_move**2 + noise**2) / self.totals((self.rho * z_move) ** 2 + noise**2))
        self.rho = self.rho * np.clip(ratio, 1 / LONGEST_MOVE, LONGEST_MOVE)
        # Early on, which inequalities are active is a guess, and a wrong one costs as much as its penalty is extreme.
        widths = np.full(len(z), WIDEST_RANGE)
        widths[self.program.inequalities] = min(100 * (1 + count / 60) ** 2, WIDEST_RANGE)
        self.rho = np.clip(self.rho, self.level * self.rows / widths, self.level * self.rows * widths)
