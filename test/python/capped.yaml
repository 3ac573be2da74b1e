formula: x
domain: low <= x <= 1
lift: separable
equals: total
parameters:
  low: { default: 0, range: low < 1 }
  total: { default: 1, range: total > 0 }
