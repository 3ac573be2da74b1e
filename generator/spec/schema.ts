// The one description of a spec's shape: it validates specs, and `specJsonSchema` publishes it to editors.
import { z } from 'zod';
import { BLOCKS } from '../common/cone.js';
import { LIFTS } from '../common/lifts.js';

const expression = z.union([z.string().min(1), z.number()]);

const piece = z.strictObject({
  when: expression
    .optional()
    .describe('The condition for this piece, such as `abs(x) <= 1`. The last piece may have none, or `otherwise`.'),
  value: expression.describe('The value where the condition is the first to hold.'),
});
const formula = z.union([expression, z.array(z.union([piece, z.strictObject({ otherwise: expression })])).min(1)]);
const interval = z.union([z.string().min(1), z.tuple([expression, expression])]);

const parameter = z.strictObject({
  default: expression.describe('The value that the plain exports use.'),
  range: interval.optional().describe('The allowed values, such as `0 < alpha < 1`.'),
  description: z.string().optional().describe("What it means, for the module's comments."),
});
const conjugate = z.strictObject({
  formula: formula.describe('The conjugate f*, in the variable u.'),
  domain: interval.optional().describe('Where f* is finite, such as `u >= 0`.'),
});
const prox = z.strictObject({ equation: z.string().min(1).describe('An equation in p, x and gamma.') });

export const specSchema = z
  .strictObject({
    name: expression.optional().describe("The module's file name. Defaults to the spec's file name."),
    description: z.string().optional().describe("Becomes the module's doc comment."),
    formula: formula.describe('The convex function f: an expression in x, or a list of pieces.'),
    domain: interval
      .optional()
      .describe('Where f is finite: `x < 1`, `(0, inf)` or `real`. Defaults to where the formula is defined.'),
    conjugate: z
      .union([formula, conjugate])
      .optional()
      .describe('The conjugate f*. Derived if omitted, checked if given.'),
    prox: z
      .union([z.string().min(1), prox])
      .optional()
      .describe('An equation that p = prox_{gamma f}(x) solves. Derived if omitted, checked if given.'),
    parameters: z
      .record(z.string(), z.union([expression, parameter]))
      .optional()
      .describe('Numbers that `create` sets at run time.'),
    lift: z
      .enum(LIFTS)
      .optional()
      .describe(
        'scalar: x is one number. radial: f(‖x‖). separable: the sum of f(x_i). groups: that sum over the norms of groups of entries. eigenvalues, singular-values: that sum over the values of a matrix.',
      ),
    entries: z.enum(['real', 'complex']).optional().describe('Those of a matrix. Defaults to real.'),
    level: expression.optional().describe('Fixes delta: the set is f(x) <= level. An expression in the parameters.'),
    equals: expression
      .optional()
      .describe('Fixes delta: the set is f(x) = equals, for an f that is affine on its domain.'),
    layout: z
      .array(z.enum([...BLOCKS, 'abs(eta)']))
      .min(1)
      .max(3)
      .optional()
      .describe(
        'The order of the blocks in a point. Defaults to [x, eta, delta], or to [x] with a level. An eta that is left out is 1.',
      ),
  })
  .meta({ title: 'cone-gen spec' });

export type RawSpec = z.infer<typeof specSchema>;

/** Every key that a spec may use, for suggestions. */
export const KEYS = [specSchema, piece, parameter, conjugate, prox].flatMap(({ shape }) => Object.keys(shape));

export function specJsonSchema(): object {
  return z.toJSONSchema(specSchema, { target: 'draft-7' });
}
