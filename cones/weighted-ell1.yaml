# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone Σ w_i |x_i| <= delta, for the weighted and the reweighted lasso.
formula: w * abs(x)
lift: separable
layout: [delta, x]
parameters:
  w:
    default: 1
    range: w >= 0
