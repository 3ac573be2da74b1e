# yaml-language-server: $schema=../docs/spec.schema.json
description: |
  The second-order cone ‖x‖ <= delta, for bounds on Euclidean norms.
  eta takes no part, beyond eta >= 0. Give eta = 0 and ignore it in the result.
formula: abs(x)
lift: radial
layout: [delta, x, eta]
