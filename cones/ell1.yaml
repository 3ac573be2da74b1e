# yaml-language-server: $schema=../docs/spec.schema.json
description: The l1-norm cone Σ |x_i| <= delta, as solvers have it, for sparsity.
formula: abs(x)
lift: separable
layout: [delta, x]
