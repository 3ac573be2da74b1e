// The baseline: a plain projector onto the exponential cone, from the equation of H. A. Friberg, "Projection onto
// the exponential cone: a univariate root-finding problem" (2023). Newton's method, with bisection as its safeguard.

/** Beyond this ratio the ray or the normal has stopped turning. */
const WIDEST = 300;

function findRatio(x: number, eta: number, delta: number): number {
  // Both multipliers are positive between these bounds, and the equation rises through its root there.
  let low = Math.max(x > 0 ? 1 - eta / x : -Infinity, eta < 0 ? x / eta : -Infinity);
  let high = Math.min(x < 0 ? 1 - eta / x : Infinity, eta > 0 ? x / eta : Infinity);
  if (low > WIDEST || high < -WIDEST) return low > WIDEST ? low : high;
  low = Math.max(low, -WIDEST);
  high = Math.min(high, WIDEST);
  let r = Math.max(low, Math.min(0, high));
  let lastStep = high - low;
  for (let count = 0; count < 100; count++) {
    const grown = Math.exp(r);
    const value = ((r - 1) * x + eta) * grown - (x - r * eta) / grown - (r * (r - 1) + 1) * delta;
    const slope = (r * x + eta) * grown + (x - (r - 1) * eta) / grown - (2 * r - 1) * delta;
    if (value < 0) low = r;
    else high = r;
    const next = r - value / slope;
    if (Math.abs(next - r) <= 1e-9 * (1 + Math.abs(r))) return next;
    const trusted = next > low && next < high && Math.abs(next - r) < 0.75 * lastStep;
    lastStep = trusted ? Math.abs(next - r) : high - low;
    r = trusted ? next : (low + high) / 2;
  }
  return r;
}

export function projectManyPlainly(points: Float64Array, out: Float64Array): void {
  for (let at = 0; at < points.length; at += 3) {
    let x = points[at]!;
    let eta = points[at + 1]!;
    let delta = points[at + 2]!;
    if (x <= 0 && eta <= 0) {
      eta = 0;
      delta = Math.max(delta, 0);
    } else if (x > 0 && x * Math.exp(eta / x - 1) <= -delta) {
      x = eta = delta = 0;
    } else if (!(eta > 0 && eta * Math.exp(x / eta) <= delta)) {
      const r = findRatio(x, eta, delta);
      const norm = r * (r - 1) + 1;
      const [nu, mu] = [((r - 1) * x + eta) / norm, (x - r * eta) / norm];
      x = nu * r;
      eta = nu;
      delta = r > WIDEST ? Math.max(delta, 0) : r > 0 ? delta + mu * Math.exp(-r) : nu * Math.exp(r);
    }
    out[at] = x;
    out[at + 1] = eta;
    out[at + 2] = delta;
  }
}
