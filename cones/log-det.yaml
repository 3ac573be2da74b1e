# yaml-language-server: $schema=../docs/spec.schema.json
description: The log-determinant cone -eta log det(X / eta) <= delta, for covariance selection and ellipsoids.
formula: -log(x)
lift: eigenvalues
layout: [delta, eta, x]
