# yaml-language-server: $schema=../docs/spec.schema.json
description: The ball Σ |x_i| <= radius, for sparse models.
formula: abs(x)
lift: separable
level: radius
parameters:
  radius: { default: 1, range: radius > 0 }
