# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone trace(X log(X / eta)) <= delta, for the von Neumann entropy of quantum states.
formula: x * log(x)
lift: eigenvalues
