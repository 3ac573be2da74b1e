import { BLOCK, Total } from '../../common/numbers.js';
import { type Int, NO_DOUBLES } from '../../common/platform.js';
import { Jet } from '../base/records.js';
import { Bracket } from '../base/root.js';

/** One point's argmax. Its `Entries` hold the result in y, and 1 / f'' in `byX`, which is 0 on a joint. */
export class Argmax {
  /** The n entries of v, from `at` on; the largest, which is taken from all; and the sum that x must have. */
  values: Readonly<Float64Array> = NO_DOUBLES;
  at: Int = 0;
  n: Int = 0;
  top = NaN;
  total = NaN;
  tau = NaN;
  /** At the last sweep: Σ x - total; the size of its terms; and its slope in -tau. */
  readonly residual = new Total();
  terms = NaN;
  slope = NaN;
  readonly bracket = new Bracket();
  readonly jet = new Jet();
  /** The entry in each lane, and room for as many more as one block can add. */
  readonly places = new Int32Array(2 * BLOCK);
}
