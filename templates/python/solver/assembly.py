"""From the rows of a cone program to a `Program`, without the variables that only stand for the values of terms."""

from __future__ import annotations

from typing import Any, NamedTuple, Optional

import numpy as np
import scipy.sparse as sp

from .._arrays import Doubles
from .program import Block, Program, Set, Terms


class Points(NamedTuple):
    """A row of `rows` for each point. They lie in the cone's set, unless there are `columns` for f's values at them."""

    cone: Any
    rows: Any
    columns: Optional[Any] = None
    is_perspective: bool = False


class Assembly(NamedTuple):
    """A program, with the given row that each of its rows is, or -1 for a new one; and the same for its columns."""

    program: Program
    rows: Any
    columns: Any


def _merged(blocks: list[Points]) -> list[Points]:
    """Points of one size and one set or function take one call together."""
    alike: dict[Any, list[Points]] = {}
    for each in blocks:
        values = tuple(each.cone.parameters.values())
        same = id(each) if any(np.ndim(value) for value in values) else values
        alike.setdefault((type(each.cone), same, each.rows.shape[1], each.columns is None, each.is_perspective), []).append(each)
    return [
        first._replace(rows=np.vstack([each.rows for each in group]), columns=None if first.columns is None else np.hstack([np.asarray(each.columns) for each in group]))
        for group in alike.values()
        for first in group[:1]
    ]


def assemble(P: Any, q: Doubles, offset: float, A: Any, b: Doubles, equalities: Any, inequalities: Any, blocks: list[Points]) -> Assembly:
    """A term whose value appears in the objective and in one inequality at most goes into those. Any other keeps its
    variable, with a new inequality that owns the term."""
    A, blocks = sp.csc_array(A), _merged(blocks)
    A.eliminate_zeros()
    m, n = A.shape
    place = np.full(m + 1, -1)
    place[inequalities] = np.arange(len(inequalities))
    is_kept, in_quadratic = np.ones(n, bool), np.diff(sp.csc_array(P).indptr) > 0
    indices, entries = np.append(A.indices, m), np.append(A.data, 0)
    uses, new = [], np.zeros(0, int)
    for columns in (each.columns for each in blocks if each.columns is not None):
        count, first = np.diff(A.indptr)[columns], A.indptr[columns]
        owner, weight = np.where(count == 1, place[indices[first]], 0), np.where(count == 1, -entries[first], 0)
        stays = (count > 1) | (owner < 0) | (weight < 0) | (q[columns] < 0) | in_quadratic[columns]
        owner[stays], weight[stays] = len(inequalities) + len(new) + np.arange(stays.sum()), 1
        uses.append((np.where(stays, 0, q[columns]), weight, owner))
        is_kept[columns], new = stays, np.append(new, columns[stays])
    rows = np.concatenate([equalities, inequalities, m + np.arange(len(new)), *(each.rows.ravel() for each in blocks)]).astype(int)
    columns = np.flatnonzero(is_kept)
    if len(new):
        A = sp.vstack([A, sp.csc_array((np.ones(len(new)), (np.arange(len(new)), new)), (len(new), n))], format="csc")
    A, b = A[:, columns].tocsr()[rows], np.append(b, np.zeros(len(new)))[rows]
    start = end = len(equalities) + len(inequalities) + len(new)
    # An infinite bound always holds or never does, and so does a constant row of its sign.
    is_infinite = np.isinf(b)
    if is_infinite.any():
        A, b = sp.csr_array(A.multiply(~is_infinite[:, None])), np.where(is_infinite, np.sign(b), b)
        A.eliminate_zeros()
    terms: list[Terms] = []
    sets = []
    for cone, points, values, is_perspective in blocks:
        block = Block(slice(end, end + points.size), points.shape[1], values is not None and not is_perspective and cone.lift == "separable")
        end += points.size
        if values is None:
            sets.append(Set(block, cone.project))
        else:
            cost, weight, owner = uses[len(terms)]
            weight[weight > 0] *= ~is_infinite[len(equalities) + owner[weight > 0]]
            terms.append(Terms(block, cone.prox if is_perspective else cone.prox_f, cone.value if is_perspective else cone.value_f, cost, weight, owner))
    program = Program(sp.csr_array(P)[columns][:, columns], q[columns], offset, A, b, slice(0, len(equalities)), slice(len(equalities), start), terms, sets)
    return Assembly(program, np.where(rows < m, rows, -1), columns)
