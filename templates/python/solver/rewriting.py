"""CVXPY's own curved atoms in terms of the bundled functions, so that each stays whole.

A rule takes a way to keep terms whole, an atom and its affine arguments. It returns an affine expression that can stand
for the atom, or None to leave the atom to CVXPY.
"""

from __future__ import annotations

from typing import Any, Callable, NamedTuple, Optional

import cvxpy as cp
import numpy as np
from cvxpy.atoms.elementwise.power import Power, PowerApprox
from cvxpy.atoms.geo_mean import GeoMean, GeoMeanApprox
from cvxpy.atoms.pnorm import Pnorm, PnormApprox

from .atoms import dense, flat, shaped
from .native import Module, standard

#: From (a family, points end to end in a vector, their size, whether they end with eta) to f at each.
Keep = Callable[[Any, cp.Expression, int, bool], cp.Expression]

#: A function of a spectrum stays whole only for the splitting. A semidefinite cone up to this order is cheap for
#: interior points, so CVXPY's form with one lets the solver choose.
SMALL_ORDER = 24


class Standard(NamedTuple):
    """A bundled cone with its parameter, which may be a Parameter."""

    name: str
    parameter: Any = 0

    def modules(self, _: int) -> list[Module]:
        is_expression = isinstance(self.parameter, cp.Expression)
        return [standard(self.name, self.parameter.value if is_expression else self.parameter)]


def _entrywise(keep: Keep, x: cp.Expression, name: str, parameter: Any = 0) -> cp.Expression:
    return shaped(keep(Standard(name, parameter), flat(x), 1, False), x.shape)


def _perspectives(keep: Keep, x: cp.Expression, eta: cp.Expression, name: str, parameter: Any = 0) -> cp.Expression:
    """eta f(x / eta) for each entry of x, to which eta broadcasts."""
    pairs = cp.vstack([flat(x), flat(cp.broadcast_to(eta, x.shape) if x.shape else eta)])
    return shaped(keep(Standard(name, parameter), flat(pairs), 2, True), x.shape)


def _total(atom: Any, x: cp.Expression) -> cp.Expression:
    return shaped(cp.sum(x, axis=atom.axis) if x.shape else x, atom.shape)


def _one_for_each(atom: Any, x: cp.Expression) -> cp.Expression:
    """A variable for each result of the atom, which broadcasts against x."""
    return cp.Variable(np.empty(x.shape, bool).any(axis=atom.axis, keepdims=True).shape)


def _power(keep: Keep, atom: Any, x: cp.Expression) -> Optional[cp.Expression]:
    p = float(atom.p.value)
    if float(atom.p_used) in (0, 1):
        return None
    if p == 2:
        return _entrywise(keep, x, "quadratic")
    # As in CVXPY's cones: the exact form takes any even power as even, and the rational one only a power of 2.
    if p > 1 and (np.log2(p) % 1 == 0 if isinstance(atom, PowerApprox) else p % 2 == 0):
        return _entrywise(keep, x, "power", 1 / p)
    return (-1 if 0 < p < 1 else 1) * _entrywise(keep, x, "monomial", p)


def _p_norm(keep: Keep, atom: Any, x: cp.Expression) -> Optional[cp.Expression]:
    """The p-norm is the least of Σ eta |x / eta|^p / p + (1 - 1 / p) eta."""
    p = float(atom.original_p)
    if p == 2:
        axes = range(x.ndim) if atom.axis is None else np.atleast_1d(atom.axis)
        places = np.arange(x.size).reshape(x.shape, order="F")
        order = np.moveaxis(places, list(axes), range(len(axes))).ravel("F")
        points = flat(x) if np.array_equal(order, np.arange(x.size)) else flat(x)[order]
        return shaped(keep(Standard("lorentz"), points, x.size // atom.size, False), atom.shape)
    if p <= 1:
        return None
    eta = _one_for_each(atom, x)
    return _total(atom, _perspectives(keep, x, eta, "power", 1 / p)) / p + (1 - 1 / p) * shaped(eta, atom.shape)


def _geometric_mean(keep: Keep, atom: Any, x: cp.Expression) -> Optional[cp.Expression]:
    """It is the greatest of eta + Σ w eta log(x / eta)."""
    weights = np.array(atom.w, float)
    if atom.size > 1 or len(weights) != x.size or len(weights) == 1 or not weights.all():
        return None
    eta = cp.Variable()
    return shaped(eta - weights @ _perspectives(keep, flat(x), eta, "log"), atom.shape)


def _log_sum_exp(keep: Keep, atom: Any, x: cp.Expression) -> cp.Expression:
    """It is the least of t - 1 + Σ exp(x - t)."""
    t = _one_for_each(atom, x)
    return shaped(t, atom.shape) - 1 + _total(atom, _entrywise(keep, x - t, "exponential"))


def _log_det(keep: Keep, _: Any, x: cp.Expression) -> Optional[cp.Expression]:
    if x.ndim != 2 or 2 * x.shape[0] <= SMALL_ORDER:
        return None
    columns, rows = np.triu_indices(x.shape[0])
    packed = cp.multiply(np.where(rows == columns, 0.5, np.sqrt(0.5)), (x + x.T)[rows, columns])
    return -keep(Standard("log_det"), packed, packed.size, False)[0]


def _nuclear_norm(keep: Keep, _: Any, x: cp.Expression) -> Optional[cp.Expression]:
    if x.ndim != 2 or sum(x.shape) <= SMALL_ORDER:
        return None
    return keep(Standard("nuclear_norm", x.shape[0]), flat(x), x.size, False)[0]


def _positive_constant(y: cp.Expression) -> Any:
    return dense(y.value) if y.is_constant() and not y.parameters() and np.all(dense(y.value) > 0) else None


def _relative_entropy(keep: Keep, atom: Any, x: cp.Expression, y: cp.Expression) -> cp.Expression:
    x, scale = x if x.shape == atom.shape else cp.broadcast_to(x, atom.shape), _positive_constant(y)
    if scale is None:
        entropy = _perspectives(keep, x, y, "relative_entropy")
    else:
        entropy = _entrywise(keep, x, "relative_entropy") - cp.multiply(np.log(scale), x)
    return entropy - x + y if isinstance(atom, cp.kl_div) else entropy


def _sum_of_squares(keep: Keep, atom: Any, x: cp.Expression, y: cp.Expression) -> Optional[cp.Expression]:
    scale = _positive_constant(y)
    return None if scale is None else _total(atom, _entrywise(keep, x, "quadratic")) / scale.item()


RULES: dict[type, Callable[..., Optional[cp.Expression]]] = {
    cp.abs: lambda keep, atom, x: _entrywise(keep, x, "ell1"),
    cp.norm1: lambda keep, atom, x: _total(atom, _entrywise(keep, x, "ell1")),
    cp.exp: lambda keep, atom, x: _entrywise(keep, x, "exponential"),
    cp.log: lambda keep, atom, x: -_entrywise(keep, x, "log"),
    cp.log1p: lambda keep, atom, x: -_entrywise(keep, 1 + x, "log"),
    cp.entr: lambda keep, atom, x: -_entrywise(keep, x, "relative_entropy"),
    cp.logistic: lambda keep, atom, x: _entrywise(keep, x, "softplus"),
    type(cp.huber(0)): lambda keep, atom, x: 2 * _entrywise(keep, x, "huber", atom.M),
    cp.rel_entr: _relative_entropy,
    cp.kl_div: _relative_entropy,
    cp.quad_over_lin: _sum_of_squares,
    cp.log_sum_exp: _log_sum_exp,
    cp.log_det: _log_det,
    cp.normNuc: _nuclear_norm,
    **dict.fromkeys([Power, PowerApprox], _power),
    **dict.fromkeys([Pnorm, PnormApprox], _p_norm),
    **dict.fromkeys([GeoMean, GeoMeanApprox], _geometric_mean),
}
