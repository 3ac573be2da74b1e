# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone ‖x‖_p <= eta, for bounds on p-norms.
formula: abs(x)^p
lift: separable
level: 1
layout: [eta, x]
parameters:
  p: { default: 1.5, range: p >= 1 }
