# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone of the pseudo-Huber loss, a smooth stand-in for |x| in robust fitting.
formula: sqrt(1 + x^2) - 1
