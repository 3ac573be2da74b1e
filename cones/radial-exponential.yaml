# yaml-language-server: $schema=../docs/spec.schema.json
description: The cone eta exp(‖x‖ / eta) <= delta, for costs that grow exponentially with a distance.
formula: exp(x)
lift: radial
