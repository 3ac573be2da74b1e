"""CVXPY's own curved atoms in terms of the bundled functions and sets, so that each stays whole.

A rule takes an atom, its affine arguments, and the two ways to keep something whole. It returns an affine expression that
can stand for the atom, or None to leave the atom to CVXPY.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any, Callable, Optional, Protocol

import cvxpy as cp
import numpy as np

from .atoms import Family, flat, packed, shaped


class Keeper(Protocol):
    def terms(self, family: Family, points: cp.Expression, size: int, is_perspective: bool = False) -> cp.Expression:
        """f at points of this size, which are end to end in a vector."""

    def require(self, family: Family, points: cp.Expression, size: int) -> Any:
        """The same for points that must lie in the set."""


def bundled(name: str, **parameters: Any) -> Family:
    return Family(import_module(f"..solver_{name}", __package__)._default, parameters)


def _entrywise(keep: Keeper, name: str, x: cp.Expression, **parameters: Any) -> cp.Expression:
    return shaped(keep.terms(bundled(name, **parameters), flat(x), 1), x.shape)


def _power(atom: Any, x: cp.Expression, keep: Keeper) -> Optional[cp.Expression]:
    p = float(atom.p_used if atom.p.value is None else atom.p.value)
    if p in (0, 1):
        return None
    if p == 2:
        return _entrywise(keep, "square", x)
    if not atom._domain():
        return _entrywise(keep, "power", x, alpha=1 / p)
    return (-1 if 0 < p < 1 else 1) * _entrywise(keep, "one_sided_power", x, p=p)


def _p_norm(atom: Any, x: cp.Expression, keep: Keeper) -> Optional[cp.Expression]:
    p = float(atom.original_p if hasattr(atom, "original_p") else atom.p)
    if p == 2 and (atom.axis is None or x.ndim <= 2):
        by_rows = x.ndim == 2 and atom.axis in (1, -1)
        norms = keep.terms(bundled("norm"), cp.vec(x, order="C" if by_rows else "F"), x.size // atom.size)
        return shaped(norms, atom.shape)
    if p <= 1 or atom.axis is not None:
        return None
    # The method converges only if eta is about as large as the Euclidean norm of x.
    eta, scale = cp.Variable(1), max(x.size ** (1 / p - 1 / 2), 1e-4, 1e-100 ** (1 / p))
    keep.require(bundled("p_norm", p=p, scale=scale), cp.hstack([eta, flat(x)]), x.size + 1)
    return shaped(scale * eta, atom.shape)


def _geometric_mean(atom: Any, x: cp.Expression, keep: Keeper) -> Optional[cp.Expression]:
    weights = np.array(atom.w, float)
    if len(weights) == 1 or not weights.all():
        return None
    eta, scale = cp.Variable(1), min(np.sqrt(x.size), 1e4)
    alpha = weights[0] if np.ptp(weights) == 0 else weights
    keep.require(bundled("mean", alpha=alpha, scale=scale), cp.hstack([flat(x), eta]), x.size + 1)
    return shaped(eta / scale, atom.shape)


def _log_sum_exp(atom: Any, x: cp.Expression, keep: Keeper) -> cp.Expression:
    """It is the least of t - 1 + Σ exp(x - t), which is a sum of terms."""
    t = cp.Variable(np.sum(np.empty(x.shape, bool), axis=atom.axis, keepdims=True).shape)
    total = cp.sum(_entrywise(keep, "exp", x - t), axis=atom.axis, keepdims=atom.keepdims)
    return shaped(t, atom.shape) - 1 + total


def _matrix_function(keep: Keeper, name: str, matrix: cp.Expression, **parameters: Any) -> Optional[cp.Expression]:
    if matrix.ndim != 2:
        return None
    family = bundled(name, **parameters)
    points = packed(family.cone, matrix)
    return keep.terms(family, points, points.size)[0]


def _log_det(atom: Any, x: cp.Expression, keep: Keeper) -> Optional[cp.Expression]:
    value = _matrix_function(keep, "log_det", x)
    return None if value is None else -value


def _relative_entropy(atom: Any, x: cp.Expression, y: cp.Expression, keep: Keeper) -> Optional[cp.Expression]:
    if not y.is_constant() or y.parameters() or not np.all(y.value > 0) or x.shape != atom.shape:
        return None
    entropy = _entrywise(keep, "entropy", x) - cp.multiply(np.log(y.value), x)
    return entropy - x + y if isinstance(atom, cp.kl_div) else entropy


def _sum_of_squares(atom: Any, x: cp.Expression, y: cp.Expression, keep: Keeper) -> Optional[cp.Expression]:
    if not y.is_constant() or y.parameters() or not np.all(y.value > 0):
        return None
    return cp.sum(_entrywise(keep, "square", x), axis=atom.axis, keepdims=atom.keepdims) / y.value.item()


def _extreme(sign: int) -> Callable[..., Optional[cp.Expression]]:
    def rule(atom: Any, *arguments: cp.Expression, keep: Keeper) -> Optional[cp.Expression]:
        if len(arguments) != 2 or not all(np.isfinite(each.value).all() for argument in arguments for each in argument.constants() if not hasattr(each.value, "nnz")):
            return None
        first, second = arguments
        return (first + second + sign * _entrywise(keep, "abs", first - second)) / 2

    return rule


#: By the names of the atoms' classes.
RULES: dict[str, Callable[..., Optional[cp.Expression]]] = {
    "abs": lambda atom, x, keep: _entrywise(keep, "abs", x),
    "norm1": lambda atom, x, keep: cp.sum(_entrywise(keep, "abs", x), axis=atom.axis, keepdims=atom.keepdims),
    "maximum": _extreme(1),
    "minimum": _extreme(-1),
    "exp": lambda atom, x, keep: _entrywise(keep, "exp", x),
    "log": lambda atom, x, keep: -_entrywise(keep, "log", x),
    "log1p": lambda atom, x, keep: -_entrywise(keep, "log", 1 + x),
    "entr": lambda atom, x, keep: -_entrywise(keep, "entropy", x),
    "logistic": lambda atom, x, keep: _entrywise(keep, "softplus", x),
    "huber": lambda atom, x, keep: _entrywise(keep, "huber", x, k=atom.M),
    "rel_entr": _relative_entropy,
    "kl_div": _relative_entropy,
    "quad_over_lin": _sum_of_squares,
    "log_sum_exp": _log_sum_exp,
    "log_det": _log_det,
    "normNuc": lambda atom, x, keep: _matrix_function(keep, "nuclear_norm", x, rows=x.shape[0]),
    **dict.fromkeys(["Power", "PowerApprox"], _power),
    **dict.fromkeys(["Pnorm", "PnormApprox"], _p_norm),
    **dict.fromkeys(["GeoMean", "GeoMeanApprox"], _geometric_mean),
}
