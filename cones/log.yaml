# yaml-language-server: $schema=../docs/spec.schema.json
description: The log cone -eta Σ log(x_i / eta) <= delta, for log barriers, log utilities and likelihoods.
formula: -log(x)
lift: separable
