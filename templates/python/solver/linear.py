"""Solves (P + sigma + Aᵀ rho A) dx = -(dual + Aᵀ rho primal), with one factorisation for each choice of rho."""

from __future__ import annotations

from typing import Any

import numpy as np
import qdldl
import scipy.linalg as la
import scipy.sparse as sp

from .._arrays import Doubles
from .program import Program

#: A matrix of this order is factorised as a dense one, whatever its entries. So is one with this share of entries.
SMALL, DENSE = 400, 0.08


class LinearSystem:
    def __init__(self, program: Program) -> None:
        A, self.n = program.A, len(program.q)
        # A row with one entry, such as a bound, only adds to the diagonal.
        is_short = np.diff(A.indptr) <= 1
        self.short, self.long = np.flatnonzero(is_short), np.flatnonzero(~is_short)
        self.bounds, self.rows = A[self.short].T, A[self.long] if is_short.any() else A
        self.curvature, self.coupling = program.P.diagonal(), sp.triu(program.P, 1)
        m, n = self.rows.shape
        #: With fewer rows than columns, it is the rows' multipliers that are solved for.
        self.is_wide = 0 < m < n and self.coupling.nnz == 0
        is_full = self.rows.nnz >= DENSE * m * n and (self.is_wide or self.rows.nnz + self.coupling.nnz >= DENSE * n * n / 2)
        self.is_dense = is_full or (m if self.is_wide else n) <= SMALL
        self.full = self.rows.toarray() if is_full else None
        self.columns = self.rows.T.tocsr()
        self.factors: Any = None
        if not self.is_dense:
            self.upper = sp.block_array([[self.coupling + sp.eye_array(n), self.columns], [None, sp.eye_array(m)]], format="csc")
            self.upper.sort_indices()

    def _gram(self, weights: Doubles) -> Doubles:
        if self.full is not None:
            scaled = (self.full if self.is_wide else self.full.T) * np.sqrt(weights)
            gram: Doubles = scaled @ scaled.T
        else:
            left, right = (self.rows, self.columns) if self.is_wide else (self.columns, self.rows)
            gram = (sp.csr_array((left.data * weights[left.indices], left.indices, left.indptr), left.shape) @ right).toarray()
        return gram

    def factorise(self, rho: Doubles, sigma: Doubles) -> None:
        self.bound_weights, self.weights = rho[self.short], rho[self.long]
        self.diagonal = self.curvature * (1 + 1e-13) + sigma + self.bounds.power(2) @ self.bound_weights
        if self.is_dense:
            matrix = self._gram(1 / self.diagonal) if self.is_wide else self._gram(self.weights) + self.coupling.toarray()
            # The second term keeps the matrix definite in spite of rounding. The next iteration makes up for it.
            matrix[np.diag_indices_from(matrix)] += (1 / self.weights if self.is_wide else self.diagonal) + 1e-13 * matrix.diagonal()
            self.factors, _ = la.cho_factor(matrix, check_finite=False)
            return
        self.upper.data[self.upper.indptr[1:] - 1] = np.concatenate([self.diagonal, -1 / self.weights])
        if self.factors is None:
            self.factors = qdldl.Solver(self.upper, upper=True)
        else:
            self.factors.update(self.upper, upper=True)

    def solve(self, primal: Doubles, dual: Doubles) -> Doubles:
        pull = dual + self.bounds @ (self.bound_weights * primal[self.short]) if len(self.short) else dual
        if not self.is_dense:
            step: Doubles = -self.factors.solve(np.concatenate([pull, primal[self.long]]))[: self.n]
        elif self.is_wide:
            multipliers, _ = la.lapack.dpotrs(self.factors, primal[self.long] - self.rows @ (pull / self.diagonal))
            step = -(pull + self.columns @ multipliers) / self.diagonal
        else:
            step = -la.lapack.dpotrs(self.factors, pull + self.columns @ (self.weights * primal[self.long]))[0]
        return step
