"""The files of the public libraries as problems of CVXPY: CBLIB (.cbf.gz), Netlib (.mps, or .mat from LPnetlib), Maros
and Meszaros's (.mat) and SDPLIB (.dat-s)."""

import gzip
from collections import defaultdict

import cvxpy as cp
import highspy
import numpy as np
import scipy.sparse as sp
from scipy.io import loadmat

#: The libraries write an absent bound as a number at least this large.
ABSENT = 1e19


def with_ranges(cost, matrices, lows, highs, offset=0.0, square=None):
    """Each matrix times x lies between its low and its high."""
    x, A = cp.Variable(np.size(cost)), sp.vstack([sp.csr_array(each, dtype=float) for each in matrices], format="csr")
    low, high = (np.hstack([np.ravel(each) for each in side]).astype(float) for side in (lows, highs))
    constraints = [A[rows] @ x == low[rows] for rows in [low == high] if rows.any()]
    for sign, bound in (1, high), (-1, low):
        rows = (low != high) & (np.abs(bound) < ABSENT)
        if rows.any():
            constraints.append(sign * A[rows] @ x <= sign * bound[rows])
    objective = np.ravel(cost).astype(float) @ x + float(offset)
    if square is not None:
        objective += cp.quad_form(x, cp.psd_wrap(square.astype(float))) / 2
    return cp.Problem(cp.Minimize(objective), constraints)


def from_matlab(path):
    fields = loadmat(path, simplify_cells=True)
    if "P" in fields:
        return with_ranges(fields["q"], [fields["A"]], [fields["l"]], [fields["u"]], fields["r"], fields["P"])
    lp = fields.get("Problem", fields)
    return with_ranges(lp["c"], [lp["A"], sp.eye(len(lp["c"]))], [lp["b"], lp["lo"]], [lp["b"], lp["hi"]])


def from_mps(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    lp = highs.getLp()
    entries = lp.a_matrix_
    A = sp.csc_array((entries.value_, entries.index_, entries.start_), shape=(lp.num_row_, lp.num_col_))
    sides = [lp.row_lower_, lp.col_lower_], [lp.row_upper_, lp.col_upper_]
    return with_ranges(lp.col_cost_, [A, sp.eye(lp.num_col_)], *sides, lp.offset_)


def from_sdpa(path):
    """Minimise c·x where Σ x_k F_k - F_0 is semidefinite. A line has k, a block, and an entry of its upper triangle."""
    _, _, orders, cost, *lines = path.read_text().splitlines()
    x, table, constraints = cp.Variable(len(cost.split())), np.loadtxt(lines), []
    for block, order in enumerate(abs(int(each)) for each in orders.split()):
        own = table[table[:, 1] == block + 1]
        k, i, j = own[:, 0].astype(int), own[:, 2].astype(int) - 1, own[:, 3].astype(int) - 1
        halves = np.where(i == j, 0.5, 1) * own[:, 4]
        places = np.hstack([i * order + j, j * order + i]), np.tile(k, 2)
        F = sp.csc_array((np.tile(halves, 2), places), shape=(order**2, x.size + 1))
        constraints.append(cp.reshape(F[:, 1:] @ x - F[:, [0]].toarray().ravel(), (order, order), order="F") >> 0)
    return cp.Problem(cp.Minimize(np.array(cost.split(), float) @ x), constraints)


def in_cones(name, z, sections):
    """z[k] is entry k of each point."""
    if name in ("L+", "L-", "L="):
        return z[0] >= 0 if name == "L+" else z[0] <= 0 if name == "L-" else z[0] == 0
    if name == "EXP":
        return cp.ExpCone(*z[::-1])
    if name == "Q":
        return cp.SOC(z[0], z[1])
    if name == "QR":
        return cp.SOC((z[0] + z[1]) / 2**0.5, cp.vstack([(z[0] - z[1]) / 2**0.5, z[2]]))
    # The section lists, for each cone, the number of its weights and then those. There are two here.
    first, second = (float(line[0]) for line in sections["POWCONES"][2 + 3 * int(name[1:].partition(":")[0]) :][:2])
    return cp.PowCone3D(*z, first / (first + second))


def from_cbf(path):
    sections = defaultdict(lambda: [["0"]])
    with gzip.open(path, "rt") as file:
        for words in (line.split() for line in file if line.strip() and not line.startswith("#")):
            if len(words) == 1 and words[0].isalpha() and words[0] not in ("MIN", "MAX"):
                lines = sections[words[0]] = []
            else:
                lines.append(words)

    def coordinates(key, shape):
        *places, values = np.array(sections[key][1:], float).reshape(-1, len(shape) + 1).T
        return sp.coo_array((values, tuple(each.astype(int) for each in places)), shape=shape)

    n, m = int(sections["VAR"][0][0]), int(sections["CON"][0][0])
    x, A = cp.Variable(n), sp.vstack([sp.eye_array(n), coordinates("ACOORD", (m, n))], format="csr")
    b = np.hstack([np.zeros(n), coordinates("BCOORD", (m,)).toarray()])
    points, end, constraints = defaultdict(list), 0, []
    for name, size in sections["VAR"][1:] + sections["CON"][1:]:
        rows = np.arange(end, end := end + int(size))
        if name != "F":
            points[name, 1 if name[0] == "L" else len(rows)].append(rows)
    for (name, size), parts in points.items():
        rows = np.hstack(parts).reshape(-1, size).T
        heads = {"Q": 1, "QR": 2}.get(name, size)
        z = [A[each] @ x + b[each] for each in rows[:heads]]
        if heads < size:
            tail = rows[heads:].ravel("F")
            z.append(cp.reshape(A[tail] @ x + b[tail], rows[heads:].shape, order="F"))
        constraints.append(in_cones(name, z, sections))
    objective = coordinates("OBJACOORD", (n,)).toarray() @ x + float(sections["OBJBCOORD"][0][0])
    return cp.Problem((cp.Maximize if sections["OBJSENSE"] == [["MAX"]] else cp.Minimize)(objective), constraints)


def read(path):
    return {".gz": from_cbf, ".mat": from_matlab, ".mps": from_mps, ".dat-s": from_sdpa}[path.suffix](path)
