# yaml-language-server: $schema=../docs/spec.schema.json
description: The simplex x >= 0, Σ x_i = total, for probabilities, budgets and sparsemax.
formula: x
domain: x >= 0
lift: separable
equals: total
parameters:
  total: { default: 1, range: total > 0 }
