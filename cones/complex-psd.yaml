# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone of Hermitian positive semidefinite matrices.
formula: 0
domain: x >= 0
lift: eigenvalues
entries: complex
layout: [x]
