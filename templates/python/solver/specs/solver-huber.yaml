formula: "abs(x) <= k ? x^2 : 2 * k * abs(x) - k^2"
parameters:
  k: { default: 1, range: k >= 0 }
