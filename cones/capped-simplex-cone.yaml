# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone 0 <= x_i <= eta, Σ x_i = k eta, whose dual bounds the sum of the k largest entries.
formula: x
domain: 0 <= x <= 1
lift: separable
equals: k
layout: [eta, x]
parameters:
  k: { default: 1, range: k > 0 }
