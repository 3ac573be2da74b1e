description: Its parameters have the names of the layers' arguments.
formula: (dim + axis) * x^2 + (gamma - total) * x
lift: separable
parameters:
  dim: { default: 1, range: "[1, 4]" }
  axis: { default: 1, range: "[1, 4]" }
  gamma: { default: 1, range: "[0, 4]" }
  total: { default: 0.5, range: "[0, 4]" }
