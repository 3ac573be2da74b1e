# yaml-language-server: $schema=../docs/spec.schema.json
description: The rotated second-order cone 2 delta eta >= ‖x‖², for convex quadratics and quadratic-over-linear terms.
formula: x^2 / 2
lift: radial
layout: [delta, eta, x]
