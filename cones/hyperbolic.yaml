# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone of the hyperbolic penalty, for queueing delays and congestion costs.
formula: x / (1 - x)
domain: x < 1
conjugate:
  formula: (sqrt(u) - 1)^2
  domain: u >= 0
prox:
  equation: (x - p) * (1 - p)^2 = gamma
