# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone in which the geometric mean of x >= 0 is at least eta >= 0.
formula: -log(x)
domain: x > 0
lift: separable
level: 0
layout: [eta, x]
