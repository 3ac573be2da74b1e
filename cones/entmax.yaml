# yaml-language-server: $schema=../docs/spec.schema.json
description: Tsallis's entropy, whose argmax is entmax. That is softmax at alpha = 1, and sparsemax at 2.
formula:
  - { when: alpha == 1, value: x * log(x) }
  - { value: x * expm1((alpha - 1) * log(x)) / (alpha * (alpha - 1)) }
domain: x >= 0
lift: separable
parameters:
  alpha: { default: 1.5, range: alpha >= 1 }
