"""Solves (P + sigma + Aᵀ rho A) dx = -(dual + Aᵀ rho primal), with one factorisation for each choice of rho."""

from __future__ import annotations

from typing import Any

import numpy as np
import qdldl
import scipy.linalg as la
import scipy.sparse as sp

from .._arrays import Doubles
from .program import Program

#: From this share of entries on, BLAS is faster than a sparse factorisation that skips the zeros.
DENSE = 0.2


class LinearSystem:
    def __init__(self, program: Program) -> None:
        A, self.P, self.n = program.A, program.P, len(program.q)
        # A row with one entry, such as a bound, only adds to the diagonal.
        is_short = np.diff(A.indptr) <= 1
        self.long = np.flatnonzero(~is_short)
        self.short = sp.csr_array(A.T.multiply(is_short)) if is_short.any() else None
        self.rows = A[self.long]
        m, n = self.rows.shape
        self.is_wide = m < n and sp.triu(self.P, 1).nnz == 0
        self.is_dense = self.rows.nnz > DENSE * m * n and m > 0 if self.is_wide else self.rows.nnz + self.P.nnz > DENSE * n * (max(m, n) + n * (self.P.nnz > n))
        self.factors: Any = None
        if self.is_dense:
            self.rows = self.rows.toarray()
        else:
            self.upper = sp.block_array([[sp.triu(self.P, 1) + sp.eye_array(n), self.rows.T], [None, sp.eye_array(m)]], format="csc")
            self.upper.sort_indices()

    def factorise(self, rho: Doubles, sigma: Doubles) -> None:
        self.rho, self.weights = rho, rho[self.long]
        self.diagonal = self.P.diagonal() * (1 + 1e-13) + sigma + (0 if self.short is None else self.short.power(2) @ rho)
        if not self.is_dense:
            self.upper.data[self.upper.indptr[1:] - 1] = np.concatenate([self.diagonal, -1 / self.weights])
            if self.factors is None:
                self.factors = qdldl.Solver(self.upper, upper=True)
            else:
                self.factors.update(self.upper, upper=True)
            return
        scaled = self.rows / np.sqrt(self.diagonal) if self.is_wide else self.rows.T * np.sqrt(self.weights)
        matrix = scaled @ scaled.T
        if not self.is_wide:
            matrix += sp.triu(self.P, 1).toarray()
        # The second term keeps the matrix definite in spite of rounding. The next iteration makes up for it.
        matrix[np.diag_indices_from(matrix)] += (1 / self.weights if self.is_wide else self.diagonal) + 1e-13 * matrix.diagonal()
        self.factors = la.cho_factor(matrix, check_finite=False)

    def solve(self, primal: Doubles, dual: Doubles) -> Doubles:
        pull = dual if self.short is None else dual + self.short @ (self.rho * primal)
        if not self.is_dense:
            step: Doubles = -self.factors.solve(np.concatenate([pull, primal[self.long]]))[: self.n]
        elif self.is_wide:
            multipliers = la.cho_solve(self.factors, primal[self.long] - self.rows @ (pull / self.diagonal), check_finite=False)
            step = -(pull + multipliers @ self.rows) / self.diagonal
        else:
            step = -la.cho_solve(self.factors, pull + (self.weights * primal[self.long]) @ self.rows, check_finite=False)
        return step
