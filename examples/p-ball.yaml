description: The ball ‖x‖_p <= radius.
formula: abs(x)^p
lift: separable
level: radius^p
parameters:
  p: { default: 1.5, range: p >= 1 }
  radius: { default: 1, range: radius > 0 }
