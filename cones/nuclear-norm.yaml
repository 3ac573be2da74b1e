# yaml-language-server: $schema=../docs/spec.schema.json
description: The nuclear-norm cone Σ σ_i(X) <= delta, for low-rank models and matrix completion.
formula: abs(x)
lift: singular-values
layout: [delta, x]
