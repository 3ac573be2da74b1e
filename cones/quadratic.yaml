# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone x² <= eta delta, for squares.
formula: x^2
