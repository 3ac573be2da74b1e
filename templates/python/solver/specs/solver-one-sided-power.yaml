formula: "p > 0 and p < 1 ? -x^p : x^p"
domain: x > 0
parameters:
  p: -1
