"""How atoms stay whole through CVXPY: a block travels as a constraint of a built-in type, known by its id."""

from __future__ import annotations

import copy
from contextvars import ContextVar
from functools import partial
from typing import Any, Callable, NamedTuple, Optional

import cvxpy as cp
import numpy as np
from cvxpy import constraints as kinds
from cvxpy.reductions.dcp2cone.canonicalizers import CANON_METHODS
from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone

from .atoms import Function, Membership, flat, shaped
from .native import PERSPECTIVES, SET, TERMS
from .rewriting import RULES

METHOD = "cone-gen"


class Block(NamedTuple):
    family: Any
    kind: int
    size: int
    values: Optional[cp.Variable]


def _canonicalise(part: Any, arguments: list[Any], solver_context: Any = None) -> Any:
    """Without this, CVXPY would drop our constraints silently, and would not say why SCS cannot solve a problem."""
    blocks = ACTIVE.get(None)
    if blocks is None:
        raise cp.SolverError(
            f"{part.family.name} comes from cone-gen, and no other solver knows it; "
            f'use problem.solve(method="{METHOD}")'
        )
    if isinstance(part, cp.Constraint):
        return blocks.hold(Block(part.family, SET, part.shape[-1], None), cp.vec(arguments[0], order="C")), []
    return blocks.rewrite(_function, part, arguments)


#: The blocks of the solve that is running. All packages in a program share it, so any takes the atoms of all.
ACTIVE: ContextVar[Blocks] = vars(cp).setdefault("_cone_gen_blocks", ContextVar("cone-gen"))
CANON_METHODS.update(dict.fromkeys([Function, Membership], _canonicalise))
cp.atoms.NONPOS_ATOMS.append(Function)


def _function(keep: Any, atom: Any, *arguments: cp.Expression) -> cp.Expression:
    points, *eta = (flat(each) for each in arguments)
    if eta:
        points = flat(cp.vstack([points, *eta])) if atom.is_entrywise else cp.hstack([points, *eta])
    return shaped(keep(atom.family, points, points.size // atom.size, bool(eta)), atom.shape)


class Blocks(dict[int, Block]):
    def hold(self, block: Block, points: cp.Expression) -> cp.Constraint:
        placeholder = kinds.NonNeg(points)
        self[placeholder.id] = block
        return placeholder

    def rewrite(self, rule: Callable[..., Any], atom: Any, arguments: list[Any], solver_context: Any = None) -> Any:
        held = []

        def keep(family: Any, points: cp.Expression, size: int, has_eta: bool) -> cp.Expression:
            values = cp.Variable(points.size // size)
            held.append(self.hold(Block(family, PERSPECTIVES if has_eta else TERMS, size, values), points))
            return values

        if not atom.variables() and not any(each.parameters() for each in atom.args):
            # Only its own Parameters keep it from being a constant. A term would be free to exceed its value.
            return cp.CallbackParam(lambda: atom.value, atom.shape), []
        if not all(each.size for each in arguments):
            return cp.Constant(np.zeros(atom.shape)), []
        stand_in = rule(keep, atom, *arguments)
        if stand_in is None:
            return CANON_METHODS[type(atom)](atom, arguments, solver_context=solver_context)
        return stand_in, held

    def _perspective(self, atom: Any, arguments: list[Any], solver_context: Any) -> Any:
        """The perspective of a cone program multiplies its constants by s, and makes each term a perspective."""
        s, context = arguments[0], copy.copy(solver_context)
        if atom.f.is_affine():
            return _homogeneous(atom.f, s), [s >= 0]
        if not any(CANON_METHODS.get(kind) is CANON_METHODS[Function] for kind in atom.f.atoms()):
            # CVXPY compiles a problem of its own, for a solver that it finds by name. SCS has our form of matrices.
            context.solver_name = "SCS"
            return CANON_METHODS[cp.perspective](atom, arguments, solver_context=context)
        value, constraints = Dcp2Cone(solver_context=solver_context).canonicalize_tree(atom.f, False)
        scaled = [s >= 0]
        for each in constraints:
            parts, block = [_homogeneous(part, s) for part in each.args], self.pop(each.id, None)
            if block is None:
                scaled.append(each.copy(parts))
            elif block.kind == TERMS:
                count = each.size // block.size
                points = cp.vstack([shaped(parts[0], (block.size, count)), np.ones((1, count)) * s])
                scaled.append(self.hold(block._replace(kind=PERSPECTIVES, size=block.size + 1), flat(points)))
            else:
                scaled.append(self.hold(block, parts[0]))
        return _homogeneous(value, s), scaled

    def chain_for(self, problem: cp.Problem, **options: Any) -> Any:
        """CVXPY's chain of reductions, with our rules for its own atoms."""

        def quadratic(theirs: Any, ours: Any, atom: Any, arguments: list[Any], solver_context: Any) -> Any:
            first = arguments[0]
            if isinstance(first, cp.Variable) and first._has_dim_reducing_attr:
                # CVXPY later writes it in its free entries, and would then drop a quadratic form of it silently.
                arguments = [cp.reshape(first, first.shape, order="F"), *arguments[1:]]
                atom = atom.copy(arguments)
            # CVXPY would give any other argument a variable and an equality of its own.
            is_plain = ours is None or isinstance(arguments[0], cp.Variable)
            chosen = theirs if is_plain or any(each.parameters() for each in arguments[1:]) else ours
            return chosen(atom, arguments, solver_context=solver_context)

        chain = cp.Problem._construct_chain(problem, **options)
        rules = {kind: partial(self.rewrite, rule) for kind, rule in RULES.items()}
        for step in chain.reductions:
            if isinstance(step, Dcp2Cone):
                step.cone_canon_methods = {**CANON_METHODS, **rules, cp.perspective: self._perspective}
                step.quad_canon_methods = {
                    kind: partial(quadratic, rule, rules.get(kind))
                    for kind, rule in step.quad_canon_methods.items()
                    if kind is not type(cp.huber(0))
                }
        return chain


def _homogeneous(affine: cp.Expression, s: cp.Expression) -> cp.Expression:
    constant = affine.tree_copy({id(each): cp.Constant(np.zeros(each.shape)) for each in affine.variables()})
    return affine + constant * (cp.sum(s) - 1)
