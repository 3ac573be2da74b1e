# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone of the logistic loss, which takes the place of two exponential cones and a sum.
formula: log(1 + exp(x))
