# yaml-language-server: $schema=../docs/spec.schema.json
description: The box cone eta lower <= x <= eta upper, for bounds on variables. Bounds may be equal or infinite.
formula: 0
domain: lower <= x <= upper
lift: separable
layout: [eta, x]
parameters:
  lower: -1
  upper: 1
