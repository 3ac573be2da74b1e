"""What a status promises. All is judged at the point that is returned, in the user's units."""

from __future__ import annotations

from typing import Iterator, NamedTuple, Optional

import numpy as np

from .._arrays import Doubles
from .program import Program, Prox
from .scaling import Scaling

#: A certificate must be exact for data that differ from the user's by this share.
CERTAIN = 1e-7


class Errors(NamedTuple):
    """The objective at x, and each error over the size of its own terms."""

    x: Doubles
    value: float
    primal: float
    dual: float
    gap: float

    @property
    def worst(self) -> float:
        return np.inf if np.isnan(self.primal + self.dual + self.gap) else max(self.primal, self.dual, self.gap)


def _largest(values: Doubles) -> float:
    return float(np.abs(values).max(initial=0))


class Judge:
    def __init__(self, program: Program, scaling: Scaling) -> None:
        self.program, self.scaling = program, scaling
        self.A, self.transposed, self.P = abs(program.A), abs(program.transposed), abs(program.P)
        self.row_units, self.column_units = 1 / np.sqrt(scaling.rows), np.sqrt(scaling.columns)

    def beyond_domains(self, x: Doubles, z: Doubles) -> Doubles:
        """Ax + b - z in the rows of the terms that are not finite at Ax + b, and 0 in all others."""
        images, misfit = self.program.A @ x + self.program.b, np.zeros(len(z))
        for terms in self.program.terms:
            is_outside = ~np.isfinite(terms.value(terms.block.of(images)))
            terms.block.of(misfit)[is_outside] = terms.block.of(images - z)[is_outside]
        return misfit

    def _into_domains(self, x: Doubles, z: Doubles) -> Doubles:
        """Takes from z each variable that is beyond one of its bounds, or is a term's argument and outside its domain."""
        program, A, x = self.program, self.program.A, x.copy()
        is_beyond = np.zeros(len(z), bool)
        is_beyond[program.inequalities] = (A @ x + program.b)[program.inequalities] < 0
        is_beyond[program.inequalities.start + program.owners] = False
        for is_outside in is_beyond, self.beyond_domains(x, z) != 0:
            rows = np.flatnonzero(is_outside & (np.diff(A.indptr) == 1))
            x[A.indices[A.indptr[rows]]] = (z[rows] - program.b[rows]) / A.data[A.indptr[rows]]
        return x

    def errors(self, x: Doubles, z: Doubles, y: Doubles, eps: float) -> Errors:
        """The value and the gap cost most, so they are left as NaN unless the residuals are within eps."""
        program = self.program
        errors = self._residuals(x, z, y)
        if not max(errors.primal, errors.dual) <= eps:
            return errors
        images = program.A @ x + program.b
        cost = program.cost_of(images)
        if not np.isfinite(cost):
            x = self._into_domains(x, z)
            errors, images = self._residuals(x, z, y), program.A @ x + program.b
            cost = program.cost_of(images)
        curve, rows = program.P @ x, program.inequalities
        value = float(x @ (curve / 2 + program.q)) + program.offset + cost
        gap = abs(x @ (curve + program.q + program.transposed @ y)) + abs(cost - program.cost_of(z) - y @ (images - z))
        violation = 0.0
        if program.owned:
            sizes = self._row_sizes(x)[rows] + program.owned_sums(images, np.abs)
            violation = _largest(np.maximum(program.owned_sums(images) - images[rows], 0) / sizes)
        return Errors(x, value, float(np.max([errors.primal, violation])), errors.dual, gap / (1 + abs(value)))

    def _row_sizes(self, x: Doubles) -> Doubles:
        """A row whose terms all vanish is held to the size that the other rows suggest, or to 1 if that is less."""
        usual = max(_largest(x / self.column_units), self.scaling.primal_size) * self.row_units
        sizes: Doubles = np.maximum(np.maximum(self.A @ np.abs(x), np.abs(self.program.b)), np.minimum(usual, 1))
        for each in self.program.sets:
            each.block.of(sizes)[:] = each.block.of(sizes).max(axis=1, keepdims=True)
        return sizes

    def _residuals(self, x: Doubles, z: Doubles, y: Doubles) -> Errors:
        program, rows = self.program, self.program.inequalities
        primal = program.A @ x + program.b - z
        # An inactive inequality only has to hold. Where it owns terms, their values decide that.
        violation = np.minimum(primal[rows] + z[rows], 0)
        violation[program.owners] = 0
        primal[rows] = np.where(y[rows] == 0, violation, primal[rows])
        dual = program.P @ x + program.q + program.transposed @ y
        sizes = np.maximum(np.maximum(self.P @ np.abs(x), np.abs(program.q)), self.transposed @ np.abs(y))
        usual = max(_largest(sizes * self.column_units), 1e-4 * self.scaling.dual_size) / self.column_units
        return Errors(x, np.nan, _largest(primal / self._row_sizes(x)), _largest(dual / np.maximum(sizes, np.minimum(usual, 1))), np.nan)

    @staticmethod
    def _directions(iterate: Doubles, move: Doubles, units: Doubles) -> Iterator[Doubles]:
        """Where an iterate is heading, with the size 1, and without what may be only the parts that converge."""
        for direction in move, iterate:
            sizes = np.abs(direction / units)
            for share in (1e-3, 1e-6, 1e-9) if 0 < sizes.max(initial=0) < np.inf else ():
                yield np.where(sizes > share * sizes.max(), direction / sizes.max(), 0)

    def _project(self, v: Doubles) -> tuple[Doubles, Doubles]:
        """Onto the feasible z, with the normal there. NaN for a point that is out of reach."""
        try:
            return Prox(self.program, has_costs=False)(v, self.scaling.rows)
        except (ValueError, ArithmeticError):
            return v * np.nan, v * np.nan

    def infeasibility(self, x: Doubles, z: Doubles, y: Doubles, y_move: Doubles) -> Optional[Doubles]:
        """A normal y to the feasible z, with Aᵀy = 0, that parts them from all of Ax + b."""
        program, scaling = self.program, self.scaling
        size = max(_largest(x / self.column_units), scaling.primal_size)

        def cancels(y: Doubles, share: float) -> bool:
            return bool(np.all(np.abs(program.transposed @ y) <= share * (self.transposed @ np.abs(y))))

        for move in self._directions(y, y_move, 1 / self.row_units):
            if not (cancels(move, CERTAIN) and move @ (program.b - z) > 0):
                continue
            point, y = self._project(z + 1e10 * size * move / scaling.rows)
            y[np.abs(y * self.row_units) < 1e-20 * _largest(y * self.row_units)] = 0
            margin, rest = y @ (program.b - point), np.abs(program.transposed @ y)
            if cancels(y, 10 * CERTAIN) and margin > CERTAIN * np.abs(y) @ np.abs(program.b) + 1e5 * size * rest @ self.column_units:
                return y / float(margin)
        return None

    def has_ray(self, x: Doubles, z: Doubles, y: Doubles, x_move: Doubles) -> bool:
        """Whether far along a direction the constraints still hold, and the objective falls at a steady rate."""
        program, scaling = self.program, self.scaling
        far = 1e12 * max(_largest(x / self.column_units), scaling.primal_size)
        for move in self._directions(x, x_move, self.column_units):
            images, sizes, rows = program.A @ move, self.A @ np.abs(move), program.inequalities
            dropped = np.where(np.abs(images) <= CERTAIN * sizes, images, 0)
            images -= dropped
            is_flat = np.all(np.abs(program.P @ move) <= CERTAIN / 1000 * (self.P @ np.abs(move)))
            if not is_flat or images[program.equalities].any() or (not program.owned and (images[rows] < 0).any()):
                continue
            ahead = z + far * images
            slopes = [(program.cost_of(z + length * images) - program.cost_of(z)) / length for length in (far, far / 1e3)]
            rate = program.q @ move + max(slopes)
            if not (rate < -1e-6 * (np.abs(program.q) @ np.abs(move) + abs(slopes[0])) and abs(slopes[0] - slopes[1]) < -0.01 * rate):
                continue
            point, _ = self._project(ahead)
            misfit = np.maximum(np.abs(point - ahead) - 1e-6 * (1 + np.abs(z)), 0) / far
            # What the direction misses the constraints by must be too little to pay for its rate, at any likely price.
            price = 1e5 * max(_largest(y * self.row_units), _largest(program.q * self.column_units), scaling.dual_size)
            is_paid = price * _largest((misfit + np.abs(dropped)) / self.row_units) < -rate
            if is_paid and np.all(misfit <= CERTAIN * np.sqrt(scaling.totals(sizes**2))):
                return True
        return False
