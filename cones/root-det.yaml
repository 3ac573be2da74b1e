# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone det(X)^(1 / n) >= eta >= 0, with X positive semidefinite.
formula: -log(x)
domain: x > 0
lift: eigenvalues
level: 0
layout: [eta, x]
