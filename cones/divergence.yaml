# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone of the Kullback-Leibler divergence of x / eta from a reference y.
formula: x * log(x / y) - x + y
domain: x >= 0
lift: separable
parameters:
  y:
    default: 1
    range: y > 0
