# yaml-language-server: $schema=../docs/spec.schema.json
description: The power cone delta^alpha eta^(1 - alpha) >= |x|, for p-norms and weighted geometric means.
formula: abs(x)^(1 / alpha)
parameters:
  alpha:
    default: 0.5
    range: 0 <= alpha <= 1
layout: [delta, eta, x]
