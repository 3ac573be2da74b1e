# yaml-language-server: $schema=../docs/spec.schema.json
description: The n-dimensional power cone Π x_i^alpha_i >= |eta|^(Σ alpha_i), with x >= 0.
formula: -alpha * log(x)
domain: x > 0
lift: separable
level: 0
layout: [x, abs(eta)]
parameters:
  alpha: { default: 1, range: alpha > 0 }
