# yaml-language-server: $schema=../docs/spec.schema.json
description: The second-order cone ‖x‖ <= delta, as solvers have it, for bounds on Euclidean norms.
formula: abs(x)
lift: radial
layout: [delta, x]
