# yaml-language-server: $schema=../docs/spec.schema.json
description: The exponential cone, for entropy, log-sum-exp, logistic regression and geometric programs.
formula: exp(x)
conjugate:
  formula: u * log(u) - u
  domain: u >= 0
prox:
  equation: p + gamma * exp(p) = x
