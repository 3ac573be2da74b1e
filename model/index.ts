/**
 * Poses convex problems, and solves them. It uses no Node API.
 *
 * @module
 */
export { concat, dot, matmul, sum } from './affine.js';
export * from './atoms.js';
export type { Constraint, Expression, Operand } from './expression.js';
export { type Parameter, parameter, type Variable, type VariableOptions, variable } from './leaves.js';
export type { Matrix, SparseMatrix } from './matrix.js';
export { atom, type Module, member, perspective } from './modules.js';
export { maximize, minimize, type Problem, type Result, type Settings, type Status } from './problem.js';
