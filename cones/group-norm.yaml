# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone Σ ‖x_g‖ <= delta, for total variation and the group lasso.
formula: abs(x)
lift: groups
layout: [delta, x]
