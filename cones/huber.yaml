# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone of Huber's loss, for robust regression in which the scale eta is estimated too.
formula:
  - when: abs(x) <= k
    value: x^2 / 2
  - value: k * abs(x) - k^2 / 2
parameters:
  k:
    default: 1
    range: k >= 0
