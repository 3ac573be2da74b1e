"""From the rows of a cone program to the solver's, without the variables that only stand for the values of terms."""

from __future__ import annotations

from typing import Any, NamedTuple, Optional

import numpy as np
import scipy.sparse as sp
from cvxpy.settings import EIGVAL_TOL

from .._arrays import Doubles
from .native import SET, Module, Numbers, Structure


class Points(NamedTuple):
    """A row of `rows` for each point. Unless they lie in a set, `columns` has the variables for f's values."""

    module: Module
    kind: int
    rows: Any
    columns: Optional[Any] = None


class Assembly(NamedTuple):
    """A program, with the given row that each of its rows is, or -1 for a new one; and the same for its columns."""

    structure: Structure
    numbers: Numbers
    rows: Any
    columns: Any


def _merged(blocks: list[Points]) -> list[Points]:
    """Points of one size and one set or function take one call together."""
    alike: dict[Any, list[Points]] = {}
    for at, each in enumerate(blocks):
        key = at if each.module.shapes else (each.module, each.kind, each.rows.shape[1])
        if each.rows.size:
            alike.setdefault(key, []).append(each)
    return [
        group[0]._replace(
            rows=np.vstack([each.rows for each in group]),
            columns=None if group[0].kind == SET else np.hstack([np.asarray(each.columns) for each in group]),
        )
        for group in alike.values()
    ]


def _as_bytes(indices: Any) -> bytes:
    return np.asarray(indices, np.int32).tobytes()


def assemble(
    P: Any, q: Doubles, offset: float, A: Any, b: Doubles, equalities: Any, inequalities: Any, blocks: list[Points]
) -> Assembly:
    """P and A are by columns. A term whose value appears in the objective and in one inequality at most goes into
    those. Any other keeps its variable, with a new inequality that owns the term."""
    (m, n), blocks = A.shape, _merged(blocks)
    values = np.concatenate([np.zeros(0, int), *(each.columns for each in blocks if each.columns is not None)])
    place = np.full(m + 1, -1)
    place[inequalities] = np.arange(len(inequalities))
    uses, first = np.diff(A.indptr)[values], A.indptr[values]
    owners, weights, is_once = np.full(len(values), -1), np.zeros(len(values)), uses == 1
    owners[is_once], weights[is_once] = place[A.indices[first[is_once]]], -A.data[first[is_once]]
    stays = (uses > 1) | (is_once & (owners < 0)) | (weights < 0) | (q[values] < 0)
    if P is not None:
        stays |= np.diff(P.indptr)[values] > 0
    new = values[stays]
    owners[stays], weights[stays] = len(inequalities) + np.arange(len(new)), 1
    rows = np.concatenate([equalities, inequalities, m + np.arange(len(new)), *(each.rows.ravel() for each in blocks)])
    columns = np.delete(np.arange(n), values[~stays])
    if len(new):
        A = sp.vstack([A, sp.csc_array((np.ones(len(new)), (np.arange(len(new)), new)), (len(new), n))], format="csc")
    A = (A if len(columns) == n else A[:, columns]).tocsr()[rows]
    A.sum_duplicates()
    if P is None:
        P_parts = _as_bytes(np.zeros(len(columns) + 1)), b"", np.zeros(0)
    else:
        P = sp.triu((P + P.T)[:, columns][columns] / 2, format="csr")
        is_diagonal = P.indices == np.repeat(np.arange(len(columns)), np.diff(P.indptr))
        # CVXPY takes a matrix for semidefinite to within this tolerance.
        P.data[is_diagonal & (P.data < 0) & (P.data >= -4 * EIGVAL_TOL)] = 0
        P_parts = _as_bytes(P.indptr), _as_bytes(P.indices), P.data
    structure = Structure(
        len(equalities),
        len(inequalities) + len(new),
        *P_parts[:2],
        _as_bytes(A.indptr),
        _as_bytes(A.indices),
        _as_bytes(owners),
        tuple((each.module, each.kind, *each.rows.shape) for each in blocks),
    )
    b, costs = np.append(b, np.zeros(len(new)))[rows], np.where(stays, 0.0, q[values])
    numbers = Numbers(P_parts[2], A.data, q[columns], b, costs, weights, offset)
    return Assembly(structure, numbers, np.where(rows < m, rows, -1), columns)
