# yaml-language-server: $schema=../docs/spec.schema.json
description: The spectral-norm cone, in which no singular value of X exceeds eta.
formula: 0
domain: x <= 1
lift: singular-values
layout: [eta, x]
