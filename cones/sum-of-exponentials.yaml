# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone eta Σ exp(x_i / eta) <= delta, which holds a whole log-sum-exp constraint.
formula: exp(x)
lift: separable
