# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone of a power of x > 0, negated where that is concave, for roots and reciprocals.
formula: "p > 0 and p < 1 ? -x^p : x^p"
domain: x > 0
parameters:
  p: -1
