# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone of positive semidefinite matrices.
formula: 0
domain: x >= 0
lift: eigenvalues
layout: [x]
