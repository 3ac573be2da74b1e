# yaml-language-server: $schema=../docs/spec.schema.json
description: |
  The l1-norm cone Σ |x_i| <= delta, for sparsity.
  eta takes no part, beyond eta >= 0. Give eta = 0 and ignore it in the result.
formula: abs(x)
lift: separable
