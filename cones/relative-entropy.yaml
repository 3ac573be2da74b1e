# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone x log(x / eta) <= delta, for Kullback-Leibler divergences and maximum-entropy problems.
formula: x * log(x)
layout: [delta, eta, x]
